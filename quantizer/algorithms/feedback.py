"""The feedback algorithm: each check leans a little towards what its bits already say."""

from collections.abc import Iterator

from quantizer.algorithms.beliefs import Beliefs
from quantizer.algorithms.pace import Pace

_REFERENCE_LEVERAGE = 6.0  # the gain and the cap are stated for this leverage
_STRONGEST = 0.2


def feed_back(
    beliefs: Beliefs, iterations: int, pace: Pace, gain: float, start: float, finish: float
) -> Iterator[tuple[float, float]]:
    """Yield the progress and the tilt `beta` after each sweep.

    `beta` holds the pace. Greedy decimation does so only before progress `start` (messages begin
    at zero, with nothing to feed back), after `finish`, and while `beta` is at its cap, where a
    short block would otherwise deadlock.
    """
    scale = _REFERENCE_LEVERAGE / beliefs.leverage()
    gain, strongest = gain * scale, min(_STRONGEST * scale, 0.9)
    progress = beta = 0.0
    for remaining in range(iterations, 0, -1):
        target = pace.target(progress, remaining)
        steering = start <= progress < finish
        decimating = not steering or beta >= strongest
        beliefs.sweep(beta)
        progress = beliefs.progress(for_decimation=decimating)
        if steering:
            # A tilt moves the progress least at either end, so it is steered harder there.
            response = (4 * max(progress * (1 - progress), 0) + 0.02) ** 0.3
            beta = min(max(beta + gain * (target - progress) / response, -strongest), strongest)
        if decimating and progress < target:
            progress += beliefs.fix_surest(target - progress)
        yield progress, beta
