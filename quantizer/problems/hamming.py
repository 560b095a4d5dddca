"""A uniform M-ary source under Hamming distortion."""

import numpy as np

from quantizer.problems.discrete import DiscreteProblem
from quantizer.sources.finite import MAX_SYMBOLS, FiniteSource
from quantizer.sources.source import Source
from quantizer.support.arrays import Array


class Hamming(DiscreteProblem):
    """The distortion is 1 for a wrong symbol and 0 for the right one."""

    def __init__(self, size: int) -> None:
        self.name, self.moduli = f"hamming:{size}", (size,)

    def quadrature(self) -> tuple[Array, Array]:
        return np.ones(1), self.distortion(np.zeros((1, 1)), np.arange(self.size))

    def as_source(self) -> Source | None:
        return FiniteSource.hamming(str(self.size)) if self.size <= MAX_SYMBOLS else None

    def law(self) -> tuple[Array, Array]:
        return np.arange(self.size), np.full(self.size, 1 / self.size)

    def sample(self, n: int, rng: np.random.Generator) -> Array:
        return rng.integers(self.size, size=n, dtype=np.int32)

    def distortion(self, source: Array, values: Array) -> Array:
        return (source != values).astype(float)

    def quick_costs(self, source: Array, dither: Array) -> Array:
        right = (source.astype(np.uint8) - dither.astype(np.uint8)) & np.uint8(self.size - 1)
        return (right != np.arange(self.size, dtype=np.uint8)[:, None]).astype(np.float32)
