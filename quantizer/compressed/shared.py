"""Values that many numbers share, and the map that says which numbers have them."""

import functools
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from quantizer.compressed.alphabets import MAX_LEVEL, table_of
from quantizer.compressed.bitstream import Reader, Writer
from quantizer.support import entropy
from quantizer.support.arrays import Array
from quantizer.support.errors import InputError

MAX_SHARED = 255


def differences(marks: Array, lag: int, kinds: int) -> Array:
    """Each mark less the one `lag` before it, modulo `kinds`. A lag of 0 changes nothing."""
    if not lag:
        return marks
    result = marks.astype(np.int16)
    result[lag:] -= marks[:-lag]
    return (result % kinds).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class Shared:
    """A number's mark is 1 more than the index of its value, or 0 if it is among the `others`.

    The map holds the marks' `differences` at `lag`, under the table of these `levels`.
    """

    values: Array
    others: int
    lag: int
    levels: Array

    @functools.cached_property
    def table(self) -> Array:
        return table_of(16 * self.levels)

    def marks(self, blocks: list[tuple[memoryview, int]]) -> Array:
        """From each block of the map, with the count of its numbers."""
        total, kinds = sum(count for _, count in blocks), len(self.levels)
        width = self.lag or total
        rows, start = np.zeros((-(-total // width), width), np.uint8), 0
        for data, count in blocks:
            decoder = entropy.Decoder(data)
            rows.reshape(-1)[start : start + count] = decoder.symbols(self.table, count)
            decoder.finish()
            start += count
        height, above = max(2**18 // width, 1), np.zeros(width if self.lag else 0, np.int64)
        for top in range(0, len(rows), height) if self.lag else ():
            sums = (above + rows[top : top + height].cumsum(axis=0, dtype=np.int64)) % kinds
            rows[top : top + height], above = sums, sums[-1]
        if total - np.count_nonzero(marks := rows.reshape(-1)[:total]) != self.others:
            raise InputError("the map of shared values disagrees with the header's count")
        return marks

    def write(self, header: Writer) -> None:
        for value in self.values:
            header.real(value)
        header.natural(self.others - 1, 6)
        header.natural(self.lag)
        header.integers(self.levels)

    @classmethod
    def read(cls, header: Reader, count: int, numbers: int) -> Self:
        values = [header.real() for _ in range(count)]
        if not all(map(math.isfinite, values)):
            raise InputError("the header holds a number that is not finite")
        others = header.natural("the numbers that are not shared", numbers - 1, 6) + 1
        lag = header.natural("the lag", numbers - 1)
        levels = header.integers("a level", count + 1, -MAX_LEVEL, MAX_LEVEL)
        return cls(np.array(values), others, lag, np.array(levels))
