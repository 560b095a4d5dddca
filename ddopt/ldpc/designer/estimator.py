"""A code's frame error rate at one noise.

Where the work allows, failures are counted there. Otherwise the rate is estimated, floor and
all. A code that is past that estimator's limits has its waterfall extrapolated from noisier frames,
and enough frames are counted to show a floor as high as the target.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ddopt.ldpc.channels.families import Family
from ddopt.ldpc.channels.waterfall import Waterfall, frame_information
from ddopt.ldpc.codes.code import Code
from ddopt.ldpc.floors.curve import SCATTERED, Curve, estimated, hindrance
from ddopt.ldpc.measure import simulator
from ddopt.ldpc.measure.simulator import Trial
from ddopt.ldpc.model.evidence import FerEstimate
from ddopt.ldpc.model.point import Point
from ddopt.runs.workers import Workers
from quantizer.support.arrays import Array
from quantizer.support.errors import InputError
from quantizer.support.threads import Tick

AIM = 0.8  # the share of the target that is aimed for
ERRORS, _FEWEST_ERRORS = 60, 25  # that a count aims for, and that it must be able to afford
_LANES, _TURNS = 24, 12  # the most frames in a task; the most turns of a fit
WORK = 4e10  # edge updates for one careful trial of a code, at effort 1
_SHOWN, _ALWAYS = (
    3,
    1e-2,
)  # a count that shows a target expects so many failures; this one always can
_EFFORT = 0.2  # of an estimate
_STREAM = 2**41  # with the user's seed, it keeps these frames apart from those of `simulate`


def z_of(fer: float) -> float:
    return float(-scipy.special.ndtri(min(max(fer, 1e-100), 1 - 1e-15)))


def _fer(z: float) -> float:
    return float(scipy.special.ndtr(-z))


def estimate_at(curve: Curve, noise: float) -> FerEstimate:
    return FerEstimate(noise, curve.fer(noise), *curve.interval(noise), extrapolated=True)


def refuse_uncountable(
    target: float, n: int, effort: float, cause: str, failures: float = _SHOWN
) -> None:
    """Unless the work allows for so many failures at the target. A bit takes 100 edge updates."""
    least = min(float(f"{failures * 100 * n / (4 * WORK * effort):.1g}"), _ALWAYS)
    if target < least:
        raise InputError(
            f"a frame error rate of {target:g} cannot be shown: {cause}. The lowest that counts "
            f"can show at this length is {least:g}, and more --effort lowers that"
        )


def _noise_with(family: Family, capacity: float) -> float:
    return family.noise_at(1 - min(max(capacity, 1e-4), 1 - 1e-6))


def _frames(item: Any, code: Code, trial: Trial, tick: Tick) -> list[list[float]]:
    """For each frame: its information, whether it failed, and its iterations."""
    task, noise, frames = item
    rng = np.random.default_rng([trial.seed, _STREAM, *task])
    words, llrs = simulator.sent_frames(code, trial, noise, frames, rng)
    wrong, iterations, _ = simulator.outcomes(code, trial, words, llrs, tick).T
    information = frame_information(words[:, code.sent], llrs)
    return np.column_stack([information, wrong > 0, iterations]).tolist()


@dataclass(frozen=True)
class Tried:
    """A code, and what is known of it."""

    code: Code
    estimate: FerEstimate
    middle: float  # the noise at which half of its frames fail
    width: float  # of its waterfall, in bits of capacity
    iterations: float  # of a frame at the target's noise, roughly
    small_share: float = 0.0  # of its failures there, where that was estimated
    points: tuple[Point, ...] = ()  # its counts there
    final: bool = False
    widened: float = 1.0  # the part of its interval that `floor` already allows for

    @property
    def floor(self) -> float:
        """The rate of small failures, with those that an estimate may miss."""
        return SCATTERED * self.small_share * self.estimate.fer

    @property
    def waterfall(self) -> float:
        """The rate of the other failures. A count that found none stands for half of one."""
        least = 0 if self.estimate.extrapolated else 0.5 / (self.points[0].frames + 1)
        return max((1 - self.small_share) * self.estimate.fer, least)

    @property
    def fer(self) -> float:
        """The rate of all failures, with those that the estimate may miss."""
        return self.waterfall + self.floor

    @property
    def likely(self) -> float:
        """The rate to judge it by. A final one leans up by half of its interval."""
        high = self.estimate.fer_high / self.widened if self.final else 0
        return max(self.fer, math.sqrt(self.estimate.fer * high))


@dataclass
class Estimator:
    """Tries codes for one `target` at one `noise`, with some `effort`."""

    trial: Trial
    noise: float
    target: float
    effort: float
    workers: Workers
    count: int = 0

    @property
    def work(self) -> float:
        return WORK * self.effort

    def deviation(self, n: int) -> float:
        """Of a frame's information, at the target's noise."""
        return math.sqrt(self.trial.family.dispersion(self.noise) / n)

    def _near_waterfall(self, code: Code, level: float, most: int) -> tuple[Array, Waterfall]:
        """Up to `most` rows of `_frames`, and their fit. The waterfall is first sought at the
        capacity `level`, and each turn doubles the frames at the best guess so far."""
        family, decoder = self.trial.family, code._decoder(self.trial.arithmetic)
        each = max(decoder.shape(_LANES)[1], min(4, 2**20 // code.n), 1)
        memory, deviation = decoder.memory(each) + 20 * each * code.n, self.deviation(code.n)
        rows, wanted, stride, self.count = np.zeros((0, 3)), 0.0, 2.0, self.count + 1
        with self.workers.pool(code, self.trial) as pool:
            for turn in range(_TURNS):
                # Frames a little on the safe side are as telling, and end sooner.
                noise = _noise_with(family, level + 0.3 * deviation)
                tasks = int(max(wanted // each, math.ceil(6 / each), 2))
                items = [[[self.count, turn, task], noise, each] for task in range(tasks)]
                found = pool.map(_frames, items, store=self.workers.store, memory=memory)
                rows = np.vstack([rows, *found])
                fall = Waterfall.of(rows[:, 0], rows[:, 1] > 0, deviation)
                affordable = len(rows) * self.work / (rows[:, 2].sum() * code.graph.edges)
                wanted = min(2 * len(rows), most, affordable) - len(rows)
                if not np.ptp(rows[:, 1]):  # all failed, or none did
                    level, stride = level + stride * deviation * (2 * rows[0, 1] - 1), 2 * stride
                elif wanted > 0:
                    level = fall.level
                else:
                    break
        return rows, fall

    def fitted(self, code: Code, gap: float, most: int) -> Tried:
        """From frames near the waterfall, which is first sought at `gap` bits above the rate."""
        family, deviation = self.trial.family, self.deviation(code.n)
        rows, fall = self._near_waterfall(code, code.nominal_rate + gap, most)
        z, error = fall.margin(1 - family.entropy(self.noise), deviation)
        fer, low, high = (_fer(z + step * 1.96 * error) for step in (0, 1, -1))
        good = rows[rows[:, 1] == 0, 2]
        return Tried(
            code,
            FerEstimate(self.noise, fer, low, high, extrapolated=True),
            _noise_with(family, fall.level),
            deviation * math.hypot(1, math.exp(fall.fitted[1])),
            float(np.quantile(good, 0.1)) + 1 if len(good) else self.trial.iterations,
        )

    def frames_for(self, tried: Tried) -> float:
        """So many frames at the target's noise take all the work."""
        return self.work / tried.iterations / tried.code.graph.edges

    def can_count(self, tried: Tried) -> bool:
        return self.frames_for(tried) * AIM * self.target >= _FEWEST_ERRORS

    def point(self, code: Code, noise: float, frames: float, errors: int, seed: int) -> Point:
        trial = dataclasses.replace(
            self.trial, frames=math.ceil(frames), frame_errors=errors, seed=seed
        )
        start = trial.start(code, noise)
        return simulator.measure(
            code, [start], trial, dataclasses.replace(self.workers, progress=None)
        )[0]

    def sees_floor(self, code: Code) -> bool:
        return not hindrance(self.trial.family, len(code.sent), code.graph.edges)

    def careful(self, tried: Tried, final: bool = False) -> Tried:
        """At the target's own noise. The `final` one has the user's seed."""
        self.count, tried = self.count + 1, dataclasses.replace(tried, final=final)
        code, seed = tried.code, self.trial.seed + (0 if final else _STREAM + self.count)
        frames = min(self.frames_for(tried), (2 if final else 1 / AIM) * ERRORS / self.target)
        if self.can_count(tried):
            point = self.point(code, self.noise, frames, ERRORS, seed)
            return dataclasses.replace(tried, estimate=counted_estimate(point), points=(point,))
        if self.sees_floor(code):
            trial, effort = dataclasses.replace(self.trial, seed=seed), _EFFORT * self.effort
            quiet = dataclasses.replace(self.workers, progress=None)
            curve = estimated(code, trial, effort, quiet, self.noise, rough=not final)
            estimate, small = estimate_at(curve, self.noise), curve.small_share(self.noise)
            tried = dataclasses.replace(tried, widened=curve.unseen(self.noise))
            points = (self.point(code, self.noise, frames / 8, ERRORS, seed),) if final else ()
        else:
            frames = max(frames / 4, _SHOWN / self.target if final else 1)
            points, small = (point := self.point(code, self.noise, frames, ERRORS, seed),), 0.0
            high = max(tried.estimate.fer_high, point.fer_high)  # a floor may hide below the count
            estimate = dataclasses.replace(tried.estimate, fer_high=high)
        for point in points:
            if point.fer_low > estimate.fer or point.fer_high < estimate.fer:
                estimate, small = counted_estimate(point), 0.0
        return dataclasses.replace(tried, estimate=estimate, small_share=small, points=points)


def counted_estimate(point: Point) -> FerEstimate:
    return FerEstimate(point.noise, point.fer, point.fer_low, point.fer_high, extrapolated=False)
