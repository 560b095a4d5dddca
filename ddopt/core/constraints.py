"""A user's own limits on the degrees that a program designs. A line is parsed, and never run."""

import ast
import itertools
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ddopt.core.degrees import Fractions, as_arrays
from ddopt.core.programs import solved
from quantizer.support.arrays import Array
from quantizer.support.checks import whole_number
from quantizer.support.errors import InputError

TOLERANCE = 1e-6
_MOST, _LONGEST, _MOST_CELLS = 16, 500, 10_000
_EXAMPLE = "write it like nodes[2] <= 0.3, edges[20:] <= 0.1, or mean_degree <= 4"
_SPELLINGS = (("≤", "<="), ("≥", ">="), ("−", "-"), ("(?<![<>=!])=(?!=)", "=="), ("%", "/100"))
_LIST = re.compile(r"(.*[<>=≤≥]\s*)([-+0-9.eE]+(?:\s*,\s*[-+0-9.eE]+)+)")


class Unknowns(NamedTuple):
    """What a function gets: the cvxpy expression of the edge fractions, and the degree of each."""

    edges: Any
    degrees: Array


class _Term(NamedTuple):
    """A multiple of the share of a range of degrees; of the mean degree; or, with no name, of 1."""

    factor: float
    name: str = ""
    low: float = 0
    high: float = math.inf


_Sum: TypeAlias = tuple[_Term, ...]


def _scaled(terms: _Sum, factor: float) -> _Sum:
    return tuple(term._replace(factor=term.factor * factor) for term in terms)


def _number(terms: _Sum) -> float | None:
    return None if any(term.name for term in terms) else sum(term.factor for term in terms)


def _degree(node: ast.expr | None, default: float) -> float:
    if node is not None and not (isinstance(node, ast.Constant) and type(node.value) is int):
        raise SyntaxError("a degree is a whole number", ("", 1, node.col_offset + 1, ""))
    return default if node is None else node.value  # type: ignore[return-value]


def _sum(node: ast.expr) -> _Sum:
    cause = "only numbers, edges[...], nodes[...] and mean_degree may stand here"
    match node:
        case ast.Constant(int(value) | float(value)) if abs(value) < 1e12:
            return (_Term(float(value)),)
        case ast.Name("mean_degree"):
            return (_Term(1, "mean_degree"),)
        case ast.Subscript(ast.Name("edges" | "nodes" as name), ast.Slice(low, high, None)):
            return (_Term(1, name, _degree(low, 0), _degree(high, math.inf)),)
        case ast.Subscript(ast.Name("edges" | "nodes" as name), index):
            return (_Term(1, name, _degree(index, 0), _degree(index, 0)),)
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, inner):
            return _scaled(_sum(inner), -1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left, operation, right):
            first, second, cause = _sum(left), _sum(right), "this is not linear"
            match operation, _number(first), _number(second):
                case ast.Add() | ast.Sub(), _, _:
                    return first + _scaled(second, -1 if isinstance(operation, ast.Sub) else 1)
                case ast.Mult(), float(factor), _:
                    return _scaled(second, factor)
                case ast.Mult(), _, float(factor):
                    return _scaled(first, factor)
                case ast.Div(), _, float(divisor) if abs(divisor) > 1e-12:
                    return _scaled(first, 1 / divisor)
    raise SyntaxError(cause, ("", 1, node.col_offset + 1, ""))


def _comparison(text: str) -> tuple[_Sum, _Sum, int]:
    """Its two sides, and -1, 0 or 1 as the left must be less, equal or more."""
    for pattern, plain in _SPELLINGS:
        text = re.sub(pattern, plain, text)
    if not re.fullmatch(r"[ -~]*", text) or "#" in text or len(text) > _LONGEST:
        raise SyntaxError(f"a line has up to {_LONGEST} plain characters")
    senses = {ast.Lt: -1, ast.LtE: -1, ast.Eq: 0, ast.GtE: 1, ast.Gt: 1}
    match ast.parse(text, mode="eval").body:
        case ast.Compare(first, [sign], [second]) if type(sign) in senses:
            left, right = _sum(first), _sum(second)
            if not (names := {term.name for term in left + right} - {""}):
                raise SyntaxError("it names no degree")
            if "edges" in names and len(names) > 1:
                raise SyntaxError("it is not linear, since it speaks of both edges and nodes")
            return left, right, senses[type(sign)]
        case ast.Tuple():
            raise SyntaxError("decimals take a point, and only a table takes a list of values")
    raise SyntaxError("a line needs one <=, >= or ==")


class NotConvexError(InputError):
    """A user's function is at fault, whatever the other constraints are."""


@dataclass(frozen=True)
class Constraint:
    """A linear line, or else a `function` that gives any convex constraints."""

    text: str
    left: _Sum = ()
    right: _Sum = ()
    sense: int = 0
    function: Callable[[Unknowns], Any] | None = field(default=None, repr=False)

    @classmethod
    def of(cls, given: Any, number: int = 1) -> "Constraint":
        if isinstance(given, Constraint):
            return given
        if callable(given):
            return cls(getattr(given, "__name__", type(given).__name__).strip("<>"), function=given)
        if not isinstance(given, str):
            raise InputError(
                f"constraint {number} must be a line of text or a function; {_EXAMPLE}"
            )
        try:
            return cls(given.strip(), *_comparison(given.strip()))
        except SyntaxError as error:
            place = f" at character {error.offset}" if error.offset else ""
            raise InputError(
                f"cannot use constraint {number}, {given[:80]!r}{place}: {error.msg}; {_EXAMPLE}"
            ) from None

    @property
    def speaks_of_mean(self) -> bool:
        return any(term.name == "mean_degree" for term in self.left + self.right)

    @property
    def ranges(self) -> list[tuple[float, float]]:
        return [t[2:] for t in self.left + self.right if t.name in ("edges", "nodes")]

    def _weights(self, degrees: Array) -> Array:
        """Of each degree's edge fraction, in the shares that the line speaks of."""
        of_edges = any(term.name == "edges" for term in self.left + self.right)
        return np.ones(len(degrees)) if of_edges else 1 / degrees

    def _row(self, terms: _Sum, degrees: Array) -> Array:
        inside = (
            t.factor
            * (degrees if t.name == "mean_degree" else (t.low <= degrees) & (degrees <= t.high))
            for t in terms
        )
        return sum(inside) * self._weights(degrees)

    def posed(self, edges: Any, degrees: Array) -> list[Any]:
        """For cvxpy. A line holds of any multiple of the edge fractions too."""
        import cvxpy

        if self.function is None:
            row = self._row(self.left + _scaled(self.right, -1), degrees)
            side = row / (abs(row).max() or 1) * 100 @ edges  # so a solver's tolerance is no matter
            return [side == 0 if self.sense == 0 else self.sense * side >= 0]
        found = self.function(Unknowns(edges, degrees.copy()))
        found = list(found) if isinstance(found, Iterable) else [found]
        if not all(isinstance(each, cvxpy.Constraint) and each.is_dcp() for each in found):
            raise NotConvexError(
                f"the function {self.text} must return convex cvxpy constraints, such as "
                "[x.edges[x.degrees > 20].sum() <= 0.1]"
            )
        return found

    def reached(self, fractions: Fractions) -> tuple[float, float]:
        """A line's value, which is that of the side that names degrees; and its room to spare."""
        degrees, edges = as_arrays(fractions)
        total = self._weights(degrees) @ edges
        left, right = (
            float(self._row(s, degrees) @ edges / total) for s in (self.left, self.right)
        )
        spare = self.sense * (left - right) if self.sense else -abs(left - right)
        return right if _number(self.left) is not None else left, spare


Constraints: TypeAlias = tuple[Constraint, ...]
ConstraintsLike: TypeAlias = "str | Callable | Iterable[str | Callable | Constraint] | None"


def _listed(given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [] if given is None else [given]
    whole_number("the number of constraints", len(given := list(given)), 0, _MOST)
    return given


def constraints_of(given: ConstraintsLike) -> Constraints:
    return tuple(Constraint.of(each, number) for number, each in enumerate(_listed(given), 1))


def swept(given: ConstraintsLike) -> list[tuple[Constraints, float | None]]:
    """For each value of a list, as in `nodes[2] <= 0.3,0.4`: the constraints, and that value."""
    lines = _listed(given)
    lists = {
        i: m
        for i, line in enumerate(lines)
        if isinstance(line, str) and (m := _LIST.fullmatch(line.strip()))
    }
    if not lists:
        return [(constraints_of(lines), None)]
    place, found = lists.popitem()
    if lists or re.fullmatch("0,[0-9]+", found[2]):
        raise InputError("one constraint may have a list, whose decimals take a point: 0.3,0.4,0.5")
    values = dict.fromkeys(map(str.strip, found[2].split(",")))
    whole_number("the number of values", len(values), 1, _MOST_CELLS)
    each = (constraints_of([*lines[:place], found[1] + v, *lines[place + 1 :]]) for v in values)
    return [(own, _number(own[place].right)) for own in each]


def swept_name(given: ConstraintsLike) -> str:
    """The line with the list, in which `x` stands for its values."""
    lists = (_LIST.fullmatch(line.strip()) for line in _listed(given) if isinstance(line, str))
    return next((f"x, where {found[1]}x" for found in lists if found), "")


def posed(constraints: Constraints, edges: Any, degrees: Array) -> list[Any]:
    return [each for own in constraints for each in own.posed(edges, degrees)]


def with_named(degrees: Iterable[int], constraints: Constraints, cap: int) -> list[int]:
    """The degrees, and those on either side of each range's ends, which a ladder may skip."""
    ends = itertools.chain(*((a - 1, a, b, b + 1) for own in constraints for a, b in own.ranges))
    return sorted({*degrees, *(int(degree) for degree in ends if 2 <= degree <= cap)})


def require_allowed(constraints: Constraints, degrees: Sequence[int]) -> None:
    for number, own in enumerate(constraints, 1):
        if any(not any(low <= d <= high for d in degrees) for low, high in own.ranges):
            raise InputError(
                f"constraint {number}, {own.text!r}, names no allowed degree, and those lie from "
                f"{degrees[0]} to {degrees[-1]:,}; write it like edges[{degrees[0]}] <= 0.3"
            )


def extreme(gains: Array, degrees: Array, limits: Callable[[Any], list[Any]]) -> Array:
    """The edge fractions with the most of `gains`, among those that meet the `limits`."""
    import cvxpy

    edges = cvxpy.Variable(len(degrees), nonneg=True)
    solved(cvxpy.Problem(cvxpy.Maximize(gains @ edges), [edges.sum() == 1, *limits(edges)]))
    return np.maximum(edges.value, 0)


def mean_range(degrees: Array, limits: Callable[[Any], list[Any]]) -> tuple[float, float]:
    """The least and the greatest mean degree that meets the `limits`."""
    least, most = (
        1 / (extreme(sign / degrees, degrees, limits) @ (1 / degrees)) for sign in (1, -1)
    )
    return float(least), float(most)
