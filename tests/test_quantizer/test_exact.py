"""The true probabilistic quantizer, against brute force and against D0(t)."""

import itertools

import numpy as np
import pytest

import ddopt
import quantizer


def runs(code, count, **options):
    rng = np.random.default_rng(0)
    source = code.problem.at(code.mutual_information)
    return [
        quantizer.sample_exactly(code, source.sample(code.n, rng), seed=seed, **options)
        for seed in range(count)
    ]


@pytest.mark.parametrize(("problem", "t"), [("mse:2", 3.7), ("mse:4", 2.0), ("hamming:2", 2.0)])
def test_mean_distortion_is_d0(problem, t):
    code = ddopt.build("regular:4,2", 10, problem=problem, t=t)
    distortions = [run.distortion for run in runs(code, 1500, iterations=1)]
    error = np.std(distortions) / np.sqrt(len(distortions))
    expected = ddopt.bound(problem, t=t).distortion
    assert error < 0.03 * expected
    assert np.mean(distortions) == pytest.approx(expected, abs=3.5 * error)


def test_marginals_against_brute_force():
    matrix = np.array([[1, 0, 1, 0, 1, 1], [0, 1, 1, 1, 0, 1], [1, 1, 0, 0, 1, 0]])
    code = ddopt.build(matrix, problem="mse:4", t=1.5)
    source = np.array([0.3, 2.9, 1.4])
    run = quantizer.sample_exactly(code, source, seed=4)
    words = np.array(list(itertools.product((0, 1), repeat=9)))  # scrambling, then bits
    values = np.array([code.encode(word[6:], word[:6]) + code.dither for word in words])
    weights = np.exp(-1.5 * (((source - values + 2) % 4 - 2) ** 2).sum(axis=1))
    chosen, expected = np.r_[run.scrambling, run.bits], np.zeros(9)
    for place in [0, 3, 1, 4, 2, 5, 6, 7, 8]:
        expected[place] = weights[words[:, place] == 0].sum() / weights.sum()
        weights = weights * (words[:, place] == chosen[place])
    np.testing.assert_allclose(np.r_[run.a_marginals, run.b_marginals], expected, atol=1e-6)


def test_bp_is_exact_on_a_tree():
    chain = np.eye(6, 7, dtype=int) + np.eye(6, 7, 1, dtype=int)
    for run in runs(ddopt.build(chain, problem="hamming:2", t=1.5), 5):
        assert np.abs(run.b_marginals - 0.5).max() > 0.05
        np.testing.assert_allclose(run.bp_marginals, run.b_marginals, atol=1e-3)


def test_synchronization_holds_well_below_the_threshold_and_fails_above():
    low, high = (
        runs(ddopt.build("regular:4,2", 24, problem="mse:2", mutual_information=mi), 40)
        for mi in (0.05, 0.6)
    )
    assert np.mean([run.a_step_error for run in low]) < 0.1 * np.mean(
        [run.a_step_error for run in high]
    )
    assert np.mean([run.b_step_error for run in low]) < 1e-3
    assert np.mean([run.bp_distortion for run in high]) > 1.2 * np.mean(
        [run.distortion for run in high]
    )


def test_large_codes_are_refused(small_code):
    with pytest.raises(quantizer.InputError, match="up to 20 bits"):
        quantizer.sample_exactly(small_code, np.zeros(small_code.n))
