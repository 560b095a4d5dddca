import numpy as np
import pytest

from quantizer.bp.thinning import HEADROOM, choose

DEGREES, STARTS = np.array([2.0, 3, 9, 40]), np.array([0, 50, 57, 58, 71])


def visits(progress, power, sweeps):
    cursors, spans, counts = np.zeros(4), np.zeros((8, 2), np.int64), np.zeros((sweeps, 71))
    for row in counts:
        choose(DEGREES, STARTS, cursors, progress, power, spans)
        for first, last in spans:
            row[first:last] += 1
    return counts


@pytest.mark.parametrize("progress", [0.1, 0.6, 0.99])
def test_each_symbol_is_updated_at_the_rate_of_its_degree(progress):
    counts, weights = visits(progress, 0.5, 500), DEGREES * progress ** (DEGREES - 2)
    rates = np.minimum(HEADROOM * np.sqrt(weights / weights.max()), 1)
    assert counts.max() == 1
    np.testing.assert_allclose(counts.sum(axis=0), 500 * np.repeat(rates, np.diff(STARTS)), atol=1)


@pytest.mark.parametrize("progress", [-0.1, 0, 0.5, 1])
def test_without_thinning_every_sweep_is_whole(progress):
    assert (visits(progress, 0.0, 3) == 1).all()
