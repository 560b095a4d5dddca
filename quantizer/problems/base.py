"""What every source coding problem provides."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from quantizer.arrays import Array
from quantizer.errors import InputError
from quantizer.limits import MAX_SYMBOL_BITS

MAX_SIZE = 65_536


def position(flat_index: Any, shape: tuple[int, ...]) -> str:
    """An index into an array, as a user would type it."""
    return "[" + ", ".join(str(i) for i in np.unravel_index(flat_index, shape or (1,))) + "]"


def finite_numbers(values: Any, name: str) -> Array:
    """`values` as an array of real numbers, or an error with the first bad position."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be a rectangular array of numbers") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    if array.dtype.kind == "f" and not (good := np.isfinite(array)).all():
        bad = good.argmin()
        what = "NaN" if np.isnan(array.flat[bad]) else "infinity"
        raise InputError(f"{name} has {what} at index {position(bad, array.shape)}")
    return array


def integers(values: Any, name: str, least: int, most: int) -> Array:
    """`values` as integers in a range, or an error with the first bad position."""
    array = finite_numbers(values, name)
    bad = (array < least) | (array > most)
    if array.dtype.kind == "f":
        bad |= array != np.rint(array)
    if bad.any():
        raise InputError(
            f"{name} has {array.flat[bad.argmax()]} at index {position(bad.argmax(), array.shape)};"
            f" it must hold whole numbers from {least} to {most}"
        )
    return array.astype(np.min_scalar_type(most) if least >= 0 else np.int32)


class Problem(ABC):
    """A source, a finite abelian group of reconstruction symbols, and a symmetric distortion.

    The group is the product of cyclic groups of orders `moduli`. Its symbols are numbered as
    `numpy.ravel_multi_index` numbers their coordinates.
    """

    name: str
    moduli: tuple[int, ...]
    sample_shape: tuple[int, ...] = ()
    zero_distortion = False
    """Whether `t` is infinite, so that the operating point is a property of the source."""

    @property
    def definition(self) -> str | dict[str, Any]:
        """What a file stores to name this problem."""
        return self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self.definition == other.definition

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<problem {self.name}>"

    def __str__(self) -> str:
        return self.name

    @property
    def size(self) -> int:
        """The number of symbols, `M`."""
        return math.prod(self.moduli)

    @property
    def bits(self) -> int:
        """Code bits for each symbol, `K`."""
        bits = self.size.bit_length() - 1
        if self.size != 1 << bits or bits > MAX_SYMBOL_BITS:
            raise InputError(
                f"{self.name} has {self.size} symbols, and a code needs a power of two up to "
                f"{1 << MAX_SYMBOL_BITS} (2, 4, 8, 16, ...); only `bound` takes any number"
            )
        return bits

    def add(self, first: Any, second: Any) -> Array:
        """The group's sum, entry by entry."""
        result = np.zeros(np.broadcast(first, second).shape, np.int32)
        weight = 1
        for modulus in reversed(self.moduli):
            digits = np.asarray(first, np.int32) // weight + np.asarray(second, np.int32) // weight
            result += digits % modulus * weight
            weight *= modulus
        return result

    def labels(self, mapping: str | Sequence[int] | None = None) -> tuple[int, ...]:
        """The label of each symbol under `mapping`: "gray" (the default), "natural" or a list."""
        symbols = np.arange(1 << self.bits)
        if isinstance(mapping, str):
            mapping = mapping.strip().lower()
        if mapping is None or (isinstance(mapping, str) and mapping == "gray"):
            digits = [digit ^ (digit >> 1) for digit in np.unravel_index(symbols, self.moduli)]
            return tuple(np.ravel_multi_index(digits, self.moduli).tolist())
        if isinstance(mapping, str) and mapping == "natural":
            return tuple(symbols.tolist())
        try:
            words = mapping.strip("[]").split(",") if isinstance(mapping, str) else mapping
            labels = [float(word) for word in words]
        except (ValueError, TypeError, OverflowError):
            labels = []
        if sorted(labels) != symbols.tolist():
            raise InputError(
                f"the mapping must be gray, natural, or each label from 0 to {self.size - 1} once "
                f"(the label of symbol 0 first), not {mapping!r}"
            )
        return tuple(int(label) for label in labels)

    def at(self, mutual_information: float) -> Self:
        """The problem at an operating point. Only a `zero_distortion` source depends on it."""
        return self

    @property
    def information_limit(self) -> float:
        """The mutual information of the test channel as `t` grows without bound."""
        weights, costs = self.quadrature()
        ties = (costs <= costs.min(axis=1, keepdims=True)).sum(axis=1)
        return math.log2(self.size) - float(weights @ np.log2(ties))

    def shaping_loss_db(self, distortion: float, rate: float) -> float | None:
        """The gap to the Gaussian bound, where the problem has one."""
        return None

    @abstractmethod
    def quadrature(self) -> tuple[Array, Array]:
        """Weights, and rows `d(u, y)` over `u`, that stand for the source up to group shifts."""

    @abstractmethod
    def sample(self, n: int, rng: np.random.Generator) -> Array:
        """`n` draws from the source."""

    @abstractmethod
    def dither_from(self, uniforms: Array) -> Array:
        """A uniform dither, from numbers uniform on `[0, 1)` in the shape of a block."""

    @abstractmethod
    def read_dither(self, dither: Any) -> Array:
        """A caller's dither, checked."""

    @abstractmethod
    def read_source(self, samples: Any, step: float) -> Array:
        """A caller's data, checked, and in units of `step`."""

    @abstractmethod
    def reconstruct(self, symbols: Array, dither: Array) -> Array:
        """The values that dithered symbols stand for."""

    @abstractmethod
    def distortion(self, source: Array, values: Array) -> Array:
        """The distortion of each sample against its reconstruction."""

    def costs(self, source: Array, dither: Array) -> Array:
        """The distortion of each sample (row) against each symbol (column), under the dither."""
        columns = [
            self.distortion(source, self.reconstruct(np.array(symbol), dither))
            for symbol in range(self.size)
        ]
        return np.array(columns).T

    def error(self, source: Array, values: Array) -> Array | None:
        """Source minus reconstruction, modulo the period, where the problem has one."""
        return None

    def wraps(self, source: Array, values: Array) -> Array | None:
        """The whole periods between reconstruction and source, where the problem has a period."""
        return None

    def unwrap(self, values: Array, wraps: Array) -> Array:
        """Undo `wraps`."""
        raise InputError(f"{self.name} has no period, so it takes no wraps")


class DiscreteProblem(Problem):
    """A problem whose samples are integers, and whose dither is a group element."""

    @property
    def source_range(self) -> tuple[int, int]:
        """The least and the greatest sample."""
        return 0, self.size - 1

    def dither_from(self, uniforms: Array) -> Array:
        return (uniforms * self.size).astype(np.uint8)

    def read_dither(self, dither: Any) -> Array:
        return integers(dither, "the dither", 0, self.size - 1)

    def read_source(self, samples: Any, step: float) -> Array:
        if step != 1:
            raise InputError(f"{self.name} quantizes symbols, so it takes no step size")
        return integers(samples, f"the source for {self.name}", *self.source_range)

    def reconstruct(self, symbols: Array, dither: Array) -> Array:
        return self.add(symbols, dither)


class PeriodicProblem(Problem):
    """Squared error modulo a coarse lattice, for a source that is uniform over its cell."""

    volume: float

    @property
    def information_limit(self) -> float:
        return math.log2(self.size)

    def shaping_loss_db(self, distortion: float, rate: float) -> float:
        """`10 log10(2 pi e (D/N) (2^R / V)^(2/N))`, in `N` dimensions with cell volume `V`."""
        dimension = math.prod(self.sample_shape)
        density = (2**rate / self.volume) ** (2 / dimension)
        return 10 * math.log10(2 * math.pi * math.e * distortion / dimension * density)

    @abstractmethod
    def in_cell(self, uniforms: Array) -> Array:
        """Map the unit cube onto a cell of the coarse lattice."""

    def sample(self, n: int, rng: np.random.Generator) -> Array:
        return self.in_cell(rng.random((n, *self.sample_shape)))

    def dither_from(self, uniforms: Array) -> Array:
        return self.in_cell(uniforms).astype(np.float32)

    def read_dither(self, dither: Any) -> Array:
        array = finite_numbers(dither, "the dither")
        return array if array.dtype == np.float32 else array.astype(np.float64)

    def read_source(self, samples: Any, step: float) -> Array:
        array = finite_numbers(samples, "the source").astype(np.float64, copy=False)
        largest = 2.0**40 * step
        if array.size and max(array.max(), -array.min()) > largest:
            index = np.abs(array).argmax()
            raise InputError(
                f"the source has {array.flat[index]:g} at index {position(index, array.shape)}, "
                f"over 2^40 steps of {step:g}, where rounding would swamp the "
                "result; use a larger step"
            )
        return array if step == 1 else array / step

    @abstractmethod
    def wraps(self, source: Array, values: Array) -> Array: ...

    def error(self, source: Array, values: Array) -> Array:
        return source - self.unwrap(values, self.wraps(source, values))

    def distortion(self, source: Array, values: Array) -> Array:
        squares = self.error(source, values) ** 2
        return squares.sum(axis=-1) if self.sample_shape else squares
