"""Which symbols a sweep updates: each degree as often as its checks matter at that progress.

Where bits' messages carry `x`, a check of degree `d` passes on changes in proportion to
`w = d x^(d - 2)`. Updating a share `r` of them delays those changes by `1/r`, so for a given work
the summed delay is least when `r` follows the square root of `w`.
"""

import math

from quantizer.support.arrays import Array
from quantizer.support.compiling import kernel

HEADROOM = 1.3  # degrees that matter nearly as much as the first are updated in every sweep too
LEAST_PROGRESS = 1e-6


@kernel(nogil=True, error_model="numpy")
def choose(
    degrees: Array, starts: Array, cursors: Array, progress: float, power: float, spans: Array
) -> None:
    """Give each degree two rows of `spans`: its next symbols in turn, which may wrap around.

    The symbols of `degrees[i]` run from `starts[i]`, and `cursors[i]` is how far their turn is.
    """
    log_x, largest = math.log(min(max(progress, LEAST_PROGRESS), 1.0)), -math.inf
    for degree in degrees:
        largest = max(largest, math.log(degree) + (degree - 2) * log_x)
    for i, degree in enumerate(degrees):
        share = HEADROOM * math.exp(power * (math.log(degree) + (degree - 2) * log_x - largest))
        start, count, first = starts[i], starts[i + 1] - starts[i], int(cursors[i])
        cursors[i] += min(share, 1.0) * count
        last = min(int(cursors[i]), first + count)
        spans[2 * i, 0], spans[2 * i, 1] = start + first, start + min(last, count)
        spans[2 * i + 1, 0], spans[2 * i + 1, 1] = start, start + max(last - count, 0)
        cursors[i] -= count * (last >= count)
