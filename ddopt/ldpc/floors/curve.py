"""The estimated curve of frame errors, from independent runs that share one harvest.

Each task has a seed of its own, so workers change no result. What the harvest lacks is left to the
chains, so a poor harvest shows as runs that disagree.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from ddopt.core.intervals import half_width
from ddopt.ldpc.channels.families import Family
from ddopt.ldpc.channels.latent import has_latent
from ddopt.ldpc.codes.code import Code
from ddopt.ldpc.floors.bench import PATIENCE, Bench
from ddopt.ldpc.floors.harvest import Ranking, causes, suspects
from ddopt.ldpc.floors.splitting import QUIETEST, descent
from ddopt.ldpc.graphs.turns import Columns, first_turn
from ddopt.ldpc.kernels.arithmetic import MinSum
from ddopt.ldpc.measure.simulator import Trial
from ddopt.runs.workers import Workers
from quantizer.support.arrays import Array
from quantizer.support.errors import InputError
from quantizer.support.threads import Tick

MOST_LENGTH, _MOST_EDGES = 100_000, 2_000_000
HARVEST_MARGIN = 3.5  # past the first: there, a frame with no tilted set seldom fails
_STREAM = 2**42  # with the user's seed, it keeps these frames apart from all others
_HARVESTS, _RUNS, _ROUNDS = 4, 8, 3  # tasks; runs in a round; the most rounds
_CHAINS, _TRIES, _SETS = 128, 300, 300  # at effort 1, for the usual work of a failure
_DRAWS = 4  # from the mixture, for each chain
_COLUMNS, _WIDEST = 125, 8  # of blocks, for which those are enough; the most times as many
_USUAL = 4e5  # edge updates: 50 iterations at 2,000 bits
_CHEAP_TRIES, _PLAIN = 4, 2e9  # for min-sum: times the seeds; a level's plain frames times edges
_AGREED, _LEAST_DOUBT = 0.5, 0.2  # an interval's half width, in the logarithm
_ENOUGH, _MOST_UNSEEN = 0.65, 4  # the scale of work below which intervals grow; and by how much
SCATTERED = 3  # with a wider base, an estimate may see only one in so many small failures
_LEAN = 1.7  # runs are more often too low than too high, so an interval reaches further up
_DEEPEST_HARVEST = 1e-11  # a rate
_PAST = 3  # a run goes on to the rate that is asked for, over this


def hindrance(family: Family, sent: int, edges: int = 0) -> str | None:
    """Why no curve can be estimated, or None if one can."""
    if not has_latent(family):
        return f"floors are estimated on bec, bsc and plain biawgn, and not on {family.title}"
    if sent > MOST_LENGTH:
        return f"floors are estimated for up to {MOST_LENGTH:,} sent bits, and not {sent:,}"
    if edges > _MOST_EDGES:
        return f"floors are estimated for up to {_MOST_EDGES:,} edges, and not {edges:,}"
    return None


@dataclass(frozen=True)
class Curve:
    """Each of the `runs` has a row for each level: the noise, the rate, and its small part.

    `shares` are those of each small set that was found, in the rate at the last level.
    """

    runs: list[Array]
    shares: dict[Columns, float]
    thin: float = 1.0  # the true rate over the estimate, at most, where the work was little
    scattered: float = 1.0  # likewise for the small failures alone, where they have many causes

    @property
    def first(self) -> float:
        """The most noise that it covers."""
        return float(self.runs[0][0, 0])

    def _each(self, noise: float) -> tuple[Array, Array]:
        """Each run's rate and small share. One that ended sooner goes on in a line."""
        rates, shares = [], []
        for run in self.runs:
            places, logs, at = -np.log(run[:, 0]), np.log(run[:, 1]), -math.log(noise)
            back = max(len(run) - 3, 0)
            slope = min((logs[-1] - logs[back]) / max(places[-1] - places[back], 1e-12), 0)
            rates.append(math.exp(np.interp(at, places, logs) + slope * max(at - places[-1], 0)))
            shares.append(np.interp(at, places, run[:, 2] / run[:, 1]))
        return np.array(rates), np.array(shares)

    def fer(self, noise: float) -> float:
        return min(float(self._each(noise)[0].mean()), 1)

    def small_share(self, noise: float) -> float:
        rates, shares = self._each(noise)
        return float(np.average(shares, weights=rates + 1e-300))

    def doubt(self, noise: float) -> float:
        """Student's half width over the mean."""
        rates = self._each(noise)[0] + 1e-300
        return max(half_width(rates / rates.mean()) or 0, _LEAST_DOUBT)

    def unseen(self, noise: float) -> float:
        """How much further up an interval reaches, for what all the runs may miss."""
        return max(self.thin, 1 + (self.scattered - 1) * self.small_share(noise))

    def interval(self, noise: float) -> tuple[float, float]:
        fer, doubt = self.fer(noise), self.doubt(noise)
        return fer * math.exp(-doubt), min(fer * math.exp(_LEAN * doubt) * self.unseen(noise), 1)

    def noise_at(self, fer: float) -> float | None:
        """None if the curve starts below `fer`, or never comes down to it."""
        if not self.fer(QUIETEST * self.first) < fer < self.fer(self.first):
            return None

        def excess(at: float) -> float:
            return math.log(self.fer(self.first * math.exp(at)) / fer + 1e-300)

        return self.first * math.exp(scipy.optimize.brentq(excess, math.log(QUIETEST), 0))


def _bench(task: Sequence[int], code: Code, trial: Trial, tick: Tick) -> Bench:
    return Bench(code, trial, np.random.default_rng([trial.seed, _STREAM, *task]), tick)


def _harvested(item: Any, code: Code, trial: Trial, tick: Tick) -> list[Any]:
    task, noise, known, tries, sets = item
    ranking = Ranking(bench := _bench(task, code, trial, tick).impatient(noise), noise)
    fresh = suspects(bench, noise, code._weak_bits(tries, bench.rng))
    ranking.add([*map(tuple, known), *fresh], sets)
    for _ in range(4):
        ranking.add_met(sets)
    return [[list(columns), found] for columns, found in ranking.exponents.items()]


def _descended(item: Any, code: Code, trial: Trial, tick: Tick) -> list[Any]:
    """A run's levels; its last frames' small sets, with shares of the rate; and their causes."""
    task, noise, exponents, span, *work = item
    ranking = Ranking(bench := _bench(task, code, trial, tick), noise)
    ranking.exponents = {tuple(columns): found for columns, found in exponents}
    levels, frames = descent(bench, ranking.mixture(len(exponents)), span, *work)
    wrong = bench.totals(bench.latent(levels[-1].noise).llrs(frames.normals)) <= 0
    met = [
        [list(first_turn(np.flatnonzero(row), code.symmetry)), float(weight / levels[-1].fer)]
        for row, weight in zip(wrong, frames.weights, strict=True)
        if 0 < row.sum() <= bench.few
    ]
    blamed = dict.fromkeys(causes(bench, frames.normals, levels[-1].noise))
    return [list(map(list, levels)), met, list(map(list, blamed))]


def _curve(found: list[Any], known: list[Columns]) -> Curve:
    curve = Curve([np.array(levels) for levels, *_ in found], dict.fromkeys(known, 0.0))
    rates = curve._each(min(run[-1, 0] for run in curve.runs))[0] + 1e-300
    for (_, met, _), rate in zip(found, rates / rates.sum(), strict=True):
        for columns, share in met:
            curve.shares[tuple(columns)] = curve.shares.get(tuple(columns), 0) + float(share * rate)
    return curve


def _scale(code: Code, iterations: int, effort: float, rough: bool) -> float:
    """Of the sets and chains. A short code's floor is spread wide, and its frames are cheap."""
    cheaper = _USUAL / code.graph.edges / max(iterations, 20)
    return math.sqrt(effort) * min(cheaper ** (0.35 if cheaper < 1 or rough else 0.8), 6)


def _sizes(code: Code, iterations: int, effort: float, rough: bool) -> tuple[int, int, int, int]:
    """A level's chains and draws from the mixture; a harvest's seeds; and the mixture's sets."""
    # The less symmetry, the fewer turns a set stands for, so the more sets there are to find.
    spread, usual = (
        max(code.n / code.symmetry / _COLUMNS, 1),
        _scale(code, min(iterations, PATIENCE), effort, rough),
    )
    wide = max(min(usual * min(spread, _WIDEST), _WIDEST * math.sqrt(effort)), usual)
    chains, drawn = (
        min(max(round(_CHAINS * scale), 24), 2**25 // code.n)
        for scale in (_scale(code, iterations, effort, rough), wide)
    )
    return chains, _DRAWS * drawn, math.ceil(_TRIES * wide), max(round(_SETS * wide), 16)


def estimated(
    code: Code,
    trial: Trial,
    effort: float,
    workers: Workers,
    noise: float = math.inf,
    fer: float = 1,
    rough: bool = False,
) -> Curve:
    """Down to both the `noise` and the rate `fer`. Runs that disagree lead to more.

    A `rough` curve has two runs alone, and serves to compare codes.
    """
    if cause := hindrance(trial.family, len(code.sent), code.graph.edges):
        raise InputError(f"{cause}; ldpc simulate counts errors on any")
    harvests, runs, rounds = (2, 2, 1) if rough else (_HARVESTS, _RUNS, _ROUNDS)
    chains, draws, tries, sets = _sizes(code, trial.iterations, effort, rough)
    plain = 0
    if isinstance(trial.arithmetic, MinSum) and not (trial.family.erases or rough):
        # Its failures scatter over more sets, and its frames are cheap.
        tries, plain = _CHEAP_TRIES * tries, round(_PLAIN * effort / code.graph.edges)
    bench = _bench([0], code, trial, lambda _: None)
    margin = bench.first_margin()
    first, second, quiet = (bench.noise_at(margin + more) for more in (0, 0.45, HARVEST_MARGIN))
    step = math.log(first / second)
    if noise < math.inf:
        first = max(first, noise)
    span = first, min(noise, first), max(step, 1e-3), fer / _PAST if fer < 1 else 2
    workers = workers.resuming("ldpc floor", *trial.key(code), effort, span, rough)
    memory = 40 * (draws + bench.piece) * code.n
    with workers.pool(code, trial) as pool:

        def run(function: Any, items: list[Any], start: float, end: float) -> list[Any]:
            progress = workers.between(start, end).report
            return pool.map(function, items, store=workers.store, progress=progress, memory=memory)

        known: dict[Columns, None] = {}
        found, leads = list[Any](), list[Any]()
        for done in range(rounds):
            start, ranking = 1 - 0.25**done, Ranking(bench, quiet)
            items = [
                [[1, done, task], quiet, leads[task::harvests], tries, sets // 2]
                for task in range(harvests)
            ]
            for harvest in run(_harvested, items, start, middle := 1 - 0.85 * 0.25**done):
                for columns, exponents in harvest:
                    ranking.exponents.setdefault(tuple(columns), []).extend(exponents)
            known |= dict.fromkeys(ranked := ranking.best(len(ranking.exponents)))
            best = [[list(columns), ranking.exponents[columns]] for columns in ranked[:sets]]
            work = [quiet, best, span, chains, draws, plain]
            items = [[[2, done, task], *work] for task in range(runs)]
            found = found[: len(found) if done > 1 else 0]  # the first round was only a pilot
            found += run(_descended, items, middle, 1 - 0.25 ** (done + 1))
            curve = _curve(found, list(known))
            if max(map(curve.doubt, curve.runs[0][:, 0])) < _AGREED / min(effort, 1) ** 0.2:
                break
            # Runs disagree where some met a set that the harvest missed, so the next starts there.
            leads = [columns for *_, blamed in found for columns in blamed]
            leads = list(map(list, dict.fromkeys([*map(tuple, leads), *ranked[:sets]])))
            deepest = curve.noise_at(_DEEPEST_HARVEST) or 0
            quiet, sets = max(min(quiet, curve.runs[0][-1, 0]), deepest), 2 * sets
    workers.report(1)
    # Runs with few sets and chains agree with each other, and all miss the same part.
    thin = min(max(_ENOUGH / _scale(code, trial.iterations, effort, rough), 1), _MOST_UNSEEN)
    return replace(
        curve, thin=thin, scattered=SCATTERED if code.n > _COLUMNS * code.symmetry else 1
    )
