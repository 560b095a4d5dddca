"""Numbers as whole keys, coded one by one under a histogram whose bins fit any law.

The bins are the leaves of a binary tree over the keys' bits. A key is sent as its bin, and then as
the low bits that place it there.
"""

import bisect
import functools
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from quantizer.compressed.bitstream import Reader, Writer
from quantizer.support import entropy
from quantizer.support.arrays import Array
from quantizer.support.errors import InputError

FLOATS = ("f8", "f4", "f2")
MAX_BINS, MAX_ROOT = 2**16, 2**18


@dataclass(frozen=True)
class Scale:
    """A small key counts steps. A larger one, or any if `step` is 0, holds a float's own bits."""

    kind: str
    step: float

    @property
    def _steps(self) -> int:
        """Past so many, floats of this kind lie about a step apart."""
        return 2 ** int(np.finfo(self.kind).nmant) if self.step else 0

    def keys(self, numbers: Array) -> Array:
        sizes = np.abs(numbers)
        with np.errstate(all="ignore"):
            steps = np.rint(sizes / self.step)
            bits = sizes.astype(self.kind).view(f"i{self.kind[1]}").astype(np.int64)
        small = steps < self._steps
        keys = np.where(small, np.where(small, steps, 0).astype(np.int64), bits + self._steps)
        return np.where(numbers < 0, -keys, keys)

    def numbers(self, keys: Array) -> Array:
        """NaN for a key that stands for no number."""
        sizes, whole = np.abs(keys), f"i{self.kind[1]}"
        bits = np.clip(sizes - self._steps, 0, np.iinfo(whole).max)
        with np.errstate(all="ignore"):
            floats = bits.astype(whole).view(self.kind).astype(float)
            values = np.where(sizes < self._steps, sizes * self.step, floats)
        return np.where(sizes < 0, np.nan, np.where(keys < 0, -values, values))


def unsigned(keys: Array, depth: int) -> Array:
    """Keys of `depth` bits, counted from the least."""
    return keys.view(np.uint64) + np.uint64(1 << depth - 1)


@dataclass(frozen=True, eq=False)
class Histogram:
    """Bin `j` has the `2^widths[j]` unsigned keys from `starts[j]`, and the weight `roots[j]^2`.

    The last of the `roots` is the escape's, which is a bin of all `depth` bits.
    """

    scale: Scale
    depth: int
    starts: Array
    widths: Array
    roots: Array

    @functools.cached_property
    def _table(self) -> Array:
        return entropy.frequencies(self.roots**2)

    @functools.cached_property
    def _bins(self) -> tuple[Array, Array]:
        return np.append(self.starts, np.uint64(0)), np.append(self.widths, self.depth)

    def pack(self, numbers: Array) -> bytes:
        keys, (starts, widths) = unsigned(self.scale.keys(numbers), self.depth), self._bins
        spans = np.array([2**width - 1 for width in range(65)], np.uint64)
        bins = (np.searchsorted(self.starts, keys, side="right") - 1) % len(starts)
        bins[keys - starts[bins] > spans[widths[bins]]] = len(self.starts)
        lows, widths = keys - starts[bins], widths[bins]
        raw = [(lows[widths == width], width) for width in np.unique(widths).tolist()]
        return entropy.encode([(bins, self._table), *raw])

    def unpack(self, data: bytes | memoryview, count: int) -> Array:
        decoder = entropy.Decoder(data)
        bins = decoder.symbols(self._table, count)
        keys, widths = (side[bins] for side in self._bins)
        for width in np.unique(widths).tolist():
            keys[widths == width] += decoder.numbers(width, int((widths == width).sum()))
        decoder.finish()
        return self.scale.numbers((keys - np.uint64(1 << self.depth - 1)).view(np.int64))

    def write(self, header: Writer) -> None:
        header.natural(FLOATS.index(self.scale.kind))
        header.fixed(int(self.scale.step != 0), 1)
        if self.scale.step:
            header.real(self.scale.step)
        header.fixed(self.depth - 1, 6)
        starts, widths = self.starts.tolist(), self.widths.tolist()

        def node(first: int, last: int, free: int) -> None:
            own = (starts[first] ^ starts[last]).bit_length() if first < last else widths[first]
            header.natural(free - own)
            if free > own:
                header.fixed(starts[first] % 2**free >> own, free - own)
            if own:
                header.fixed(int(first < last), 1)
            if first < last:
                upper = bisect.bisect_left(starts, starts[last] >> own - 1 << own - 1, first, last)
                node(first, upper - 1, own - 1)
                node(upper, last, own - 1)

        node(0, len(starts) - 1, self.depth)
        header.integers(self.roots)

    @classmethod
    def read(cls, header: Reader) -> Self:
        kind = FLOATS[header.natural("the kind of float", len(FLOATS) - 1)]
        if not 0 <= (step := header.real() if header.fixed(1) else 0.0) < math.inf:
            raise InputError("the header's step is negative or not finite")
        depth, starts, widths = header.fixed(6) + 1, [], []
        waiting = [(0, depth)]
        while waiting:
            start, free = waiting.pop()
            own = free - header.natural("the bits that a node fixes", free)
            start += header.fixed(free - own) << own
            if own and header.fixed(1):
                waiting += [(start + (1 << own - 1), own - 1), (start, own - 1)]
            else:
                starts.append(start)
                widths.append(own)
            if len(starts) > MAX_BINS:
                raise InputError(f"the header claims more than {MAX_BINS:,} bins")
        roots = header.integers("a bin's weight", len(starts) + 1, 0, MAX_ROOT)
        bins = np.array(starts, np.uint64), np.array(widths), np.array(roots)
        return cls(Scale(kind, step), depth, *bins)
