"""Finding the sets that are likeliest to fail, and the tilt at which each does.

The search is always on the Gaussian channel by sum-product, whose posteriors say most. The sets are
then ranked by the real channel and decoder, and whatever else fails with them joins in.
"""

import dataclasses
import math
from collections.abc import Iterable

import numpy as np
import scipy

from ddopt.ldpc.channels.families import NAMED
from ddopt.ldpc.channels.latent import rarity
from ddopt.ldpc.floors.bench import Bench, pieces
from ddopt.ldpc.floors.mixture import Mixture
from ddopt.ldpc.floors.sets import flat, small_sets
from ddopt.ldpc.graphs.turns import Columns
from ddopt.ldpc.kernels.arithmetic import SumProduct
from ddopt.ldpc.kernels.distance import most_doubted
from quantizer.graphs.graph import offsets
from quantizer.support.arrays import Array

_QUIET, _MILD = 0.3, 0.5  # the noise and the evidence of a look, beside the channel's
_PUSH, _LAST_PUSH = 4, 2  # likewise, in a look and in a whole decoding
_GROWTH, _DECODED = (2, 3, 4, 6, 8, 11, 15, 20), (6, 11, 20)  # the bits that are pushed next
_TILTS = np.geomspace(1e-3, 8, 400)
_RAREST, _HALVINGS = 44, 6  # of the exponent at which a set may fail
_SOFT = 3  # of the mean of exponents: the lower ones count for more, as they fail more often
_SHORT = 0.92  # of the tilt at which a set fails, so that failures beside it are drawn too
_UNFAILING = 14  # is added to the exponent of a set that did not fail at all


def _trapped(bench: Bench, noise: float, seeds: Array) -> list[Columns]:
    """Push one bit, and then those that the decoder comes to doubt most. See what stays wrong."""
    code, pushed, rows = bench.code, seeds[:, None], np.arange(len(seeds))[:, None]
    llrs, push = np.zeros((len(seeds), code.n), np.float32), -30.0
    llrs[:, code.sent] = bench.latent(noise).llrs(bench.normals(len(seeds)) * np.float32(_QUIET))
    found, mean = [], 2 / noise**2
    for size in _GROWTH:
        milder = llrs * np.float32(_MILD)
        milder[rows, pushed], push = push, -_PUSH * mean
        totals = bench.totals(milder, 6)
        totals[rows, pushed] = -np.inf
        pushed = most_doubted(totals, size)
        if size in _DECODED:
            (whole := llrs.copy())[rows, pushed] = -_LAST_PUSH * mean
            found += small_sets(bench.totals(whole, 25) <= 0, bench.few, code.symmetry)
    return found


def suspects(bench: Bench, noise: float, seeds: Array) -> list[Columns]:
    """The light codewords and the trapping sets that are found near the bits `seeds`."""
    gaussian = NAMED["biawgn"]
    noise = max(gaussian.noise_at(bench.trial.family.entropy(noise)), 0.2)
    trial = dataclasses.replace(bench.trial, family=gaussian, arithmetic=SumProduct())
    bench = dataclasses.replace(bench, trial=trial)
    words = bench.code._light_words(seeds, noise, bench.rng)
    found = [word for word in words if len(word) <= 2 * bench.few]
    for part in pieces(len(seeds), bench.piece):
        found += _trapped(bench, noise, seeds[part])
    return list(dict.fromkeys(found))


def causes(bench: Bench, normals: Array, noise: float) -> list[Columns]:
    """The small sets that these frames leave wrong. With flips, also the flips that led there."""
    code, llrs = bench.code, bench.latent(noise).llrs(normals)
    wrong = bench.totals(llrs) <= 0
    found = small_sets(wrong, bench.few, code.symmetry)
    if bench.trial.family.name == "bsc":
        matrix, flipped = code.graph.matrix().astype(bool), np.zeros_like(wrong)
        flipped[:, code.sent] = llrs < 0
        near = (scipy.sparse.csr_array(wrong) @ matrix.T @ matrix).toarray()
        near[wrong.sum(axis=1) > bench.few] = True
        found += small_sets(flipped & near, bench.few, code.symmetry)
    return found


class Ranking:
    """For each set, the exponents at which it failed in frames of other noise.

    A set is about `exp(-exponent)` likely to fail. No search goes past the `ceiling`.
    """

    def __init__(self, bench: Bench, noise: float, ceiling: float = _RAREST) -> None:
        self.bench, self.noise, self.latent = bench, noise, bench.latent(noise)
        self.exponents: dict[Columns, list[float]] = {}
        self.ceiling, rarities = ceiling, rarity(self.latent, _TILTS)
        usable = rarities < 0.97 * rarities[-1]  # past that, two-valued bits are all hit
        self._table = rarities[usable], _TILTS[usable]

    def _sent(self, sets: list[Columns]) -> tuple[Array, Array, Array]:
        rows, columns = flat(sets)
        sent = (places := self.bench.places[columns]) >= 0
        return rows[sent], places[sent], np.bincount(rows[sent], minlength=len(sets)).clip(1)

    def _critical(self, sets: list[Columns]) -> Array:
        """By bisection, in one frame each. A set's own values are spread evenly."""
        bench, (rows, places, sizes) = self.bench, self._sent(sets)
        order = np.argsort(np.argsort(rows + bench.rng.random(len(rows))))
        ranks = order - offsets(np.bincount(rows))[rows]
        own, normals = scipy.special.ndtri((ranks + 0.5) / sizes[rows]), bench.normals(len(sets))
        high = np.minimum(self.ceiling, sizes * self._table[0][-1])
        low, live = high / 5, np.arange(len(sets))
        for step in range(_HALVINGS):
            tried = (low + high) / 2 if step else high.copy()
            tilts = np.interp(tried / sizes, *self._table)
            normals[rows, places] = self.latent.tilted(own, tilts[rows])
            failed = bench.wrong(normals[live], self.noise) > 0
            high[live[failed]], low[live[~failed]] = tried[live[failed]], tried[live[~failed]]
            live = live if step else live[failed]
        return np.where(low == high, high + _UNFAILING, (low + high) / 2)

    def measure(self, sets: list[Columns]) -> None:
        for part in pieces(len(sets), self.bench.piece):
            for columns, exponent in zip(sets[part], self._critical(sets[part]), strict=True):
                self.exponents.setdefault(columns, []).append(float(exponent))

    def exponent(self, columns: Columns) -> float:
        chances = [math.exp(-each / _SOFT) for each in self.exponents[columns]]
        return -_SOFT * math.log(sum(chances) / len(chances))

    def best(self, count: int) -> list[Columns]:
        return sorted(self.exponents, key=self.exponent)[:count]

    def add(self, sets: Iterable[Columns], count: int) -> None:
        """Rank these too. The `count` that lead are measured again, as some are lucky."""
        new = [columns for columns in dict.fromkeys(sets) if columns not in self.exponents]
        for part in pieces(len(new), 2 * count):
            self.measure(new[part])
            if len(leaders := self.best(count)) == count:
                self.ceiling = min(self.ceiling, self.exponent(leaders[-1]) + 3)
        for times, most in ((2, 3 * count // 2), (3, count), (4, count // 3)):
            self.measure([each for each in self.best(most) if len(self.exponents[each]) < times])

    def mixture(self, count: int) -> Mixture | None:
        """Of the `count` likeliest sets; None if there is no set."""
        if not (best := self.best(count)):
            return None
        exponents, sizes = np.array(list(map(self.exponent, best))), self._sent(best)[2]
        tilts = _SHORT * np.interp(exponents / sizes, *self._table)
        return Mixture(self.bench, best, tilts, exponents - sizes * rarity(self.latent, tilts))

    def add_met(self, count: int) -> None:
        """Rank the sets that really end wrong when the `count` likeliest are tilted."""
        bench, mixture, met = self.bench, self.mixture(count), []
        for part in pieces(3 * count, bench.piece) if mixture else ():
            assert mixture is not None
            met += causes(bench, mixture.drawn(part.stop - part.start, self.noise), self.noise)
        self.add(met, count)
