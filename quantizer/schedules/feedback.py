"""The feedback algorithm: each check leans a little towards what its bits already say.

That needs messages to feed back, so a run starts with weak random priors on every bit, and
reinforces each along its marginal. Hard guesses are a worse start: they can land on poorly
connected bits, and on erasure sources two of them can contradict each other for good.

Near the top of the rate range the priors are almost certain, and no tilt moves them. There each bit
leans towards its own marginal too. Like the tilt, that is never kept, so a wrong lead can fade.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from quantizer.problems.problem import Sureness
from quantizer.schedules.plan import Plan
from quantizer.schedules.schedule import Schedule, Step

if TYPE_CHECKING:
    from quantizer.bp.beliefs import Beliefs

_MARGIN, _MARGIN_SWEEPS = 0.005, 10  # the progress left to decimation: this, or 10 sweeps' worth
_LEAST_SPREAD = 0.003  # of the random priors; well above the messages' resolution
_REFERENCE_LEVERAGE = 6.0  # the gain and the cap are stated for this leverage
_STRONGEST_TILT = 0.2  # past it, a short block locks onto its own messages
_LEAST_LEVERAGE = 2.5  # below it a tilt has too little grip, so the bits lean as well
_LEANING = 0.3  # their strength for each unit of tilt, where the tilt has no grip at all
# Saturated messages cannot tell a cheap error from a ruinous one. So a lead past the first figure
# is squeezed into the room above it, and the room shrinks as the worst errors cost more.
_SOFT_LEAD, _ROOM, _STAKES_POWER = 3.0, 4.7, 0.18
# Where a random symbol costs ten times the saturation, one bit forced too early spoils a block. The
# run then ends more slowly, leaves less to decimation, and softens more, the more so if hurried.
_WARY_PACE, _WARY_MARGIN, _WARY_SOFTENING, _HURRIED = 2.4, 0.02, 0.17, 300
_WARY_THINNING = 0.8  # there a stale message is costly too, so fewer checks sit a sweep out
_QUIET_BITS, _NOISE_POWER = 10_000, 0.25  # with fewer bits progress is noisy, so the gain is less
_REINFORCING_SWEEPS, _WEAKEST_LIMIT = 100, 0.3  # harder reinforcement overshoots a slow pace
_WATCHED_BITS, _WATCHED_PER_SWEEP = (
    8000,
    10,
)  # the progress is read from a sample, unless the bits lean
_RESPONSE_FLOOR, _RESPONSE_POWER = 0.02, 0.3  # a tilt moves the progress least at either end


class Feedback(Schedule):
    """Holds the pace by reinforcement up to progress `start`, and by the tilt `beta` from there.

    Greedy decimation does so after `finish`, and while `beta` is at its cap, where a short block
    would deadlock.
    """

    retries = True

    def __init__(self, beliefs: Beliefs, plan: Plan, rng: np.random.Generator) -> None:
        super().__init__(beliefs, plan, rng)
        # Weak random priors break the symmetry. They carry a third of the first sweep's progress.
        spread = max(math.sqrt(2 * self.pace.target(0, plan.sweeps)), _LEAST_SPREAD)
        beliefs.start(spread, rng)
        leverage = beliefs.leverage()
        scale = _REFERENCE_LEVERAGE / max(leverage, _LEAST_LEVERAGE)
        self._leaning = _LEANING * max(1 - leverage / _LEAST_LEVERAGE, 0)
        watched = (
            beliefs.count if self._leaning else _WATCHED_BITS + _WATCHED_PER_SWEEP * plan.sweeps
        )
        self._stride = max(beliefs.count // watched, 1)
        self._cap = _STRONGEST_TILT * scale
        self._gain = plan.gain * scale * min(beliefs.count / _QUIET_BITS, 1) ** _NOISE_POWER
        self._strongest = min(max(_REINFORCING_SWEEPS / plan.sweeps, _WEAKEST_LIMIT), 1.0)
        self._beta, self._started = 0.0, False

    @staticmethod
    def planned(chosen: Mapping[str, Any], sureness: Sureness) -> Plan:
        iterations, lead, t_scale = chosen["iterations"] // chosen["attempts"], sureness.lead, 1.0
        if lead > _SOFT_LEAD:
            room = _ROOM * max(sureness.stakes, 1) ** -_STAKES_POWER
            t_scale = (_SOFT_LEAD + room * math.tanh((lead - _SOFT_LEAD) / room)) / lead
        ruin = min(sureness.ruin(t_scale), 1)
        margin = min(_MARGIN, _MARGIN_SWEEPS / iterations)
        defaults = {
            "t_scale": t_scale
            * (1 - _WARY_SOFTENING * ruin * min(_HURRIED / iterations, 1) ** 0.4),
            "pace": 1.9 + _WARY_PACE * ruin,
            "ramp": 0.35,
            "thinning": Plan.thinning * t_scale * (1 - _WARY_THINNING * ruin),
            "gain": 2.0,
            "start": margin / 2,
            "finish": 1 - margin * _WARY_MARGIN**ruin,
        }
        return Plan(**{**defaults, **chosen, "recovery": False})

    def advance(self, remaining: int) -> Step:
        beliefs, cap = self.beliefs, self._cap
        target = self.pace.target(self.progress, remaining)
        ending = self.progress >= self.plan.finish
        self._started |= self.progress >= self.plan.start
        decimating = ending or self._beta >= cap
        if self._leaning:
            beliefs.lean(self._leaning * self._beta)
        self.sweep(target, self._beta)
        progress = beliefs.progress(for_decimation=decimating, stride=self._stride)
        if self._started and not ending:
            response = (4 * max(progress * (1 - progress), 0) + _RESPONSE_FLOOR) ** _RESPONSE_POWER
            steered = self._beta + self._gain * (target - progress) / response
            self._beta = min(max(steered, 0.0), cap)
        if progress < target and decimating:
            progress += beliefs.fix_surest(target - progress)
        elif progress < target and not self._started:
            beliefs.reinforce(target - progress, self._strongest)
            progress = beliefs.progress(stride=self._stride)
        self.progress = progress
        return Step(progress, self._beta)
