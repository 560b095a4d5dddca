"""Reinforced BP: soft decimation of every bit at once. It suits erasure sources.

There, feedback has nothing to tilt, because each prior is certain or flat, and two hard guesses
made in one sweep can contradict each other for good. Soft guesses settle such conflicts.
"""

from collections.abc import Iterator

import numpy as np

from quantizer.algorithms.beliefs import Beliefs
from quantizer.algorithms.pace import Pace

_SEED_SPREAD = 0.02  # of the random log-likelihood ratios that break the symmetry
_STRONGEST = 0.3


def reinforce(
    beliefs: Beliefs, iterations: int, pace: Pace, finish: float, rng: np.random.Generator
) -> Iterator[tuple[float, float]]:
    """Yield the progress and the strength after each sweep.

    Each bit's own prior grows along its marginal, just enough to hold the pace. Greedy decimation
    takes over at progress `finish`.
    """
    beliefs.add_priors(_SEED_SPREAD * rng.standard_normal(beliefs.count))
    progress = 0.0
    for remaining in range(iterations, 0, -1):
        target, ending, strength = pace.target(progress, remaining), progress >= finish, 0.0
        beliefs.sweep()
        progress = beliefs.progress(for_decimation=ending)
        if progress < target and ending:
            progress += beliefs.fix_surest(target - progress)
        elif progress < target:
            strength = beliefs.reinforce(target - progress, _STRONGEST)
            progress = beliefs.progress()
        yield progress, strength
