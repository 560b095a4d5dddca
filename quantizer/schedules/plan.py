"""Settings with nothing left open."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Each field means what it does in `Settings`. A schedule ignores those it has no use for."""

    algorithm: str
    iterations: int
    attempts: int = 1
    thinning: float = 0.5
    pace: float
    ramp: float = 0.0
    t_scale: float = 1.0
    recovery: bool = False
    gain: float = 0.0
    start: float = 0.0
    finish: float = 0.0

    @property
    def sweeps(self) -> int:
        """The limit for each attempt."""
        return self.iterations // self.attempts
