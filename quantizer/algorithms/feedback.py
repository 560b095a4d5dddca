"""The feedback algorithm: each check leans a little towards what its bits already say.

That needs messages to feed back, so a run starts with weak random priors on every bit, and
reinforces each along its marginal. Hard guesses are a worse start: they can land on poorly
connected bits, and on erasure sources two of them can contradict each other for good.
"""

import math
from collections.abc import Iterator

import numpy as np

from quantizer.algorithms.beliefs import Beliefs
from quantizer.algorithms.pace import Pace

_LEAST_SPREAD = 0.003  # well above the messages' resolution
_REFERENCE_LEVERAGE = 6.0  # the gain and the cap are stated for this leverage
_STRONGEST_TILT = 0.2


def feed_back(
    beliefs: Beliefs,
    iterations: int,
    pace: Pace,
    gain: float,
    start: float,
    finish: float,
    rng: np.random.Generator,
) -> Iterator[tuple[float, float]]:
    """Yield the progress and the tilt `beta` after each sweep.

    Reinforcement holds the pace up to progress `start`, and `beta` from there. Greedy decimation
    does so after `finish`, and while `beta` is at its cap, where a short block would deadlock.
    """
    # Weak random priors break the symmetry. They carry about a third of the first sweep's progress.
    spread = max(math.sqrt(2 * pace.target(0, iterations)), _LEAST_SPREAD)
    beliefs.add_priors(spread * rng.standard_normal(beliefs.count, np.float32))
    scale = _REFERENCE_LEVERAGE / beliefs.leverage()
    gain, cap = gain * scale, min(_STRONGEST_TILT * scale, 0.9)
    gain *= min(beliefs.count / 10_000, 1) ** 0.25  # a short block's progress is noisy
    strongest = min(max(100 / iterations, 0.3), 1.0)  # harder reinforcement overshoots a slow pace
    progress, beta, started = 0.0, 0.0, False
    for remaining in range(iterations, 0, -1):
        target, ending = pace.target(progress, remaining), progress >= finish
        started, decimating = started or progress >= start, ending or beta >= cap
        beliefs.sweep(beta)
        progress = beliefs.progress(for_decimation=decimating)
        if started and not ending:
            # A tilt moves the progress least at either end, so it is steered harder there.
            response = (4 * max(progress * (1 - progress), 0) + 0.02) ** 0.3
            beta = min(max(beta + gain * (target - progress) / response, -cap), cap)
        if progress < target and decimating:
            progress += beliefs.fix_surest(target - progress)
        elif progress < target and not started:
            beliefs.reinforce(target - progress, strongest)
            progress = beliefs.progress()
        yield progress, beta
