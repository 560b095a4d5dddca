"""One run of multilevel splitting, from a noise at which failures can be counted to a lower one.

The run holds weighted frames that fail, and whose weights add up to the frame error rate. At each
lower noise it keeps those that still fail, and lets each wander among the failures (Au and Beck,
2001). A frame may fail at one noise and not at a higher one. So a chain's weight is shared among
its frames that fail at the noise before, as in linked importance sampling (Neal, 2005). Frames from
the mixture take over where it is the denser, by the balance heuristic (Veach and Guibas, 1995).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ddopt.ldpc.floors.bench import Bench, pieces
from ddopt.ldpc.floors.mixture import Mixture
from quantizer.support.arrays import Array

QUIETEST = 1e-30  # of the first noise, where a run ends whatever it is asked for
_RAREST = 1e-150  # likewise, of the rate
_STATES, _ACCEPTED = 7, 0.35  # of a chain; the share of its moves that should succeed
_KEPT = 0.3  # the share of the frame error rate that should remain after a step
_TRUST = 0.25  # a chain is worth so many independent frames
_PLAIN = 4  # the most plain frames, over what the chains are worth


class Level(NamedTuple):
    """The frame error rate at one noise, and its part from small failures."""

    noise: float
    fer: float
    small: float


class Frames(NamedTuple):
    normals: Array
    weights: Array


def first_failures(bench: Bench, noise: float, count: int) -> Frames:
    """By counting. The `count + 1`th failure ends it, so that the weights have no bias."""
    found, frames = list[Array](), 0
    while (left := count + 1 - sum(map(len, found))) > 0:
        normals = bench.normals(min(bench.piece, 8 * count))
        failed = np.flatnonzero(bench.wrong(normals, noise))[:left]
        frames += failed[-1] + 1 if len(failed) == left else len(normals)
        found.append(normals[failed])
    return Frames(np.vstack(found)[:count], np.full(count, 1 / (frames - 1)))


def _resampled(frames: Frames, count: int, rng: np.random.Generator) -> Frames:
    ends = np.cumsum(frames.weights)
    chosen = np.searchsorted(ends, (np.arange(count) + rng.random()) * (ends[-1] / count))
    return Frames(frames.normals[chosen], np.full(count, ends[-1] / count))


@dataclass(frozen=True)
class _Stage:
    """One level, between the noises `before` and `after`. The chains' frames count as drawn from
    the channel `density` times. The mixture is drawn from `draws` times, and the channel itself
    `plain` times."""

    bench: Bench
    mixture: Mixture | None
    before: float
    noise: float
    after: float
    density: float
    draws: int
    plain: int

    def _terms(self, normals: Array, wrong: Array) -> Array:
        """For each failure: its weight as a single draw; that again if it is small; and that again
        if it fails at the next noise."""
        ratios = self.mixture.log_ratios(normals, self.noise) if self.mixture else -np.inf
        weights = 1 / (self.draws * np.exp(np.clip(ratios, -600, 600)) + self.plain + self.density)
        later = self.bench.wrong(normals, self.after) if self.after < self.noise else wrong
        return (np.array([wrong > 0, wrong <= self.bench.few, later > 0]) * weights).T

    def drawn(self) -> tuple[Array, Array]:
        """The mixture's frames and the plain ones that fail, and their `_terms`."""
        bench = self.bench

        def failures(normals: Array) -> tuple[Array, Array]:
            wrong = bench.wrong(normals, self.noise)
            return normals[wrong > 0], wrong[wrong > 0]

        tilted = self.mixture.drawn(self.draws, self.noise) if self.mixture else bench.normals(0)
        sizes = (part.stop - part.start for part in pieces(self.plain, bench.piece))
        found = [failures(tilted), *(failures(bench.normals(size)) for size in sizes)]
        normals, wrong = map(np.concatenate, zip(*found, strict=True))
        return normals, self._terms(normals, wrong)

    def wandered(self, frames: Frames, stride: float) -> tuple[Array, Array, float]:
        """For a chain through each frame: one of its frames for the next level, and the sum of its
        weighted `_terms`. Last, the share of the moves that succeeded."""
        bench, rng, start, count = self.bench, self.bench.rng, frames.normals, len(frames.weights)
        first = np.c_[self._terms(start, bench.wrong(start, self.noise)), np.ones(count)]
        current, now, kept, sums = start.copy(), first.copy(), start.copy(), first
        turn, accepted = rng.integers(_STATES, size=count), 0  # the first takes any place
        strays, visits, returns = np.zeros((count, 3)), 0, 0  # frames that did not fail before
        for step in range(_STATES - 1):
            current[turn == step], now[turn == step] = start[turn == step], first[turn == step]
            moved, astray = bench.normals(count), now[:, 3] == 0
            moved *= np.float32(stride)
            moved += np.float32(math.sqrt(1 - stride**2)) * current
            taken = np.flatnonzero(wrong := bench.wrong(moved, self.noise))
            current[taken] = moved = moved[taken]
            earlier = bench.wrong(moved, self.before) if self.before > self.noise else wrong[taken]
            now[taken] = np.c_[self._terms(moved, wrong[taken]), earlier > 0]
            sums, accepted = sums + now, accepted + len(taken)
            strays += now[:, :3] * (1 - now[:, 3:])
            visits, returns = visits + astray.sum(), returns + now[astray, 3].sum()
            chosen = rng.random(count) * sums[:, 2] < now[:, 2]
            kept[chosen] = current[chosen]
        # A chain that strays throughout is never drawn, so the strays that are seen stand for it.
        never = (1 - (returns + 2) / (visits + 6)) ** (_STATES - 1)
        terms = sums[:, :3] + strays * never / (1 - never)
        weights = frames.weights * self.density / sums[:, 3]
        return kept, terms * weights[:, None], accepted / max(count, 1) / (_STATES - 1)


def descent(
    bench: Bench, mixture: Mixture | None, span: Sequence[float], count: int, draws: int, most: int
) -> tuple[list[Level], Frames]:
    """The levels from the noise `first` to both `last` and the rate `least`; and the last frames.

    `step` is the first, in the logarithm of the noise. Each level has `count` chains, and
    `draws` frames from the mixture. While it can meet failures so, it also has up to `most` plain
    frames: they find those that are scattered over more sets than a mixture can hold.
    """
    first, last, step, least = span
    frames, levels = first_failures(bench, first, count), list[Level]()
    before, noise, stride, done = first, first, 0.4, False
    while not done and len(frames.weights):
        fer = frames.weights.sum()
        done = (noise <= last and fer < least) or noise < QUIETEST * first or fer < _RAREST
        after = noise if done else max(noise * math.exp(-step), last if noise > last else 0)
        density = _TRUST * count / fer
        plain = min(most, round(_PLAIN * density)) if most > density else 0
        stage = _Stage(bench, mixture, before, noise, after, density, draws, plain)
        *chains, accepted = stage.wandered(_resampled(frames, count, bench.rng), stride)
        normals, terms = map(np.vstack, zip(chains, stage.drawn(), strict=True))
        levels.append(level := Level(noise, *terms[:, :2].sum(axis=0).tolist()))
        frames = Frames(normals[terms[:, 2] > 0], terms[terms[:, 2] > 0, 2])
        # Far down, the mixture carries the estimate, and longer steps do.
        wanted = math.log(_KEPT) * max(math.log10(level.fer) / -10, 1) ** 2
        fall = math.log(min(max(frames.weights.sum() / level.fer, 1e-30), 0.99))
        step *= 1 if after == last else min(max(wanted / fall, 0.5), 2) ** 0.6
        stride = min(stride * math.exp(1.5 * (accepted - _ACCEPTED)), 0.9)
        step, before, noise = min(step, 3), noise, after
    return levels, frames
