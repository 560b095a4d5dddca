"""`tune`: a search over designs and quantizer settings, by measurement."""

import contextlib
import dataclasses
import functools
import itertools
import math
import time
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from ddopt.designs import Design
from ddopt.measurement import Validation
from ddopt.optimize.designer import design
from ddopt.validation import check_options, validate
from quantizer.arrays import Array
from quantizer.block import resolve
from quantizer.errors import InputError, Note, note, real_number
from quantizer.parallel import Progress, worker_count
from quantizer.problems import ProblemLike
from quantizer.settings import Settings

_SPREADS = {"t_scale": 0.02, "pace": 0.12, "ramp": 0.2, "gain": 0.3, "start": 0.6, "finish": 0.5}
_KNOBS = ("variable_degree", "budget", "rate", *_SPREADS)
_GENERATION = 8
_LEARNING = 0.6
_REACH = 3.0


@dataclass(frozen=True)
class Tuning:
    """The outcome of a search.

    Attributes:
        design: The winner, with its settings, and `validation` on record.
        validation, baseline: The winner and the untuned design, on a seed not in `search_seeds`.
    """

    design: Design
    validation: Validation
    baseline: Validation
    search_seeds: tuple[int, ...]
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        """The winner's design file, with the search under `tuning`."""
        search = {
            "baseline": self.baseline.to_dict(),
            "search_seeds": list(self.search_seeds),
            "seconds": self.seconds,
        }
        return self.design.to_dict() | {"tuning": search}


class _Space:
    """Designs around a starting one. A point is in units of one sensible step on each knob."""

    def __init__(self, start: Design, free_rate: bool, free_degree: bool) -> None:
        self.start, self.free_rate, self.free_degree = start, free_rate, free_degree
        self._degrees = functools.cache(self._design)

    def _design(self, degree_step: int, budget_step: int, rate_step: int) -> Design:
        start, request = self.start, dict(self.start.request)
        if not (degree_step or budget_step or rate_step):
            return start
        request["variable_degree"] += degree_step * max(request["variable_degree"] // 12, 1)
        if budget_step > 0:  # each step deepens the dip
            request["iterations"] = max(
                round(start.settings.iterations * 4.0 ** (2 - budget_step)), 10
            )
        request["rate"] = round(request["rate"] * 1.05**rate_step, 4)
        result = design(start.problem, mapping=start.mapping, **request)
        if start.problem.zero_distortion:  # or a design would win by facing an easier source
            return dataclasses.replace(result, operating_point=start.mutual_information)
        return result

    def at(self, point: Array) -> Design:
        step = dict(zip(_KNOBS, np.clip(point, -_REACH, _REACH).tolist(), strict=True))
        result = self._degrees(
            round(0.7 * step["variable_degree"]) * self.free_degree,
            max(round(step["budget"]), 0),
            round(0.5 * step["rate"]) * self.free_rate,
        )
        settings = resolve(self.start.settings).to_dict()
        for name, spread in _SPREADS.items():
            factor = math.exp(spread * step[name])
            if name == "finish":
                settings[name] = round(1 - (1 - settings[name]) * factor, 5)
            else:
                settings[name] = round(settings[name] * factor, 5)
        if result.request.get("iterations") != settings["iterations"]:
            result = dataclasses.replace(result, budget_loss_db=None, budget_distortion=None)
        del settings["recovery"]
        return dataclasses.replace(result, settings=Settings(**settings), lift=self.start.lift)


def _score(measured: Validation) -> float:
    if measured.shaping_loss_db is not None:
        return measured.shaping_loss_db
    return measured.distortion - (measured.bound_distortion or 0)


def tune(
    problem: ProblemLike,
    n: int = 100_000,
    iterations: int = 1000,
    *,
    time_limit: float = 300,
    rate: float | None = None,
    variable_degree: int | None = None,
    mapping: Any = None,
    lift: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Tuning:
    """Search `d_b`, the curve's dip, the rate and the settings, for `time_limit` seconds.

    A given `rate` or `variable_degree` stays fixed. Every trial has a new code and new blocks, and
    the search follows the average of the better trials, so no lucky one can win. The result must
    then beat the untuned design, and is measured on `seed`, which the search never uses.
    """
    started, limit = time.monotonic(), real_number("the time limit", time_limit, 0)
    check_options(None, seed, jobs)
    options: dict[str, Any] = {"rate": rate, "variable_degree": variable_degree, "mapping": mapping}
    with warnings.catch_warnings(action="ignore", category=Note):
        suited = design(problem, n=n, iterations=iterations, **options)
    options["variable_degree"] = suited.variable_degree
    start = design(problem, n=n, **options)
    start = dataclasses.replace(start, lift=lift, settings=suited.settings)
    space, seeds = _Space(start, rate is None, variable_degree is None), list[int]()
    batch = max(worker_count(jobs), 2) * max(30_000 // n, 1)

    def elapsed() -> float:
        return time.monotonic() - started

    def trial(candidate: Design, blocks: int = batch) -> Validation:
        seeds.append(seed + 1 + len(seeds))
        measured = validate(candidate, blocks=blocks, seed=seeds[-1], jobs=jobs)
        if progress:
            progress(min(elapsed() / limit, 1.0))
        return measured

    cost = trial(start).seconds_per_block * batch / min(worker_count(jobs), batch) * 1.2 + 0.1
    batches = min(max(int(0.06 * limit / cost), 1), 20)  # for each of the four closing measurements
    mean, rng = np.zeros(len(_KNOBS)), np.random.default_rng([seed, 2])
    weights = np.log(_GENERATION / 2 + 0.5) - np.log(np.arange(1, _GENERATION // 2 + 1))

    def score(point: Array) -> float | None:
        if elapsed() + (4 * batches + 2) * cost + 2 > limit:
            return None
        try:
            return _score(trial(space.at(point)))
        except InputError:
            return math.inf

    with warnings.catch_warnings(action="ignore", category=Note):
        for generation in itertools.count():
            half = rng.standard_normal((_GENERATION // 2, len(_KNOBS)))
            steps = np.vstack([half, -half])
            scores = [value for step in steps if (value := score(mean + step)) is not None]
            if len(scores) < _GENERATION:
                break
            best = steps[np.argsort(scores)[: len(weights)]]
            mean += _LEARNING / (1 + generation / 8) * (weights @ best) / weights.sum()
        winner, blocks = start, batches * batch
        with contextlib.suppress(InputError):
            if generation and _score(trial(space.at(mean), blocks)) < _score(trial(start, blocks)):
                winner = space.at(mean)
    if not generation:
        note(
            f"one trial takes {cost:.1f} s, so {limit:g} s left no room for a search; this is the "
            f"untuned design. Give a time limit of {math.ceil(60 * cost + 30)} s or more"
        )
    baseline = validate(start, blocks=blocks, seed=seed, jobs=jobs)
    measured = (
        baseline if winner is start else validate(winner, blocks=blocks, seed=seed, jobs=jobs)
    )
    return Tuning(winner.with_validation(measured), measured, baseline, tuple(seeds), elapsed())
