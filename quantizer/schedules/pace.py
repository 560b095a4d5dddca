"""The pace that all schedules share."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pace:
    """After a share `s` of the sweeps, the entropy `1 - P` is `(1 - s^(1/(1 - ramp)))^exponent`.

    So progress `P` starts at a speed proportional to `P^ramp`, and ends at one proportional to
    `(1 - P)^(1 - 1/exponent)`.
    """

    exponent: float
    ramp: float

    def target(self, progress: float, remaining: int) -> float:
        """The progress to reach in this sweep, of `remaining` that are left.

        Planning from what is left, and not from the start, absorbs any lag, so the run ends on
        its budget.
        """
        entropy = min(max(1 - progress, 0.0), 1.0)
        to_come = 1 - (1 - entropy ** (1 / self.exponent)) ** (1 - self.ramp)
        elapsed = 1 - to_come * (1 - 1 / remaining)
        return 1 - (1 - elapsed ** (1 / (1 - self.ramp))) ** self.exponent
