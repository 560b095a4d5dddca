"""The paper's greedy and probabilistic decimation."""

from collections.abc import Iterator

import numpy as np

from quantizer.algorithms.beliefs import Beliefs
from quantizer.algorithms.pace import Pace
from quantizer.algorithms.recovery import Recovery


def decimate(
    beliefs: Beliefs, iterations: int, pace: Pace, recovery: bool, rng: np.random.Generator | None
) -> Iterator[tuple[float, float]]:
    """Yield the progress and the recovery's strength after each sweep.

    Each sweep's shortfall from the pace is made up by fixing bits: the surest ones, or with `rng`,
    random ones drawn from their marginals.
    """
    recoverer = Recovery(beliefs) if recovery else None
    if rng is not None:
        order, uniforms = rng.permutation(beliefs.count), rng.random(beliefs.count)
    progress = 0.0
    for remaining in range(iterations, 0, -1):
        target = pace.target(progress, remaining)
        if recoverer:
            recoverer.adjust()
        beliefs.sweep()
        progress = beliefs.progress(for_decimation=True)
        if progress < target and rng is not None:
            count, gained = beliefs.fix_sampled(target - progress, order, uniforms)
            order, uniforms, progress = order[count:], uniforms[count:], progress + gained
        elif progress < target:
            progress += beliefs.fix_surest(target - progress)
        yield progress, recoverer.strength if recoverer else 0.0
