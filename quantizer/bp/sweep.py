"""One layered sum-product sweep over a lifted graph. Every algorithm runs on it.

A bit's total is a likelihood ratio, and a fixed bit's is 0 or infinity, which no update changes.
A check's message is `tanh(L/2)` in 16-bit fixed point. Totals absorb the rounded message, so
dividing it out in the next sweep is exact to float precision. Messages end at `|L| = 11.1`.

A group of totals lies in the lane order of the check that wrote it last, which `frames` records.
An entry of `edges` is `64 * group + frame`: which totals a check reads, and its own lane order.
A whole sweep leaves every group in frame 0.

Wide groups are taken a cache line at a time, so that the values in hand fit the registers.
"""

from numba import njit

from quantizer.bp.vector import (
    LINE,
    Lanes,
    Lines,
    Vector,
    item,
    lines,
    load,
    prefetch,
    put,
    splat,
    store,
)
from quantizer.support.arrays import Array
from quantizer.support.compiling import kernel

ONE = 32768.0  # a message of 1, which is never reached
LOOKAHEAD = 10  # `edges` has this many spare entries at its end
_MESSAGES_AHEAD, _SYMBOLS_AHEAD = 3072, 3  # how far the two streams are prefetched
_ROUNDER = 1.5 * 2**23  # adding it leaves the nearest integer in a float's low bits
_TINY = 1e-15  # added to running products, which keeps them clear of denormals


@njit(inline="always")
def ring_size(width: int) -> int:
    """Floats that one group of totals takes."""
    return 1 if width == 1 else width + min(width, LINE)


@njit(inline="always")
def _gather(first: int, last: int, origin: int, edges: Array, state: tuple, lanes: Lanes) -> Lines:
    """Read one check's bits into `scratch`, and return the product of their messages."""
    totals, frames, messages, _, scratch = state
    width, line = len(lanes), lanes[:LINE]
    ring = ring_size(width)
    products = lines(1.0, lanes)
    for edge in range(first, last):
        if width >= LINE:
            for lane in range(0, ring, LINE):
                prefetch(totals, (item(edges, edge + LOOKAHEAD) >> 6) * ring + lane)
            for lane in range(0, width, 2 * LINE):
                prefetch(messages, edge * width + _MESSAGES_AHEAD + lane)
        entry, turn, place = item(edges, edge), 0, 3 * width * (edge - origin)
        if width > 1:
            turn = item(frames, entry >> 6) - entry
            put(frames, entry >> 6, entry & 63)
        for lane in range(0, width, LINE):
            old = load(messages, edge * width + lane, line)
            ratio = load(totals, (entry >> 6) * ring + (turn + lane & width - 1), line)
            ratio = ratio * ((ONE - old) / (ONE + old))
            incoming = 1.0 - 2.0 / (1.0 + ratio)
            store(scratch, place + lane, ratio)
            store(scratch, place + width + lane, incoming)
            store(scratch, place + 2 * width + lane, products[0])
            products = products[1:] + (products[0] * incoming + _TINY,)
    return products


@njit(inline="always")
def _scatter(
    first: int, last: int, origin: int, products: Lines, edges: Array, state: tuple, lanes: Lanes
) -> None:
    """Send one check's messages, given its symbol's in `products`, and update the totals."""
    totals, _, messages, _, scratch = state
    width, line = len(lanes), lanes[:LINE]
    ring = ring_size(width)
    for edge in range(last - 1, first - 1, -1):
        place = 3 * width * (edge - origin)
        index = (item(edges, edge) >> 6) * ring
        for lane in range(0, width, LINE):
            if width == 1:  # an imported matrix may hold a bit twice in one symbol, so read anew
                old = load(messages, edge, line)
                ratio = load(totals, index, line) * ((ONE - old) / (ONE + old))
            else:
                ratio = load(scratch, place + lane, line)
            rounded = products[0] * load(scratch, place + 2 * width + lane, line) + _ROUNDER
            product = products[0] * load(scratch, place + width + lane, line) + _TINY
            products = products[1:] + (product,)
            store(messages, edge * width + lane, rounded)
            ratio = ratio * ((rounded - (_ROUNDER - ONE)) / ((_ROUNDER + ONE) - rounded))
            store(totals, index + lane, ratio)
            if width > 1 and lane == 0:
                store(totals, index + width, ratio)


@njit(inline="always")
def _tilt(zero: Vector, one: Vector, parity: Vector, gain: float, largest: float) -> Vector:
    """The symbol's message in fixed point, from its two likelihoods and the feedback."""
    push = parity * gain
    zero = zero + zero * push
    one = one - one * push
    return (zero - one) * largest / (zero + one)


@njit(inline="always")
def _likelihoods(
    target: int,
    symbol_bits: int,
    priors: Array,
    start: int,
    parities: Array,
    slot: int,
    width: int,
    lanes: Lanes,
) -> tuple[Vector, Vector]:
    """Sum a symbol's prior over every bit but `target`, weighted by those bits' parities."""
    zero = splat(0.0, lanes)
    one = splat(0.0, lanes)
    for low in range(1 << (symbol_bits - 1)):
        below = low & ((1 << target) - 1)
        label = 2 * (low - below) + below
        weight = splat(1.0, lanes)
        for other in range(symbol_bits):
            if other != target:
                sign = 1 - 2 * (label >> other & 1)
                weight = weight * (1.0 + load(parities, slot + other * width, lanes) * sign)
        zero = zero + weight * load(priors, start + label * width, lanes)
        one = one + weight * load(priors, start + (label + (1 << target)) * width, lanes)
    return zero, one


@kernel(nogil=True, error_model="numpy", _nrt=False)
def sweep(tables: tuple, state: tuple, spans: Array, gain: float, lanes: Lanes) -> None:
    """Update once, in order, the groups of symbols from `spans[i, 0]` to before `spans[i, 1]`.

    `parities` receives the product of each check's incoming messages. It has room either for
    every check, or for one symbol's when the caller does not need them.
    """
    (pointers, edges, priors, symbol_bits), (_, _, _, parities, _) = tables, state
    width, line = len(lanes), lanes[:LINE]
    stride = symbol_bits * width if len(parities) > symbol_bits * width else 0
    for span in range(len(spans)):
        for symbol in range(spans[span, 0], spans[span, 1]):
            check, slot = symbol * symbol_bits, symbol * stride
            origin, start = item(pointers, check), (symbol << symbol_bits) * width
            for k in range(symbol_bits):
                for lane in range(0, 2 * width if width >= LINE else 0, LINE):
                    ahead = (_SYMBOLS_AHEAD << symbol_bits) + 2 * k
                    prefetch(priors, start + ahead * width + lane)
                first, last = item(pointers, check + k), item(pointers, check + k + 1)
                products = _gather(first, last, origin, edges, state, lanes)
                for lane in range(0, width, LINE):
                    store(parities, slot + k * width + lane, products[0])
                    products = products[1:] + products[:1]
            for k in range(symbol_bits):
                products = lines(0.0, lanes)
                for lane in range(0, width, LINE):
                    at, own = start + lane, slot + lane
                    if symbol_bits == 1:
                        zero, one = load(priors, at, line), load(priors, at + width, line)
                    elif symbol_bits == 2:
                        other = load(parities, own + (1 - k) * width, line)
                        even, odd = 1.0 + other, 1.0 - other
                        zero = even * load(priors, at, line)
                        zero = zero + odd * load(priors, at + (2 - k) * width, line)
                        one = even * load(priors, at + (1 + k) * width, line)
                        one = one + odd * load(priors, at + 3 * width, line)
                    else:
                        zero, one = _likelihoods(
                            k, symbol_bits, priors, at, parities, own, width, line
                        )
                    parity = load(parities, own + k * width, line)
                    outgoing = _tilt(zero, one, parity, gain, ONE - 1.0)
                    products = products[1:] + (outgoing,)
                first, last = item(pointers, check + k), item(pointers, check + k + 1)
                _scatter(first, last, origin, products, edges, state, lanes)
