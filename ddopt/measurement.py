"""The record of a measured loss."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import scipy

from quantizer.errors import InputError, real_number, whole_number


def half_width(values: Any) -> float | None:
    """Half of the 95% Student interval for the mean; None for a single value."""
    if (count := len(values)) < 2:
        return None
    return float(
        scipy.special.stdtrit(count - 1, 0.975) * np.std(values, ddof=1) / math.sqrt(count)
    )


@dataclass(frozen=True, kw_only=True)
class Validation:
    """A measurement of one code on random blocks.

    The intervals are 95% half-widths over the blocks, so they cover the source's randomness and not
    the graph's. A loss is None where the problem has none, and an interval for a single block.

    Attributes:
        rate: The built code's true bits for each symbol.
        iterations: The most that a block used, of `iteration_limit`.
        bound_distortion: The least distortion that any code reaches at `rate`.
        seconds_per_block: On one core, without compiling and building.
    """

    n: int
    blocks: int
    edges: int
    lift: int
    rate: float
    mutual_information: float
    t: float | None
    algorithm: str
    recovery: bool
    iterations: int
    iteration_limit: int
    seed: int
    distortion: float
    distortion_ci95: float | None
    bound_distortion: float | None
    shaping_loss_db: float | None
    shaping_loss_ci95_db: float | None
    block_distortions: tuple[float, ...]
    seconds_per_block: float

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"block_distortions": list(self.block_distortions)}

    @classmethod
    def from_dict(cls, record: Any) -> Self:
        """From `to_dict`'s form, checked."""
        values: dict[str, Any] = {}
        for field in dataclasses.fields(cls):
            if not isinstance(record, Mapping) or field.name not in record:
                raise InputError(f"a validation lacks the field {field.name!r}")
            value = record[field.name]
            if field.type is int:
                value = whole_number(field.name, value, 0)
            elif field.type is float or (field.type == float | None and value is not None):
                value = real_number(field.name, value)
            elif field.name == "block_distortions":
                listed = value if isinstance(value, list) else [value]
                value = tuple(real_number("a block's distortion", item) for item in listed)
            values[field.name] = value
        return cls(**values)

    @property
    def result(self) -> str:
        """The loss, or else the distortion, with its interval."""
        if self.shaping_loss_db is not None:
            interval = self.shaping_loss_ci95_db
            spread = "" if interval is None else f" ± {interval:.4f}"
            return f"{self.shaping_loss_db:.4f}{spread} dB"
        spread = "" if self.distortion_ci95 is None else f" ± {self.distortion_ci95:.5f}"
        return f"D = {self.distortion:.5f}{spread}"

    def __str__(self) -> str:
        return (
            f"{self.result} (n = {self.n:,}, {self.iterations:,} iterations, {self.blocks} "
            f"block{'s' * (self.blocks > 1)}, seed {self.seed}, {self.algorithm})"
        )
