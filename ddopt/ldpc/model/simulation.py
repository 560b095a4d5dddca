"""Measured error rates. A point holds counts, and its rates follow from them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ddopt.ldpc.model.code import Code
from ddopt.ldpc.model.design import Design
from ddopt.theory.intervals import burst_interval, share_interval

if TYPE_CHECKING:
    import pandas

_FIELDS = (
    *("ebn0_db", "noise", "frames", "frame_errors", "fer", "fer_ci95", "fer_low", "fer_high"),
    *("bit_errors", "ber", "ber_ci95", "ber_low", "ber_high", "mean_iterations"),
)


@dataclass(frozen=True)
class Point:
    """The frames at one noise, in `Simulation.points`.

    A 95% interval runs from `*_low` to `*_high`, and `*_ci95` is its longer side.

    Attributes:
        bit_errors: Among all `n` bits of each frame. A bit left undecided counts as one.
        squared_errors, most_errors: The sum of squares, and the largest, of the frames' bit errors.
        iterations: Of all the frames together.

    A thousand frames with no error show only that the rate is below 0.0037:

    >>> from ddopt import ldpc
    >>> point = ldpc.Point(noise=0.3, ebn0_db=None, n=500, frames=1000, frame_errors=0)
    >>> point.fer, round(point.fer_high, 4)
    (0.0, 0.0037)
    """

    noise: float
    ebn0_db: float | None
    n: int
    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    squared_errors: int = 0
    most_errors: int = 0
    iterations: int = 0

    @property
    def fer(self) -> float:
        """The frame error rate, `frame_errors / frames`."""
        return self.frame_errors / self.frames

    @property
    def fer_low(self) -> float:
        """The lower end of Clopper and Pearson's interval for `fer`."""
        return share_interval(self.frame_errors, self.frames)[0]

    @property
    def fer_high(self) -> float:
        """The upper end of Clopper and Pearson's interval for `fer`."""
        return share_interval(self.frame_errors, self.frames)[1]

    @property
    def fer_ci95(self) -> float:
        """The longer side of the interval for `fer`."""
        return max(self.fer_high - self.fer, self.fer - self.fer_low)

    @property
    def ber(self) -> float:
        """The bit error rate, `bit_errors / (frames n)`."""
        return self.bit_errors / self.frames / self.n

    def _ber_interval(self) -> tuple[float, float]:
        """Errors come by the frame. With none seen, all that is known is that BER <= FER."""
        if not self.bit_errors:
            return 0.0, self.fer_high
        counts = self.bit_errors, self.squared_errors, self.most_errors, self.frame_errors
        low, high = burst_interval(*counts, self.frames)
        return low / self.n, min(high / self.n, self.fer_high)

    @property
    def ber_low(self) -> float:
        """The lower end of the interval for `ber`, which allows for errors coming by the frame."""
        return self._ber_interval()[0]

    @property
    def ber_high(self) -> float:
        """The upper end of the interval for `ber`. With no error seen, it is `fer_high`."""
        return self._ber_interval()[1]

    @property
    def ber_ci95(self) -> float:
        """The longer side of the interval for `ber`."""
        return max(self.ber_high - self.ber, self.ber - self.ber_low)

    @property
    def mean_iterations(self) -> float:
        """The iterations that a frame took, on average."""
        return self.iterations / self.frames

    def to_dict(self) -> dict[str, Any]:
        """The noise, the counts, and the rates with their intervals, as JSON holds them."""
        return {name: getattr(self, name) for name in _FIELDS}


@dataclass(frozen=True)
class Simulation:
    """What `ddopt.ldpc.simulate` measured.

    Attributes:
        design: The code's realised degrees on the channel, which give the threshold.
        iterations: The limit for each frame.

    >>> from ddopt import ldpc
    >>> result = ldpc.simulate("regular:3,6", "bec", noise=0.6, n=1000, frames=20)
    >>> round(result.threshold, 3), result.capacity_threshold
    (0.429, 0.5)
    >>> result.to_frame()[["noise", "frames", "fer"]]
       noise  frames  fer
    0    0.6      20  1.0
    """

    code: Code
    design: Design
    iterations: int
    seed: int
    points: tuple[Point, ...]

    @property
    def threshold(self) -> float | None:
        """Of the code's degrees. None with variable nodes of degree 1, where they do not say."""
        return None if 1 in self.design.lambda_ else self.design.threshold

    @property
    def capacity_threshold(self) -> float:
        """The noise at which the capacity is the code's true rate."""
        return self.design.family.noise_at(1 - self.code.rate)

    def _about(self) -> dict[str, Any]:
        about: dict[str, Any] = {"channel": self.design.family.name}
        about |= {
            name: getattr(self.code, name) for name in ("n", "lift", "punctured", "rank", "rate")
        }
        return about | {"iterations": self.iterations, "seed": self.seed}

    def to_dict(self) -> dict[str, Any]:
        """The code's sizes, the thresholds and the points, as JSON holds them."""
        limits = {"threshold": self.threshold, "capacity_threshold": self.capacity_threshold}
        return self._about() | limits | {"points": [point.to_dict() for point in self.points]}

    def rows(self) -> list[dict[str, Any]]:
        """A row for each point, with how it was measured."""
        return [point.to_dict() | self._about() for point in self.points]

    def to_frame(self) -> pandas.DataFrame:
        """`rows`, as a table."""
        import pandas

        return pandas.DataFrame(self.rows())
