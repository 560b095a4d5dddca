"""What problems with integer samples share."""

from typing import Any

import numpy as np

from quantizer.problems.problem import Problem
from quantizer.support.arrays import Array
from quantizer.support.checks import integers
from quantizer.support.errors import InputError


class DiscreteProblem(Problem):
    """A problem whose samples are integers, and whose dither is a group element."""

    @property
    def source_range(self) -> tuple[int, int]:
        """The least and the greatest sample."""
        return 0, self.size - 1

    @property
    def least_distortion(self) -> float:
        return float(self.quadrature()[1].min())

    @property
    def resolution(self) -> float:
        return float(np.diff(np.unique(self.quadrature()[1])).min())

    def law(self) -> tuple[Array, Array]:
        """The samples that occur, rising, and their probabilities."""
        raise InputError(f"{self.name} has no list of its samples")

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
