"""What every schedule provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from quantizer.problems.problem import Sureness
from quantizer.schedules.pace import Pace
from quantizer.schedules.plan import Plan

if TYPE_CHECKING:
    from quantizer.bp.beliefs import Beliefs


class Step(NamedTuple):
    """The progress after a sweep, and how hard the schedule is steering."""

    progress: float
    gain: float


class Schedule(ABC):
    """Drives BP on one block from no knowledge to a decision."""

    retries = False
    """Whether a short block gets several attempts by default."""

    def __init__(self, beliefs: Beliefs, plan: Plan, rng: np.random.Generator) -> None:
        self.beliefs, self.plan, self.pace = beliefs, plan, Pace(plan.pace, plan.ramp)
        self.progress = 0.0

    @staticmethod
    @abstractmethod
    def planned(chosen: Mapping[str, Any], sureness: Sureness) -> Plan:
        """The `chosen` settings, with the iterations and attempts, completed by its defaults.

        `sureness` is that of the priors at the code's full `t`.
        """

    def sweep(self, target: float, gain: float = 0.0) -> None:
        """One sweep on the way to `target`."""
        self.beliefs.sweep(gain, (self.progress + target) / 2, self.plan.thinning)

    @abstractmethod
    def advance(self, remaining: int) -> Step:
        """Run one of the `remaining` sweeps."""
