"""Channel outputs as likelihood ratios, in loops that compile to vector code.

NumPy's generator takes longer over a frame's noise than the decoder over the frame. These draw from
SplitMix64, whose words depend on a counter alone, and use series that are exact to float precision.
Each fills `ratios`, a row for each frame, for bits that are sent as `signs`.
"""

import math

import numpy as np
from numba import njit

from quantizer.toolkit import Array, kernel

_F, _U = np.float32, np.uint64
_SUREST = 80.0  # a larger log-likelihood ratio has no single-precision exponential
_LN2 = _F(math.log(2))
_SINE = tuple(_F((-1) ** k / math.factorial(2 * k + 1)) for k in range(5, -1, -1))
_COSINE = tuple(_F((-1) ** k / math.factorial(2 * k)) for k in range(6, -1, -1))
_EXPONENTIAL = tuple(_F(1 / math.factorial(k)) for k in range(6, -1, -1))
_ARTANH = tuple(_F(2 / (2 * k + 1)) for k in range(4, -1, -1))


@njit(inline="always")
def _word(key: np.uint64, count: int) -> np.uint64:
    word = key + _U(count) * _U(0x9E3779B97F4A7C15)
    word = (word ^ word >> _U(30)) * _U(0xBF58476D1CE4E5B9)
    word = (word ^ word >> _U(27)) * _U(0x94D049BB133111EB)
    return word ^ word >> _U(31)


@njit(fastmath=True)
def _series(coefficients: tuple, x: np.float32) -> np.float32:
    result = _F(0)
    for coefficient in coefficients:
        result = result * x + coefficient
    return result


@njit(fastmath=True, error_model="numpy")
def _log(x: np.float32) -> np.float32:
    """Of a mantissa near 1, and a power of two."""
    bits = _F(x).view(np.int32)
    power = np.int32(np.int32(bits - 0x3F3504F3) >> 23)
    mantissa = np.int32(bits - (power << 23)).view(np.float32)
    t = (mantissa - _F(1)) / (mantissa + _F(1))
    return _F(power) * _LN2 + t * _series(_ARTANH, t * t)


@njit(fastmath=True)
def _exp(x: np.float32) -> np.float32:
    x = min(max(x, _F(-_SUREST)), _F(_SUREST))
    power = np.floor(x * (_F(1) / _LN2) + _F(0.5))
    scale = np.int32((np.int32(power) + 127) << 23).view(np.float32)
    return scale * _series(_EXPONENTIAL, x - power * _LN2)


@kernel(nogil=True, fastmath=True, error_model="numpy")
def gaussian(ratios: Array, signs: Array, sigma: float, key: np.uint64) -> None:
    """By Box and Muller's transform. The noise reaches 7.3 standard deviations."""
    half = (len(signs) + 1) // 2
    normals = np.empty((2, half), np.float32)
    coarse, fine, angles = (
        np.empty(half, np.int32),
        np.empty(half, np.int32),
        np.empty(half, np.int32),
    )
    mean, spread, flat = _F(2 / sigma**2), _F(2 / sigma), normals.reshape(2 * half)
    for frame in range(len(ratios)):
        for i in range(half):
            word = _word(key, frame * half + i)
            coarse[i], fine[i], angles[i] = word >> _U(33), word >> _U(26) & _U(127), word << _U(6)
        for i in range(half):
            uniform = _F(coarse[i]) * _F(2.0**-31) + (_F(fine[i]) + _F(0.5)) * _F(2.0**-38)
            radius = np.sqrt(max(_F(-2) * _log(uniform), _F(0)))
            angle = _F(np.int32(angles[i] | 64)) * _F(math.pi * 2.0**-32)  # in the right half plane
            normals[0, i] = radius * angle * _series(_SINE, angle * angle)
            normals[1, i] = (radius if angles[i] & 64 else -radius) * _series(
                _COSINE, angle * angle
            )
        for i in range(len(signs)):
            ratios[frame, i] = _exp(mean * signs[i] + spread * flat[i])


@kernel(nogil=True, error_model="numpy")
def two_valued(
    ratios: Array, signs: Array, chance: float, hit: float, clean: float, key: np.uint64
) -> None:
    """A zero arrives with the ratio `hit` by `chance`, and otherwise with `clean`."""
    limit = np.int64(chance * 2.0**62)
    for_zero, for_one = (_F(hit), _F(clean)), (_F(1 / hit), _F(1 / clean))
    for frame in range(len(ratios)):
        for i in range(len(signs)):
            struck = np.int64(_word(key, frame * len(signs) + i) >> _U(2)) < limit
            zero = for_zero[0] if struck else for_zero[1]
            one = for_one[0] if struck else for_one[1]
            ratios[frame, i] = zero if signs[i] > 0 else one
