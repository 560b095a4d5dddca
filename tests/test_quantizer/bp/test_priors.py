"""The compiled priors against their definition."""

import numpy as np
import pytest
import scipy

from quantizer.bp.priors import FLOOR, weights
from quantizer.codes.block import beliefs_of, plan_of, source_priors
from quantizer.problems import as_problem


@pytest.mark.parametrize("name", ["mse:2", "mse:4", "mse:16", "hamming:2", "hamming:8"])
def test_quick_costs_are_the_costs(name):
    problem, rng = as_problem(name), np.random.default_rng(0)
    source, dither = problem.sample(999, rng), problem.dither_from(rng.random(999))
    if name.startswith("mse"):
        source = source + problem.size * rng.integers(-(10**8), 10**8, 999)
    expected = problem.costs(source, dither).T
    np.testing.assert_allclose(problem.quick_costs(source, dither), expected, atol=2e-5)


def test_weights_survive_huge_and_infinite_costs():
    costs = np.array([[1e9, 0, 3], [1e9 + 1, np.inf, 1e300]])
    np.testing.assert_allclose(weights(costs, 2.0), [[1, 1, 1], [np.exp(-2), 0, 0]], 1e-5, 1e-15)


@pytest.mark.parametrize(
    ("name", "n"), [("mse:4", 40_000), ("mse:8", 999), ("hamming:4", 9000), ("erasure:2", 2500)]
)
def test_a_label_gets_the_posterior_of_the_symbol_that_it_encodes(make_code, name, n):
    code, rng = make_code(name, n, regular=(4, 8)), np.random.default_rng(0)
    source, plan = code.problem.sample(code.n, rng), plan_of(code)
    beliefs = beliefs_of(code, source_priors(code, source, code.dither, plan), code.scrambling)
    layout, size = beliefs.layout, code.problem.size
    priors = np.empty((code.n, size))
    priors[layout.symbols] = beliefs.priors.reshape(-1, size, layout.width).transpose(0, 2, 1)
    t = code.problem.finite_t(code.t) * plan.t_scale
    posteriors = scipy.special.softmax(-t * code.problem.costs(source, code.dither), axis=1)
    bits = rng.integers(2, size=code.bits)
    parities = (bits @ code.generator % 2).reshape(-1, code.n)
    labels, places = 2 ** np.arange(len(parities)) @ parities, np.arange(code.n)
    expected = np.maximum(posteriors[places, code.encode(bits)], FLOOR)
    np.testing.assert_allclose(priors[places, labels], expected, rtol=1e-4)
