"""A user's own samples as a source."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from quantizer.sources.scalar import ScalarSource
from quantizer.support.arrays import Array
from quantizer.support.checks import as_array, finite_numbers, integers
from quantizer.support.errors import InputError
from quantizer.support.fields import Fields

_MAX_VALUES = 4096
_PER_SPREAD = 128  # bins in the typical distance from the median
_LEAST_BINS, _LEAST_ATOMS = 200, 64  # across the values, however far apart their clusters lie
_LARGEST = 1e100


def merged(
    values: Array, weights: Array | None, spacing: float, centre: float = 0.0
) -> tuple[Array, Array]:
    """The centroids and weights of the occupied bins of that width, in rising order.

    One bin lies around `centre`. A value that is alone in its bin stays exact.
    """
    steps = np.rint((values - math.fmod(centre, spacing)) / spacing)
    _, first, bins = np.unique(steps, return_index=True, return_inverse=True)
    totals, offsets = np.bincount(bins, weights), values - values[first][bins]
    moments = np.bincount(bins, offsets if weights is None else offsets * weights)
    return values[first] + moments / totals, totals


def _width(values: Array, parts: int) -> float:
    """What one of so many equal parts of the rising values spans, where they lie close.

    Unlike a deviation, it does not grow with the distance to an outlier or to another cluster.
    """
    borders = np.unique(values[np.linspace(0, len(values) - 1, parts + 1).astype(int)])
    return float(np.quantile(np.diff(borders), 0.25, method="lower"))


class Sampled(ScalarSource):
    """Squared error on a histogram: distinct `values`, and the `counts` of samples at each."""

    def __init__(self, definition: Mapping[str, Any]) -> None:
        fields = Fields(definition, "kind", "name", "values", "counts")
        values = finite_numbers(fields["values"], "'values'").astype(float)
        counts = integers(fields["counts"], "'counts'", 1, 2**53).astype(np.int64)
        if values.ndim != 1 or values.shape != counts.shape or not 2 <= len(values) <= _MAX_VALUES:
            raise InputError(
                f"'values' and 'counts' must be lists of one length, 2 to {_MAX_VALUES}"
            )
        if (np.diff(values) <= 0).any() or not 1 / _LARGEST < np.ptp(values) < _LARGEST:
            raise InputError("'values' must rise, over a range between 1e-100 and 1e100")
        self.name, self._values, self._counts = fields.name("samples"), values, counts
        self._weights = counts / counts.sum()
        self.entropy = -float(self._weights @ np.log2(self._weights))
        self.mode = float(self.quantile(np.array(0.5)))
        self.spread = math.sqrt(self._weights @ (values - self._weights @ values) ** 2)
        self._widest_atom = _width(values, _LEAST_ATOMS)

    @classmethod
    def of(cls, samples: Any, name: str = "samples") -> Self:
        """Samples that lie very close together are merged, so that a design file stays small."""
        data = as_array(samples, "the data to fit")
        if data.dtype.kind == "c":
            raise InputError("the data to fit is complex; give its real and imaginary parts")
        data = finite_numbers(data, "the data to fit").astype(float).ravel()
        values, counts = np.unique(data, return_counts=True)
        if len(values) < 2:
            raise InputError("the data to fit needs at least two different values")
        centre = np.median(data)
        spacing = np.median(np.abs(data[data != centre] - centre)) / _PER_SPREAD
        spacing = min(spacing, _width(values, _LEAST_BINS))
        while len(values) > _MAX_VALUES:
            values, counts = merged(data, None, spacing, centre)
            spacing *= 1.5
        return cls({"name": name, "values": values, "counts": counts})

    @property
    def definition(self) -> dict[str, Any]:
        lists = {"values": self._values.tolist(), "counts": self._counts.tolist()}
        return {"kind": "samples", "name": self.name, **lists}

    def quantile(self, shares: Array) -> Array:
        return self._values[np.searchsorted(np.cumsum(self._weights)[:-1], shares)]

    def law(self) -> tuple[Array, Array]:
        """The samples that occur, rising, and their probabilities."""
        return self._values, self._weights

    def spacing(self, t: float) -> float:
        return min(super().spacing(t), self._widest_atom)

    def atoms(self, t: float) -> tuple[Array, Array]:
        return merged(self._values, self._weights, self.spacing(t), self.mode)
