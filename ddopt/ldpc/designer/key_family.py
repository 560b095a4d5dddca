"""Designing a family for keys: one program over its whole range, and checks that split."""

import functools
import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ddopt.core.constraints import Constraints, ConstraintsLike
from ddopt.core.costs import costs_of, note_broken, within
from ddopt.core.degrees import Fractions, reweighted
from ddopt.core.programs import InfeasibleError
from ddopt.ldpc.adaptive.tag import TAG
from ddopt.ldpc.channels.families import Family
from ddopt.ldpc.codes.code import Code
from ddopt.ldpc.designer.climb import Member, Stage, climb_together, first_guess
from ddopt.ldpc.designer.request import Request, fewer_nodes
from ddopt.ldpc.ensembles.degrees import at_rate, nodes_around
from ddopt.ldpc.graphs.random_matrix import parity_checks
from quantizer.graphs.graph import Graph, offsets
from quantizer.support.arrays import Array
from quantizer.support.errors import InputError

LEAST_LENGTH, MOST_LENGTH = 256, 2_000_000
_FEWEST_CHECKS, _LEAST_ENTROPY, _MOST_ENTROPY, _WIDEST = 32, 0.01, 0.8, 10
_FIRST, _LAST, _RARE = 1.03, 1.45, 5  # checks over entropy, at the ends; and standard deviations
_USUAL, _EACH_DOUBLING = (
    (1.08, 1.13),
    3,
)  # the same for the members that the program holds; and how many
_STAGE = Stage(points=48, step=0.35, reach=0.08, gain=5e-4)
_TOP, _TWOS = (
    1.55,
    1.2,
)  # the largest degree, over the root of the first checks; degree 2, over them
_LATE, _WEAK = (
    0.15,
    (12, 3),
)  # the margin; and the degrees of weak nodes, at the first level and later
_LIFTS = 128, 64, 32, 16, 8, 4, 2, 1


@dataclass(frozen=True)
class _Tagged(Request):
    """A light codeword only costs a key another round, so no floor need be feared."""

    length: int

    def margin(self, rate: float, message: Array) -> Array:
        left = np.maximum(message, 1e-12) / (1 - rate)
        return _LATE * math.sqrt(rate * (1 - rate) / self.length) * np.clip(left**-0.5 - 1, 0, 12)


def _halved(times: float, mean: float) -> Fractions:
    """Checks of this mean degree, once halving has made so many `times` as many."""
    part = times / 2 ** math.floor(math.log2(times) + 1e-9)
    nodes = defaultdict[int, float](float)
    for share, degree in ((2 - part, mean * part), (2 * part - 2, mean * part / 2)):
        for each, own in nodes_around(max(degree, 2)).items():
            nodes[each] += share * own / part
    return reweighted({d: share for d, share in sorted(nodes.items()) if share > 1e-9}, 1)


def _checked_range(family: Family, noises: tuple[float, float], n: int) -> tuple[float, float]:
    """The entropies of its ends."""
    low, high = map(family.entropy, noises)
    least = max(_FEWEST_CHECKS / n, _LEAST_ENTROPY)
    if low < least or high > min(_WIDEST * low, _MOST_ENTROPY):
        start = min(max(low, least), _MOST_ENTROPY)
        ends = family.noise_at(start), family.noise_at(min(_WIDEST * start, _MOST_ENTROPY))
        ends = ends[0] * (1 if start == low else 1.001), ends[1] * 0.999
        raise InputError(
            f"no family of {n:,} bits reaches from {family.symbol} = {noises[0]:g} to "
            f"{noises[1]:g}; the widest range that works from there is "
            f"{min(ends):.4g},{ends[1]:.4g}"
        )
    return low, high


def _split(top: Graph, rows: int, rng: np.random.Generator) -> tuple[Graph, Array]:
    """The rows halved, level by level, until there are so many; and the order of their sums.

    Edges lie along a line, a check at a time, and a row ends at each cut. At a high rate decoding
    stalls late, so the rows with the most weak nodes are halved first. At a lower rate it is slow
    to start, and those with the fewest go first.
    """
    line = np.lexsort((rng.random(len(top.rows)), top.rows))
    cuts = offsets(top.row_degrees)[1:]
    for level in range((rows // len(cuts)).bit_length()):
        weak = offsets(top.column_degrees[top.columns[line]] <= _WEAK[level > 0]) * (
            1 if level else -1
        )
        ends = np.sort(cuts)
        sizes = np.diff(ends, prepend=0)
        order = np.lexsort((rng.random(len(ends)), weak[ends] - weak[ends - sizes]))
        cuts = np.r_[cuts, (ends - sizes // 2)[order[sizes[order] > 1]]][:rows]
    own = np.searchsorted(ends := np.sort(cuts), np.arange(len(line)), "right")
    return Graph.from_blocks(top.lift, own, top.columns[line], top.shifts[line]), np.searchsorted(
        ends, cuts
    )


def design(
    family: Family, noises: tuple[float, float], n: int, constraints: ConstraintsLike, seed: int
) -> dict[str, Any]:
    """The fields of a `KeyFamily` that the design decides."""
    low, high = _checked_range(family, noises, n)
    first = n * low * _FIRST
    top = max(int(min(_TOP * math.sqrt(first), first / 8, 100)), 4)
    lift = next(z for z in _LIFTS if z == 1 or (first >= 1.9 * top * z and n >= 500 * z))
    rows, columns = round(first / lift), -(-n // lift)
    count = math.ceil(_EACH_DOUBLING * math.log2(high / low)) + 1
    checks = n * np.geomspace(_USUAL[0] * low, _USUAL[1] * high, count)
    costs = checks + TAG + np.sqrt(checks)  # few checks need more for chance
    members = [
        Member(1 - m / n, cost / costs[0], functools.partial(_halved, m / first))
        for m, cost in zip(checks, costs, strict=True)
    ]
    plain = Request.checked(
        family, members[0].rate, None, top, None, None, None, False, constraints
    )

    def make(own: Constraints) -> tuple[Fractions, float]:
        """The degrees, and the threshold at the start of the range that holds all along it."""
        limits = *own, fewer_nodes(_TWOS * first / n)
        request = replace(_Tagged(**vars(plain), length=n), constraints=limits)
        try:
            found = climb_together(
                request, members, [first_guess(request, members[0].rate)] * count, _STAGE
            )
        except InfeasibleError:
            raise InputError("no degrees serve this range") from None
        entropy = min(each.entropy / m.weight for m, each in zip(members, found, strict=True))
        return found[0].ensemble.lambda_, family.noise_at(entropy)

    variables, threshold = within(plain.constraints, plain.degrees, make)
    prices = costs_of(plain.constraints, variables, lambda fewer: [make(fewer)[1] - threshold])
    ensemble = at_rate(variables, 1 - rows / columns)
    rng = np.random.default_rng(seed)
    graph = parity_checks(ensemble.lambda_, ensemble.rho, columns * lift, rng, lift)
    worst = high + _RARE * math.sqrt(family.dispersion(noises[1]) / n)
    most = min(math.ceil(_LAST * worst * n / lift), n // lift - 1)
    graph, blocks = _split(graph, most, rng)
    mother = Code(graph, shortened=np.arange(n, graph.width))
    note_broken(prices, mother.lambda_)
    return {"mother": mother, "blocks": blocks, "least": TAG + rows * lift, "constraints": prices}
