"""Channel outputs as log-likelihood ratios, in loops that compile to vector code.

NumPy's generator takes longer over a frame's noise than the decoder over the frame. These draw from
SplitMix64, whose words depend on a counter alone, and use series that are exact to float precision.
Each fills `llrs`, a row for each frame, for bits that are sent as `signs`.
"""

import math

import numpy as np
from numba import njit

from ddopt.ldpc.kernels.numbers import logarithm, series
from quantizer.support.arrays import Array
from quantizer.support.compiling import kernel

_F, _U = np.float32, np.uint64
_SINE = tuple(_F((-1) ** k / math.factorial(2 * k + 1)) for k in range(5, -1, -1))
_COSINE = tuple(_F((-1) ** k / math.factorial(2 * k)) for k in range(6, -1, -1))


@njit(inline="always")
def _word(key: np.uint64, count: int) -> np.uint64:
    word = key + _U(count) * _U(0x9E3779B97F4A7C15)
    word = (word ^ word >> _U(30)) * _U(0xBF58476D1CE4E5B9)
    word = (word ^ word >> _U(27)) * _U(0x94D049BB133111EB)
    return word ^ word >> _U(31)


@kernel(nogil=True, fastmath={"contract", "nnan", "nsz"}, error_model="numpy")
def gaussian(llrs: Array, signs: Array, sigma: float, key: np.uint64) -> None:
    """By Box and Muller's transform. The noise reaches 7.3 standard deviations.

    Full fast math would round it by the processor's model, and it steers the building of matrices.
    """
    half = (len(signs) + 1) // 2
    normals = np.empty((2, half), np.float32)
    coarse, fine, angles = (
        np.empty(half, np.int32),
        np.empty(half, np.int32),
        np.empty(half, np.int32),
    )
    mean, spread, flat = _F(2 / sigma**2), _F(2 / sigma), normals.reshape(2 * half)
    for frame in range(len(llrs)):
        for i in range(half):
            word = _word(key, frame * half + i)
            coarse[i], fine[i], angles[i] = word >> _U(33), word >> _U(26) & _U(127), word << _U(6)
        for i in range(half):
            uniform = _F(coarse[i]) * _F(2.0**-31) + (_F(fine[i]) + _F(0.5)) * _F(2.0**-38)
            radius = np.sqrt(max(_F(-2) * logarithm(uniform), _F(0)))
            angle = _F(np.int32(angles[i] | 64)) * _F(math.pi * 2.0**-32)  # in the right half plane
            normals[0, i] = radius * angle * series(_SINE, angle * angle)
            normals[1, i] = (radius if angles[i] & 64 else -radius) * series(_COSINE, angle * angle)
        for i in range(len(signs)):
            llrs[frame, i] = mean * signs[i] + spread * flat[i]


@kernel(nogil=True, error_model="numpy")
def two_valued(
    llrs: Array, signs: Array, chance: float, hit: float, clean: float, key: np.uint64
) -> None:
    """A zero arrives as `hit` by `chance`, and otherwise as `clean`."""
    limit, values = np.int64(chance * 2.0**62), (_F(hit), _F(clean))
    for frame in range(len(llrs)):
        for i in range(len(signs)):
            struck = np.int64(_word(key, frame * len(signs) + i) >> _U(2)) < limit
            llrs[frame, i] = signs[i] * (values[0] if struck else values[1])
