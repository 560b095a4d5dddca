"""What the paper's two kinds of decimation share."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from quantizer.schedules.plan import Plan
from quantizer.schedules.schedule import Schedule, Step

if TYPE_CHECKING:
    from quantizer.bp.beliefs import Beliefs


class Decimation(Schedule):
    """Makes up each sweep's shortfall from the pace by fixing bits. Its gain is recovery's."""

    def __init__(self, beliefs: Beliefs, plan: Plan, rng: np.random.Generator) -> None:
        from quantizer.schedules.recovery import Recovery

        super().__init__(beliefs, plan, rng)
        self._recovery = Recovery(beliefs) if plan.recovery else None

    @abstractmethod
    def fix(self, amount: float) -> float:
        """Fix bits to gain `amount` of progress, and return the gain."""

    def advance(self, remaining: int) -> Step:
        target = self.pace.target(self.progress, remaining)
        if self._recovery:
            self._recovery.adjust()
        self.sweep(target)
        self.progress = self.beliefs.progress(for_decimation=True)
        if self.progress < target:
            self.progress += self.fix(target - self.progress)
        return Step(self.progress, self._recovery.strength if self._recovery else 0.0)
