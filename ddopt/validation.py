"""Measuring a code. It trusts nothing in the quantizer but the bits, which it encodes again."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ddopt import cluster
from ddopt.building import build
from ddopt.channel import Channel, highest_information
from ddopt.measurement import Validation, half_width
from ddopt.sources import Source
from quantizer.block import block_memory, resolve, run_block, source_priors, warm_up
from quantizer.code import Code
from quantizer.errors import whole_number
from quantizer.parallel import Progress, map_blocks, worker_count
from quantizer.problems import ProblemLike
from quantizer.settings import Settings

_MAX_BLOCKS = 1_000_000


def _measure_block(
    block: int,
    code: Code,
    settings: Settings,
    seed: int,
    tick: Callable[[int], None] = lambda _: None,
) -> tuple[float, int, float]:
    """One block's distortion, iterations and seconds."""
    problem = code.problem.at(code.mutual_information)
    rng = np.random.default_rng([seed, 1, block])
    source = problem.sample(code.n, rng)
    priors = source_priors(code, source, code.dither, settings)
    warm_up(code, settings)
    started = time.perf_counter()
    result = run_block(code, priors, code.scrambling, settings, rng, tick)
    seconds = time.perf_counter() - started
    values = problem.reconstruct(code.encode(result.bits), code.dither)
    return float(problem.distortion(source, values).mean()), result.iterations, seconds


def _summarise(
    code: Code, settings: Settings, seed: int, results: list[tuple[float, int, float]]
) -> Validation:
    problem = code.problem
    distortions, iterations, seconds = zip(*results, strict=True)
    distortion, interval = float(np.mean(distortions)), half_width(distortions)
    loss = problem.shaping_loss_db(distortion, code.rate)
    loss_interval = None
    if loss is not None and interval is not None:
        loss_interval = 10 / math.log(10) * interval / distortion
    reachable = code.rate < highest_information(problem)
    return Validation(
        n=code.n,
        blocks=len(results),
        edges=code.edges,
        lift=code.lift,
        rate=code.rate,
        mutual_information=code.mutual_information,
        t=code.t and code.t * (settings.t_scale or 1),
        algorithm=str(settings.algorithm),
        recovery=bool(settings.recovery),
        iterations=max(iterations),
        iteration_limit=settings.iterations,
        seed=seed,
        distortion=distortion,
        distortion_ci95=interval,
        bound_distortion=Channel.at_information(problem, code.rate).distortion
        if reachable
        else None,
        shaping_loss_db=loss,
        shaping_loss_ci95_db=loss_interval,
        block_distortions=distortions,
        seconds_per_block=float(np.mean(seconds)),
    )


def check_options(blocks: int | None, seed: int, jobs: int | None, **settings: Any) -> None:
    """Refuse bad options before any long work."""
    whole_number("blocks", 1 if blocks is None else blocks, 1, _MAX_BLOCKS)
    whole_number("the seed", seed, 0)
    worker_count(jobs)
    Settings().updated(**settings)


def validate(
    design: Source,
    n: int | None = None,
    *,
    iterations: int | None = None,
    blocks: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    algorithm: str | None = None,
    recovery: bool | None = None,
    mutual_information: float | None = None,
    t: float | None = None,
    lift: int | None = None,
    problem: ProblemLike | None = None,
    mapping: Any = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Build a code (or take the one given), quantize random blocks, and measure the distortion.

    Args:
        n, iterations: By default the design's own, or 100,000 and 1,000. The limit is hard.
        blocks: By default 6, and more when they are short.
        seed: Decides the code and the blocks, whatever `jobs` and `scheduler` are.
        jobs: Cores to use; by default all.
        scheduler: The address of a Dask scheduler, to run the blocks there.
    """
    check_options(blocks, seed, jobs, iterations=iterations, algorithm=algorithm)
    code = build(
        design,
        n,
        lift=lift,
        seed=seed,
        problem=problem,
        mapping=mapping,
        mutual_information=mutual_information,
        t=t,
        iterations=iterations,
        algorithm=algorithm,
    )
    settings, seed = resolve(code.settings.updated(recovery=recovery)), int(seed)
    count = int(blocks or min(max(200_000 // code.n, 6), 200))
    if scheduler is None:

        def work(block: int, tick: Callable[[int], None]) -> tuple[float, int, float]:
            return _measure_block(block, code, settings, seed, tick)

        results = map_blocks(work, count, settings.iterations, block_memory(code), jobs, progress)
    else:
        finished = {}
        shared = code, settings, seed
        for block, result in cluster.on_dask(scheduler, _measure_block, range(count), *shared):
            finished[block] = result
            if progress:
                progress(len(finished) / count)
        results = [finished[block] for block in range(count)]
    return _summarise(code, settings, seed, results)
