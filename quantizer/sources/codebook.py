"""Points in `2^K` subsets. The LDGM code chooses the subset, and an entropy coder the point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from quantizer.sources.source import Source
from quantizer.support import entropy
from quantizer.support.arrays import Array, frozen
from quantizer.support.checks import integers, real_number
from quantizer.support.errors import InputError
from quantizer.support.fields import Fields
from quantizer.support.limits import MAX_SYMBOL_BITS


@dataclass(frozen=True, eq=False)
class Codebook:
    """`tables[u][j] / 2^24` is `q(j|u)`, the mass of the rising `points[u][j]` in its subset.

    A sample `y` takes the point of least `d(y, x) - ln(q) / t`, and that is the subset's cost.
    """

    t: float
    points: tuple[Array, ...]
    tables: tuple[Array, ...]

    @classmethod
    def of(cls, t: float, points: Sequence[Array], masses: Sequence[Array]) -> Self:
        tables = (entropy.frequencies(np.rint(2**36 * mass / mass.sum())) for mass in masses)
        return cls(t, tuple(map(frozen, points)), tuple(map(frozen, tables)))

    @classmethod
    def from_dict(cls, record: Any, source: Source) -> Self:
        fields = Fields(record, "t", "points", "frequencies")
        points = [source.read_points(part) for part in fields.tables("points")]
        tables = [
            integers(part, "a frequency", 1, entropy.TOTAL).astype(np.int64)
            for part in fields.tables("frequencies")
        ]
        if len(points) != len(tables) or len(points) not in 2 << np.arange(MAX_SYMBOL_BITS):
            raise InputError("a codebook needs points and frequencies for 2, 4, 8, ... subsets")
        for u, (part, table) in enumerate(zip(points, tables, strict=True)):
            if part.ndim != 1 or part.shape != table.shape or (np.diff(part) <= 0).any():
                raise InputError(f"subset {u} needs rising points, with a frequency for each")
            if table.sum() != entropy.TOTAL:
                raise InputError(f"the frequencies of subset {u} must sum to {entropy.TOTAL}")
        return cls(
            real_number("t", fields["t"], 0), tuple(map(frozen, points)), tuple(map(frozen, tables))
        )

    def to_dict(self) -> dict[str, Any]:
        lists = ([part.tolist() for part in side] for side in (self.points, self.tables))
        return {"t": self.t, **dict(zip(("points", "frequencies"), lists, strict=True))}

    def listed(self) -> tuple[Array, Array, Array]:
        """Every point, its subset, and its frequency there out of 2^24."""
        subsets = np.repeat(np.arange(len(self.points)), list(map(len, self.points)))
        return np.concatenate(self.points), subsets, np.concatenate(self.tables)

    def side_bits(self, subset: int) -> Array:
        """`-log2 q(j|u)`."""
        return np.log2(entropy.TOTAL / self.tables[subset])

    def choose(self, source: Source, samples: Array, subset: int) -> Array:
        """Each sample's point in the subset."""
        penalties = self.side_bits(subset) * math.log(2) / self.t
        return source.cheapest(samples, self.points[subset], penalties)

    def charges(self, source: Source, samples: Array) -> tuple[Array, Array]:
        """The distortion and the side bits of each sample (row) in each subset (column)."""
        chosen = [self.choose(source, samples, u) for u in range(len(self.points))]
        distortions = [source.distortion(samples, self.points[u][j]) for u, j in enumerate(chosen)]
        return np.array(distortions).T, np.array(
            [self.side_bits(u)[j] for u, j in enumerate(chosen)]
        ).T
