"""Feedback at the bits: each has a prior that follows its own marginal, and is never kept."""

from quantizer.bp.sweep import ring_size
from quantizer.bp.vector import Lanes, load, load_ring, maximum, minimum, store, store_ring
from quantizer.support.arrays import Array
from quantizer.support.compiling import kernel

SUREST = 0.9  # so that the prior can be divided out again


@kernel(nogil=True, error_model="numpy")
def lean(totals: Array, frames: Array, leanings: Array, strength: float, lanes: Lanes) -> None:
    """Replace each bit's prior, kept as `tanh(L/2)` in `leanings`, by `strength` times its bias."""
    width = len(lanes)
    ring = ring_size(width)
    for group in range(len(totals) // ring):
        ratio = load_ring(totals, group * ring, frames[group], lanes)
        old, frames[group] = load(leanings, group * width, lanes), 0
        new = minimum(maximum((1.0 - 2.0 / (1.0 + ratio)) * strength, -SUREST), SUREST)
        store(leanings, group * width, new)
        change = (1.0 + new) * (1.0 - old) / ((1.0 - new) * (1.0 + old))
        store_ring(totals, group * ring, ratio * change)
