"""How a budget of sweeps is split among independent runs on one block, of which the best is kept.

A short block soon stops gaining from a slower run, while its runs differ more from one another.
"""

from typing import Any

import numpy as np

_SWEEPS, _BITS, _POWER = 1200, 10_000, 0.85  # a run deserves this many sweeps for this many bits
_FEWEST_SWEEPS = 250


def default_attempts(bits: Any, iterations: Any) -> Any:
    """For numbers or arrays."""
    deserved = np.maximum(_SWEEPS * (bits / _BITS) ** _POWER, _FEWEST_SWEEPS)
    return np.maximum(iterations // deserved, 1)
