"""The decoders' two kinds of arithmetic.

Each has `landmarks`: an erased bit, a certain 0, and the two ends of what counts as a tie.
"""

from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from quantizer.support.arrays import Array


class _Numbers:
    landmarks: ClassVar[tuple]

    def count_wrong(self, totals: Array, words: Array) -> Array:
        """Each frame's bits that differ from its word or are tied. One word may serve for all."""
        from quantizer.parity.numbers import count_wrong

        return count_wrong(totals, words, *self.landmarks[2:])


@dataclass(frozen=True)
class SumProduct(_Numbers):
    """On likelihood ratios in single precision."""

    dtype: ClassVar = np.float32
    landmarks: ClassVar = tuple(np.array([1, np.inf, 1 - 2**-17, 1 + 2**-17], np.float32))
    rule: ClassVar = (0,)

    def from_llrs(self, llrs: Array) -> Array:
        from quantizer.parity.numbers import to_ratios

        to_ratios(llrs.ravel(), (ratios := np.empty(llrs.shape, np.float32)).ravel())
        return ratios

    def to_llrs(self, totals: Array, llrs: Array) -> None:
        from quantizer.parity.numbers import from_ratios

        from_ratios(totals.ravel(), *self.landmarks[2:], llrs.ravel())


@dataclass(frozen=True)
class MinSum(_Numbers):
    """On log-likelihood ratios in 8 bits. `scale` is in sixteenths, and the others in steps."""

    dtype: ClassVar = np.int8
    landmarks: ClassVar = tuple(np.array([0, 127, 0, 0], np.int8))

    scale: int = 16
    offset: int = 0
    correction: int = 0

    @property
    def rule(self) -> tuple[int, ...]:
        return self.scale, self.offset, self.correction

    def from_llrs(self, llrs: Array) -> Array:
        from quantizer.parity.numbers import to_steps

        to_steps(llrs.ravel(), (values := np.empty(llrs.shape, np.int8)).ravel())
        return values

    def to_llrs(self, totals: Array, llrs: Array) -> None:
        from quantizer.parity.numbers import from_steps

        from_steps(totals.ravel(), llrs.ravel())


Arithmetic: TypeAlias = SumProduct | MinSum
