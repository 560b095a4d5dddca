"""What each constraint costs a design, and which of them clash."""

import dataclasses
import itertools
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ddopt.core.constraints import (
    TOLERANCE,
    Constraint,
    Constraints,
    NotConvexError,
    extreme,
    posed,
)
from ddopt.core.degrees import Fractions
from ddopt.core.programs import InfeasibleError
from quantizer.support.checks import instance, real_number
from quantizer.support.errors import InputError, Note, ResourceError, note

T = TypeVar("T")
_NOTHING = 1e-7  # of a cost


@dataclass(frozen=True)
class ConstraintCost:
    """What became of one constraint, in a design's `constraints`.

    Attributes:
        text: The line, or the name of the function.
        value: That of the line's side that names degrees. A function has none.
        binds: Whether it is met with no room to spare, or else holds the design back.
        cost: How much better the threshold would be if it alone were dropped; or the rate, where
            the design finds one.
        cost_db: The same in the forecast's shaping loss, where there is one.

    >>> import ddopt
    >>> [found] = ddopt.design("erasure:2", rate=0.5, constraints="nodes[2] <= 0.3").constraints
    >>> round(found.value, 6), found.binds, found.cost > 0
    (0.3, True, True)
    """

    text: str
    value: float | None
    binds: bool
    cost: float
    cost_db: float | None = None

    def __str__(self) -> str:
        value = "" if self.value is None else f" is at {self.value:.6g}, and"
        loss = "" if self.cost_db is None else f", or {self.cost_db:.4f} dB of the forecast loss"
        return (
            self.text
            + value
            + (f" binds: it costs {self.cost:.3g}{loss}" if self.binds else " does not bind")
        )


Costs = tuple[ConstraintCost, ...]


def records_of(costs: Costs) -> list[dict[str, Any]]:
    return [dataclasses.asdict(each) for each in costs]


def costs_in(records: Any) -> Costs:
    """The reverse of `records_of`."""

    def one(record: Any) -> ConstraintCost:
        text = instance(
            "a constraint's text", instance("a constraint", record, dict).get("text"), str
        )
        value, loss = (
            None if record.get(k) is None else real_number(k, record[k])
            for k in ("value", "cost_db")
        )
        return ConstraintCost(
            text, value, bool(record.get("binds")), real_number("cost", record.get("cost")), loss
        )

    return tuple(map(one, instance("the constraints", records or [], list)))


def columns_of_costs(costs: Costs) -> dict[str, str]:
    """For a table, in which a design without constraints has no such columns."""
    texts, prices = "; ".join(c.text for c in costs), "; ".join(f"{c.cost:.3g}" for c in costs)
    return {"constraints": texts, "constraint_costs": prices} if costs else {}


def revalued(costs: Costs, fractions: Fractions) -> Costs:
    """With the values that these edge fractions have."""
    return tuple(
        own
        if own.value is None
        else dataclasses.replace(own, value=Constraint.of(own.text).reached(fractions)[0])
        for own in costs
    )


def note_broken(costs: Costs, fractions: Fractions) -> None:
    """Of a built code, whose nodes come in whole numbers."""
    for line in (Constraint.of(own.text) for own in costs if own.value is not None):
        value, spare = line.reached(fractions)
        if spare < -TOLERANCE:
            note(f"this code's whole numbers of nodes break {line.text}: it is at {value:.6g}")


def _without(constraints: Constraints, place: int) -> Constraints:
    return constraints[:place] + constraints[place + 1 :]


def _smallest(
    constraints: Constraints, attempt: Callable[[Constraints], object]
) -> Constraints | None:
    """The smallest set on which the attempt fails; None if it does not fail on them all."""

    def fails(some: Constraints) -> bool:
        try:
            with warnings.catch_warnings(action="ignore", category=Note):
                attempt(some)
        except (InputError, InfeasibleError):
            return True
        return False

    if not fails(found := constraints):
        return None
    for place in reversed(range(len(constraints))):
        found = rest if fails(rest := _without(found, place)) else found
    sizes = range(1, min(len(found), 4))  # beyond that, a set with none to spare will do
    smaller = itertools.chain(*(itertools.combinations(constraints, size) for size in sizes))
    return next(filter(fails, smaller), found)


def within(constraints: Constraints, degrees: Sequence[int], make: Callable[[Constraints], T]) -> T:
    """What `make` gives for the constraints; or an error that names the fewest that clash."""

    def alone(some: Constraints) -> None:
        allowed = np.array(degrees)
        extreme(0 * allowed, allowed, lambda edges: posed(some, edges, allowed))

    where = f"on the degrees {degrees[0]} to {degrees[-1]:,}"
    try:
        if constraints:
            alone(constraints)
        return make(constraints)
    except InfeasibleError:
        clash = _smallest(constraints, alone)
    except InputError as error:
        if isinstance(error, ResourceError | NotConvexError) or not constraints:
            raise
        if not (clash := _smallest(constraints, make)):
            raise
        where = "with the rest of the request, such as its rate or its other limits"
    names = " and ".join(repr(each.text) for each in clash or constraints)
    what = (
        "the constraints {} clash"
        if len(clash or constraints) > 1
        else "the constraint {} cannot be met"
    )
    raise InputError(f"{what.format(names)} {where}")


def costs_of(
    constraints: Constraints,
    fractions: Fractions,
    gains: Callable[[Constraints], Iterable[Any]],
    mean_is_chosen: bool = False,
) -> Costs:
    """`gains` designs again with fewer constraints, and gives the `cost`, and perhaps `cost_db`.

    A line with room to spare costs nothing, unless it bounds a mean that is chosen in steps.
    """
    found = []
    for place, own in enumerate(constraints):
        value, spare = (None, np.inf) if own.function else own.reached(fractions)
        if spare < -TOLERANCE:
            note(f"the solver missed {own.text} by {-spare:.1e}")
        tight, cost, more = spare < 10 * TOLERANCE, 0.0, []
        if tight or own.function or (mean_is_chosen and own.speaks_of_mean):
            with warnings.catch_warnings(action="ignore", category=Note):
                cost, *more = gains(_without(constraints, place))
        cost = float(cost) if cost > _NOTHING else 0.0
        found.append(
            ConstraintCost(own.text, value, bool(tight or cost), cost, *(more if cost else []))
        )
    return tuple(found)


def all_met(constraints: Constraints, fractions: Fractions) -> bool:
    """As far as that can be told, which it cannot of a function."""
    return all(not own.function and own.reached(fractions)[1] >= 0 for own in constraints)
