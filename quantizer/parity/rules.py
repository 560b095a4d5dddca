"""What one vector of checks tells its bits: by sum-product on floats, or by min-sum on bytes.

A rule reads each bit's value without this check's message from `heard`, where edge `j` of the check
starts at `j * padded`. It writes the totals and the messages of the edges from `firm` on.

"""

from typing import Any

from numba import njit
from numba.extending import overload

from quantizer.bp.vector import Lanes, Vector, item, minimum, select, splat
from quantizer.parity.lanes import (
    enlarged,
    exclusive_or,
    fetch,
    larger,
    magnitude,
    masked,
    minus,
    multiply_add,
    place,
    plus,
    quartered,
    reduced,
    repeated,
    rough_reciprocal,
    signed,
    sixteenths,
    smaller,
    where_equal,
)
from quantizer.support.arrays import Array

COLUMN, TURN, HOME, MESSAGE, FIELDS = range(5)  # an edge's entries in the table of edges
DOUBT = 2.0**-44  # no message is surer than about this, which is a log-likelihood ratio of 30
_LARGEST_MESSAGE = 63  # any less, and a wrong bit of degree 1 may be too sure to be put right
_ROUGH_DEGREE = 200  # up to here, rough normalisation keeps a check's products within range


@njit(inline="always")
def _store_total(edge: int, lane: int, total: Vector, edges: Array, state: tuple) -> None:
    totals, _, _, _, (size, padded, ring, _) = state
    start = item(edges, FIELDS * edge + COLUMN)
    place(totals, start + lane, total)
    if lane == 0 and ring > padded:
        place(totals, start + size, total)


@njit(inline="always")
def _joined(even: Vector, odd: Vector, ratio: Vector, rough: bool) -> tuple[Vector, Vector]:
    """The chances of an even and an odd sum, with one more bit. Nothing cancels."""
    ratio = minimum(ratio, 2 / DOUBT**2)
    scale = rough_reciprocal(1.0 + ratio) if rough else 1.0 / (1.0 + ratio)
    return multiply_add(even, ratio, odd) * scale, multiply_add(odd, ratio, even) * scale


@njit(inline="always")
def _forwards_and_backwards(
    span: tuple, lane: int, syndrome: Vector, edges: Array, state: tuple, rough: bool, lanes: Lanes
) -> None:
    (first, firm, last), (_, messages, heard, before, (_, padded, _, _)) = span, state
    width, own = len(lanes), item(edges, FIELDS * firm + MESSAGE) - (firm - first) * padded + lane
    even, odd = splat(1.0, lanes), splat(DOUBT, lanes)
    for j in range(last - first):
        place(before, 2 * width * j, even)
        place(before, 2 * width * j + width, odd)
        even, odd = _joined(even, odd, fetch(heard, j * padded + lane, lanes), rough)
    even, odd = select(syndrome, 0.0, DOUBT, 1.0), select(syndrome, 0.0, 1.0, DOUBT)
    for j in range(last - first - 1, firm - first - 1, -1):
        ratio = fetch(heard, j * padded + lane, lanes)
        zeros, ones = fetch(before, 2 * width * j, lanes), fetch(before, (2 * j + 1) * width, lanes)
        message = multiply_add(zeros, even, ones * odd) / multiply_add(zeros, odd, ones * even)
        even, odd = _joined(even, odd, ratio, rough)
        place(messages, own + j * padded, message)
        _store_total(first + j, lane, ratio * message, edges, state)


def _sum_product(
    span: tuple, lane: int, syndrome: Vector, edges: Array, state: tuple, rule: tuple, lanes: Lanes
) -> None:
    """Totals and messages are ratios `P(0) / P(1)`. A total is never clipped, since taking its
    messages out again would then leave too little. Past the range of a float it stays certain."""
    if span[2] - span[0] <= _ROUGH_DEGREE:
        _forwards_and_backwards(span, lane, syndrome, edges, state, True, lanes)
    else:
        _forwards_and_backwards(span, lane, syndrome, edges, state, False, lanes)


@njit(inline="always")
def _corrected(least: Vector, other: Vector, correction: Vector) -> Vector:
    """Two magnitudes joined nearly as sum-product joins them, with a line for `ln(1 + e^-x)`."""
    near = reduced(correction, quartered(reduced(other, least)))
    far = reduced(correction, quartered(enlarged(other, least)))
    return reduced(least, reduced(near, far))


def _min_sum(
    span: tuple, lane: int, syndrome: Vector, edges: Array, state: tuple, rule: tuple, lanes: Lanes
) -> None:
    """Totals and messages are log-likelihood ratios in fixed point. A message is stored as what the
    total really gained, so that taking it out again gives back the value that the check heard."""
    (first, firm, last), (_, messages, heard, _, (_, padded, _, _)) = span, state
    own = item(edges, FIELDS * firm + MESSAGE) - (firm - first) * padded + lane
    scale, offset, correction = rule
    least = second = third = repeated(127, lanes)
    sign = syndrome
    for j in range(last - first):
        value = fetch(heard, j * padded + lane, lanes)
        size, sign = magnitude(value), exclusive_or(sign, value)
        if correction:
            third = smaller(third, larger(second, size))
        least, second = smaller(least, size), smaller(second, larger(least, size))
    usual, other = least, second  # `other` goes to the edge that is the least
    if correction:
        usual = _corrected(least, second, repeated(correction, lanes))
        other = _corrected(second, third, repeated(correction, lanes))
    if scale != 16:
        usual = sixteenths(usual, repeated(scale, lanes))
        other = sixteenths(other, repeated(scale, lanes))
    usual = smaller(reduced(usual, repeated(offset, lanes)), repeated(_LARGEST_MESSAGE, lanes))
    other = smaller(reduced(other, repeated(offset, lanes)), repeated(_LARGEST_MESSAGE, lanes))
    usual, other = signed(usual, sign), signed(other, sign)
    for j in range(firm - first, last - first):
        value = fetch(heard, j * padded + lane, lanes)
        total = plus(value, signed(where_equal(magnitude(value), least, other, usual), value))
        place(messages, own + j * padded, minus(total, value))
        _store_total(first + j, lane, total, edges, state)


def _by_type(for_floats: Any, for_bytes: Any, which: int) -> Any:
    """One function for kernels, which is either of two by the type of an argument."""

    def function(*arguments: Any) -> Any:
        raise NotImplementedError("only kernels call it")

    @overload(
        function,
        strict=False,
        jit_options={"forceinline": True, "_nrt": False, "error_model": "numpy"},
    )
    def choose(*arguments: Any) -> Any:
        return for_bytes if arguments[which].name.startswith("int8") else for_floats

    return function


answer = _by_type(_sum_product, _min_sum, 2)
without = _by_type(
    lambda total, message, kept: total / select(kept, 0.0, message, 1.0),
    lambda total, message, kept: minus(total, masked(message, kept)),
    0,
)
"""A total without one message. Messages count only in the lanes where `kept` is -1."""
as_sign = _by_type(lambda total: total - 1.0, lambda total: total, 0)
"""A value that is negative where a total speaks for 1."""
