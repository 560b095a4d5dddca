"""Between log-likelihood ratios and the decoders' own numbers, in loops that become vector code.

The series are exact to single precision.
"""

import math

import numpy as np
from numba import njit

from quantizer.parity.scales import STEPS, SUREST
from quantizer.support.arrays import Array
from quantizer.support.compiling import kernel

_F = np.float32
_LN2 = _F(math.log(2))
_EXPONENTIAL = tuple(_F(1 / math.factorial(k)) for k in range(6, -1, -1))
_ARTANH = tuple(_F(2 / (2 * k + 1)) for k in range(4, -1, -1))
_FINITE = {"contract", "nnan", "nsz"}  # infinite values do come in


@njit(fastmath={"contract"})
def series(coefficients: tuple, x: np.float32) -> np.float32:
    result = _F(0)
    for coefficient in coefficients:
        result = result * x + coefficient
    return result


@njit(fastmath=_FINITE, error_model="numpy")
def logarithm(x: np.float32) -> np.float32:
    """Of a mantissa near 1, and a power of two."""
    bits = _F(x).view(np.int32)
    power = np.int32(np.int32(bits - 0x3F3504F3) >> 23)
    mantissa = np.int32(bits - (power << 23)).view(np.float32)
    t = (mantissa - _F(1)) / (mantissa + _F(1))
    return _F(power) * _LN2 + t * series(_ARTANH, t * t)


@kernel(nogil=True, fastmath=_FINITE)
def to_ratios(llrs: Array, ratios: Array) -> None:
    for i in range(len(llrs)):
        x = min(max(llrs[i], -SUREST), SUREST)
        power = np.floor(x * (_F(1) / _LN2) + _F(0.5))
        scale = np.int32((np.int32(power) + 127) << 23).view(np.float32)
        ratio = scale * series(_EXPONENTIAL, x - power * _LN2)
        ratios[i] = _F(np.inf) if x == SUREST else _F(0) if x == -SUREST else ratio


@kernel(nogil=True, fastmath=_FINITE, error_model="numpy")
def from_ratios(ratios: Array, low: np.float32, high: np.float32, llrs: Array) -> None:
    """A ratio from `low` to `high` is a tie that rounding has blurred."""
    for i in range(len(llrs)):
        value = min(max(logarithm(ratios[i]), -SUREST), SUREST)
        llrs[i] = _F(0) if (low <= ratios[i]) & (ratios[i] <= high) else value


@kernel(nogil=True, fastmath=_FINITE)
def to_steps(llrs: Array, values: Array) -> None:
    """Rounded to the nearest step, and to the even one in a tie."""
    for i in range(len(llrs)):
        values[i] = np.int32(np.rint(min(max(llrs[i] * _F(STEPS), _F(-127)), _F(127))))


@kernel(nogil=True)
def from_steps(values: Array, llrs: Array) -> None:
    for i in range(len(values)):
        llrs[i] = _F(values[i]) * _F(1 / STEPS)


@kernel(nogil=True)
def count_wrong(totals: Array, words: Array, low: float, high: float) -> Array:
    counts = np.empty(len(totals), np.int32)
    for frame in range(len(totals)):
        own, word, count = totals[frame], words[frame % len(words)], np.int32(0)
        for i in range(len(own)):
            one = word[i] != 0
            count = np.int32(count + ((one & (own[i] >= low)) | (~one & (own[i] <= high))))
        counts[frame] = count
    return counts
