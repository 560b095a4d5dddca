"""The costs of `mse:M`, compiled."""

import numpy as np

from quantizer.support.arrays import Array
from quantizer.support.compiling import kernel


@kernel(nogil=True, error_model="numpy")
def squared_distances(source: Array, dither: Array, size: int) -> Array:
    """From each sample (column) to each dithered integer (row), modulo `size`."""
    period, inverse = np.float32(size), 1 / size
    offsets, costs = np.empty(len(source), np.float32), np.empty((size, len(source)), np.float32)
    for j in range(len(source)):
        offset = source[j] - dither[j]
        offsets[j] = offset - size * np.floor(offset * inverse)
    for symbol in range(size):
        for j in range(len(source)):
            one_way = abs(offsets[j] - np.float32(symbol))
            distance = one_way if one_way < period - one_way else period - one_way
            costs[symbol, j] = distance * distance
    return costs
