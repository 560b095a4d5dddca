"""Decoding frames of a parity-check code with the sweep, each until its checks hold.

The lanes are shared among `slots` frames: one frame of a lifted graph fills them all, and otherwise
each lane has a frame of its own. A set of lanes is a word with a bit for each.
"""

import numpy as np
from numba import njit

from quantizer.bp.sweep import ring_size, sweep
from quantizer.bp.vector import Lanes, below, load, splat, store, store_ring
from quantizer.support.arrays import Array
from quantizer.support.compiling import kernel

_NONE, _ONE = np.uint64(0), np.uint64(1)


@njit(inline="always")
def _first_lanes(count: int) -> np.uint64:
    return ~_NONE >> np.uint64(64 - count)


@njit(inline="always")
def _decide(totals: Array, sent: Array, wrong: Array, lanes: Lanes) -> np.uint64:
    """Put each group's lanes that are wrong or undecided in `wrong`. Return those undecided."""
    ring, even, undecided = ring_size(len(lanes)), splat(1.0, lanes), _NONE
    for group in range(len(sent)):
        ratio = load(totals, group * ring, lanes)
        ones = below(ratio, even)
        tied = _first_lanes(len(lanes)) ^ (ones | below(even, ratio))
        wrong[group] = ones ^ sent[group] | tied
        undecided |= tied
    return undecided


@njit(inline="always")
def _failing(pointers: Array, edges: Array, wrong: Array, lifted: bool, width: int) -> np.uint64:
    """The lanes in which a check fails. A check holds exactly if it has an even count of errors."""
    failing, every = _NONE, _first_lanes(width)
    for check in range(len(pointers) - 1):
        parity = _NONE
        for edge in range(np.uint64(pointers[check]), np.uint64(pointers[check + 1])):
            word, frame = wrong[np.uint64(edges[edge] >> 6)], np.uint64(edges[edge] & 63)
            if lifted:  # turn the word to this check's lane order
                word = (word << frame | word >> (np.uint64(width) - frame) % np.uint64(64)) & every
            parity ^= word
        failing |= parity
        if failing == every or (failing and lifted):
            break
    return failing


@njit(inline="always")
def _admit(frame: Array, first: int, share: int, totals: Array, lanes: Lanes) -> None:
    """Put a frame in the `share` lanes from `first` on."""
    width = len(lanes)
    ring = ring_size(width)
    if share == 1:  # no check turns these lanes, so the ring's second half is never read
        for group in range(len(frame)):
            totals[np.uint64(group * ring + first)] = frame[group]
    else:
        for group in range(len(frame) // width):
            store_ring(totals, group * ring, load(frame, group * width, lanes))


@kernel(nogil=True, error_model="numpy")
def decode(
    tables: tuple,
    state: tuple,
    sent: Array,
    ratios: Array,
    slots: int,
    limit: int,
    erasures: bool,
    lanes: Lanes,
) -> Array:
    """For each row of channel `ratios`, its wrong bits and its iterations.

    With `erasures`, whatever a bit has learnt is certain, so that it cannot fade along a chain.
    """
    (pointers, edges, _, _), (totals, _, messages, _, _) = tables, state
    width, results = len(lanes), np.zeros((len(ratios), 2), np.int64)
    share = width // slots
    wrong, spans = np.zeros(len(sent), np.uint64), np.array([[0, len(pointers) - 1]])
    frames, keep = np.full(slots, -1), np.zeros(width, np.float32)
    admitted, finished = 0, 0
    while finished < len(ratios):
        fresh = False
        for slot in range(slots):
            free = frames[slot] < 0 and admitted < len(ratios)
            for lane in range(slot * share, (slot + 1) * share):
                keep[lane] = not free
            if free:
                _admit(ratios[admitted], slot * share, share, totals, lanes)
                frames[slot], admitted, fresh = admitted, admitted + 1, True
        kept = load(keep, 0, lanes)
        for first in range(0, len(messages) if fresh else 0, width):
            store(messages, first, load(messages, first, lanes) * kept)
        sweep(tables, state, spans, 0.0, lanes)
        for i in range(len(totals) if erasures else 0):
            totals[i] = np.inf if totals[i] > 1 else 0.0 if totals[i] < 1 else 1.0
        unsettled = _decide(totals, sent, wrong, lanes)
        unsettled |= _failing(pointers, edges, wrong, share > 1, width)
        erring = _NONE
        for word in wrong:
            erring |= word
        for slot in range(slots):
            own, frame = _first_lanes(share) << np.uint64(slot * share), frames[slot]
            if frame >= 0:
                results[frame, 1] += 1
                if not unsettled & own or results[frame, 1] == limit:
                    for group in range(len(wrong) if erring & own else 0):
                        word = wrong[group] & own
                        while word:
                            word &= word - _ONE
                            results[frame, 0] += 1
                    frames[slot], finished = -1, finished + 1
    return results
