"""Loops over a base graph: random wiring, 4-cycles, and encoding.

Two checks lie on a 4-cycle when two bit groups join them with the same difference of shifts. So
for the check in hand, `seen[other * lift + difference]` counts such paths.
"""

import numpy as np
from numba import njit

from quantizer.support.arrays import Array
from quantizer.support.compiling import kernel

_SWAP_TRIES = 12


@njit(inline="always")
def paths(edge: int, shift: int, change: int, graph: tuple, seen: Array, lift: int) -> int:
    """Add `change` to the counts of the paths through `edge`; return what they held before."""
    rows, shifts, checks, row_pointers, row_edges = graph
    found = 0
    for place in range(row_pointers[rows[edge]], row_pointers[rows[edge] + 1]):
        other = row_edges[place]
        if other != edge:
            difference = shift - shifts[other]
            key = checks[other] * lift + (difference + lift if difference < 0 else difference)
            found += seen[key]
            seen[key] += change
    return found


@njit(inline="always")
def _holds(row: int, symbol: int, symbols: int, but: int, graph: tuple) -> bool:
    """Whether bit group `row` meets `symbol` through an edge other than `but`."""
    _, _, checks, row_pointers, row_edges = graph
    found = False
    for place in range(row_pointers[row], row_pointers[row + 1]):
        other = row_edges[place]
        found |= other != but and checks[other] % symbols == symbol
    return found


@njit
def swap(first: int, second: int, graph: tuple) -> None:
    """Exchange the bit groups of two edges."""
    rows, _, _, row_pointers, row_edges = graph
    for old, new in ((first, second), (second, first)):
        for place in range(row_pointers[rows[old]], row_pointers[rows[old] + 1]):
            if row_edges[place] == old:
                row_edges[place] = new
                break
    rows[first], rows[second] = rows[second], rows[first]


@njit
def may_swap(first: int, second: int, symbols: int, graph: tuple) -> bool:
    rows, _, checks, _, _ = graph
    mine, theirs = checks[first] % symbols, checks[second] % symbols
    return not (
        mine == theirs
        or _holds(rows[second], mine, symbols, -1, graph)
        or _holds(rows[first], theirs, symbols, -1, graph)
    )


@kernel(nogil=True)
def separate(graph: tuple, symbols: int, rng: np.random.Generator) -> bool:
    """Swap edges until no bit group meets a symbol twice. Return whether that worked."""
    rows, _, checks, _, _ = graph
    for edge in range(len(rows)):
        if _holds(rows[edge], checks[edge] % symbols, symbols, edge, graph):
            for _ in range(100_000):
                partner = int(rng.random() * len(rows))
                if may_swap(edge, partner, symbols, graph):
                    swap(edge, partner, graph)
                    break
            else:
                return False
    return True


@njit
def _best_shift(edge: int, graph: tuple, seen: Array, lift: int) -> tuple[int, int]:
    best, fewest = 0, 1 << 60
    for step in range(min(lift, 64)):
        shift = (graph[1][edge] + step) % lift
        cycles = paths(edge, shift, 0, graph, seen, lift)
        if cycles < fewest:
            best, fewest = shift, cycles
            if cycles == 0:
                break
    return best, fewest


@kernel(nogil=True)
def untangle(
    graph: tuple,
    pointers: Array,
    order: Array,
    symbols: int,
    lift: int,
    seen: Array,
    rng: np.random.Generator,
) -> int:
    """Take the checks in `order` off 4-cycles, by new shifts or else by swaps.

    Return how many edges were found on a 4-cycle.
    """
    rows, shifts, checks, _, _ = graph
    tangled = 0
    for check in order:
        degree = pointers[check + 1] - pointers[check]
        for edge in range(pointers[check], pointers[check + 1]):
            shift, cycles = _best_shift(edge, graph, seen, lift)
            tangled += cycles > 0 or shift != shifts[edge]
            for _ in range(_SWAP_TRIES if cycles else 0):
                partner = int(rng.random() * len(rows))
                theirs = pointers[checks[partner] + 1] - pointers[checks[partner]]
                # Swapping only between like degrees leaves each bit's mix of checks as drawn.
                alike = theirs <= 2 * degree and degree <= 2 * theirs
                if alike and may_swap(edge, partner, symbols, graph):
                    swap(edge, partner, graph)
                    candidate, cycles = _best_shift(edge, graph, seen, lift)
                    if cycles == 0:
                        shift = candidate
                        break
                    swap(edge, partner, graph)
            shifts[edge] = shift
            paths(edge, shift, 1, graph, seen, lift)
        for edge in range(pointers[check], pointers[check + 1]):
            paths(edge, shifts[edge], -1, graph, seen, lift)
    return tangled


@kernel(nogil=True)
def count_four_cycles(graph: tuple, pointers: Array, lift: int, seen: Array) -> int:
    """The number of 4-cycles in the lifted graph."""
    shifts = graph[1]
    twice = 0
    for check in range(len(pointers) - 1):
        for edge in range(pointers[check], pointers[check + 1]):
            twice += paths(edge, shifts[edge], 1, graph, seen, lift)
        for edge in range(pointers[check], pointers[check + 1]):
            paths(edge, shifts[edge], -1, graph, seen, lift)
    return twice * lift // 2


@kernel(nogil=True)
def multiply(bits: Array, pointers: Array, rows: Array, shifts: Array, lift: int) -> Array:
    """`bits @ G` modulo 2."""
    result = np.zeros((len(pointers) - 1) * lift, np.uint8)
    size, twice = np.uint64(lift), np.empty(2 * len(bits), np.uint8)  # so any rotation is a run
    for group in range(len(bits) // lift):
        old, new = np.uint64(group * lift), np.uint64(2 * group * lift)
        for lane in range(size):
            twice[new + lane] = twice[new + size + lane] = bits[old + lane]
    for check in range(len(pointers) - 1):
        column = np.uint64(check * lift)
        for edge in range(pointers[check], pointers[check + 1]):
            first = np.uint64(2 * lift * rows[edge] + lift - shifts[edge])
            for lane in range(size):
                result[column + lane] ^= twice[first + lane]
    return result
