"""What an LDPC design is asked to do, checked and with its defaults filled in."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ddopt.core.constraints import (
    Constraint,
    Constraints,
    ConstraintsLike,
    constraints_of,
    require_allowed,
    with_named,
)
from ddopt.core.programs import ladder
from ddopt.ldpc.channels.families import Family, Mixed
from quantizer.support import limits
from quantizer.support.arrays import Array
from quantizer.support.checks import real_number, whole_number
from quantizer.support.errors import InputError

DEFAULT_DEGREE, MAX_DEGREE = 30, 20_000
LEAST_RATE, MOST_RATE = 0.005, 0.995  # past these the grid is too coarse for the channel
_MOST_MULTI_EDGE, _LOW_RATE = 0.3, 0.25  # of any such design; and of one that -n gets unasked
_EVERY_DEGREE = 30  # up to here each degree may be used, and then those of the ladder
_MOST_DEGREES = 300
_GROWTH = 0.82
_MARGIN, _WIDEST_MARGIN = 0.5, 0.4  # chosen by simulation at lengths from 10^3 to 10^5


def _degrees(given: Iterable[int] | None, cap: int | None) -> tuple[int, ...]:
    if cap is not None:
        cap = whole_number("the largest degree", cap, 2, MAX_DEGREE)
    if given is None:
        cap = cap or DEFAULT_DEGREE
        return tuple(sorted({*range(2, min(cap, _EVERY_DEGREE) + 1), *ladder(cap)}))
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"the degrees must be a list of whole numbers, not {given!r}")
    listed = {whole_number("a variable degree", degree, 2, MAX_DEGREE) for degree in given}
    whole_number("the number of degrees", len(listed), 1, _MOST_DEGREES)
    if cap is not None and max(listed) > cap:
        raise InputError(f"degree {max(listed)} is above the largest degree, {cap}; leave one out")
    return tuple(sorted(listed))


def fewer_nodes(share: float, degree: int = 2) -> Constraint:
    return Constraint.of(f"nodes[{degree}] <= {share:.12g}")


@dataclass(frozen=True)
class Request:
    """Exactly one of `rate` and `threshold` is set. `arguments` are those that the caller gave."""

    family: Family
    rate: float | None
    threshold: float | None
    degrees: tuple[int, ...]
    constraints: Constraints
    n: int | None
    arguments: dict[str, Any]
    multi_edge: bool

    @classmethod
    def checked(
        cls,
        family: Family,
        rate: float | None,
        threshold: float | None,
        max_degree: int | None,
        degrees: Iterable[int] | None,
        max_degree_two: float | None,
        n: int | None,
        multi_edge: bool | None = False,
        constraints: ConstraintsLike = None,
        targeted: bool = False,
    ) -> Self:
        """Where `multi_edge` is None, a length and a low rate choose it, unless degrees are set.

        A code that is `targeted` at an error rate lies well below the capacity.
        """
        if isinstance(family, Mixed) and rate is None and threshold is None:
            threshold = family.density.entropy
        if (rate is None) == (threshold is None):
            raise InputError(
                "give either --rate, for the best threshold, or --threshold, for the best rate"
            )
        span = f"designs run from rate {LEAST_RATE} to {MOST_RATE}"
        if threshold is not None:
            threshold = family.checked("the threshold", threshold)
            if not LEAST_RATE < (capacity := 1 - family.entropy(threshold)) <= MOST_RATE:
                raise InputError(
                    f"at {family.symbol} = {threshold:g} the capacity is {capacity:.4g}, and {span}"
                )
        elif not LEAST_RATE <= (rate := real_number("the rate", rate, 0, 1)) <= MOST_RATE:
            raise InputError(f"the rate is {rate:g}, and {span}")
        allowed, share, own = _degrees(degrees, max_degree), 1.0, constraints_of(constraints)
        if degrees is None:
            allowed = tuple(with_named(allowed, own, allowed[-1]))
        if max_degree_two is not None:
            share = real_number("the share of degree-2 nodes", max_degree_two)
            if not 0 <= share <= 1:
                raise InputError(f"the share of degree-2 nodes must be from 0 to 1, not {share:g}")
        if allowed == (2,) and share < 1:
            raise InputError("only degree 2 is allowed, so its share cannot be limited")
        n = None if n is None else whole_number("the length n", n, 1, limits.MAX_LENGTH)
        arguments = {
            "rate": rate,
            "threshold": threshold,
            "max_degree": None if max_degree is None else int(max_degree),
            "degrees": None if degrees is None else list(allowed),
            "max_degree_two": None if max_degree_two is None else share,
            "n": n,
        }
        about = rate or capacity
        if multi_edge is None:
            free = max_degree is None and degrees is None and max_degree_two is None and not own
            multi_edge = (
                free and n is not None and about <= (_MOST_MULTI_EDGE if targeted else _LOW_RATE)
            )
        if multi_edge and about > _MOST_MULTI_EDGE:
            raise InputError(
                f"multi-edge designs run up to rate {_MOST_MULTI_EDGE}, and here the "
                f"{'rate' if rate else 'capacity'} is {about:.4g}; leave out --multi-edge"
            )
        arguments["multi_edge"] = bool(multi_edge) or None
        given = {key: value for key, value in arguments.items() if value is not None}
        allowed = allowed[1:] if allowed[0] == 2 and not share else allowed
        if n is not None:  # a higher degree would leave no room to avoid 4-cycles
            top = max(math.sqrt(n * (1 - about)), 3)
            allowed = tuple(degree for degree in allowed if degree <= top) or allowed[:1]
        require_allowed(own, allowed)
        if max_degree_two is not None and allowed[0] == 2:
            own += (fewer_nodes(share),)
        return cls(family, rate, threshold, allowed, own, n, given, bool(multi_edge))

    @property
    def growth(self) -> float:
        """The most that `lambda_2 rho'(1) B` may be at the threshold.

        At 1, cycles of degree-2 nodes of every length fail about equally often, and add up to a
        high error floor however long the shortest is. At a low rate `B` is near 1 on any channel,
        so little can be spared.
        """
        rate = self.rate or 1 - self.family.entropy(self.threshold or 0.0)
        return 1.0 if self.n is None else 1 - (1 - _GROWTH) * min(rate / _LOW_RATE, 1) ** 2

    def margin(self, rate: float, message: Array) -> Array:
        """How much more channel entropy DE must stand where messages have this entropy.

        Late in decoding few bits are in doubt, and chance moves those few more. So a block needs a
        margin that grows as one over the root of their number, or it stalls near the end.
        """
        spread = rate * (1 - rate)
        fewer = np.sqrt((1 - rate) / np.maximum(message, 1e-12)) - 1
        margin = _MARGIN * math.sqrt(spread / (self.n or math.inf)) * fewer
        # A long block's light codewords are few once it is built, so its waterfall matters more.
        narrower = min(max(10_000 / (self.n or math.inf), 0.15), 1)
        return margin.clip(0, _WIDEST_MARGIN * narrower * spread)
