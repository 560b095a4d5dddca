"""M-ary mean-squared-error quantization."""

import functools

import numpy as np

from quantizer.problems.periodic import PeriodicProblem
from quantizer.support.arrays import Array

_NODES = 48


@functools.cache
def _gauss_rule() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(_NODES)


class MeanSquaredError(PeriodicProblem):
    """A source uniform on `[0, M)`, integer symbols, and squared distance modulo `M`."""

    def __init__(self, size: int) -> None:
        self.name, self.moduli, self.volume = f"mse:{size}", (size,), float(size)

    def quadrature(self) -> tuple[Array, Array]:
        # The distortion has kinks at multiples of 1/2, so each half has its own Gauss rule.
        nodes, weights = _gauss_rule()
        points = np.concatenate([nodes + 1, nodes + 3]) / 4
        return np.tile(weights, 2) / 4, self.distortion(points[:, None], np.arange(self.size))

    def geometry(self) -> tuple[Array, Array, Array]:
        steps = self.size * np.array([[0], [1], [-1]])
        return np.arange(self.size)[:, None], steps[1:2], steps

    def in_cell(self, uniforms: Array) -> Array:
        return uniforms * self.size

    def reconstruct(self, symbols: Array, dither: Array) -> Array:
        return symbols + dither.astype(np.float64)

    def wraps(self, source: Array, values: Array) -> Array:
        return np.rint((source - values) / self.size)

    def unwrap(self, values: Array, wraps: Array) -> Array:
        return values + wraps * self.volume

    def quick_costs(self, source: Array, dither: Array) -> Array:
        from quantizer.problems.distances import squared_distances

        return squared_distances(np.array(source, float), np.array(dither, float), self.size)
