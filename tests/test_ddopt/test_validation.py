"""Measured losses. No default was tuned on these seeds."""

import dataclasses

import numpy as np
import pytest
import scipy

import ddopt
from ddopt import design, validate


def test_mse4(mse4):
    result = validate(mse4, seed=71)
    assert (result.blocks, result.algorithm) == (6, "feedback")
    assert result.iterations <= 1000
    assert 0.001 < result.shaping_loss_db <= 0.040
    assert result.shaping_loss_db == pytest.approx(
        10 * np.log10(2 * np.pi * np.e * result.distortion * (2**result.rate / 4) ** 2)
    )
    interval = scipy.stats.ttest_1samp(result.block_distortions, 0).confidence_interval()
    assert result.shaping_loss_ci95_db == pytest.approx(
        10 * np.log10(interval.high / result.distortion), rel=1e-3
    )


def test_mse2_and_hamming2():
    assert (
        0.0945
        < validate(design("mse:2", rate=0.4461, variable_degree=12), seed=71).shaping_loss_db
        <= 0.128
    )
    assert (
        0.1100
        < validate(design("hamming:2", rate=0.5, variable_degree=12), seed=71).distortion
        <= 0.1118
    )


@pytest.mark.parametrize(
    ("problem", "rate"),
    [("mse:8", 1.95), ("hamming:4", 1.0), ("hamming:8", 1.5), ("hamming:2", 0.1), ("mse:16", 2.5)],
)
def test_within_two_percent_of_the_bound(problem, rate):
    result = validate(design(problem, rate=rate), blocks=2, seed=71)
    assert 1 < result.distortion / ddopt.bound(problem, rate=result.rate).distortion < 1.02


@pytest.mark.parametrize(
    ("problem", "rate"), [("erasure:2", 0.5), ("erasure:4", 1.0), ("examples/subspace.toml", 0.8)]
)
def test_erasure_sources_are_matched(problem, rate, root, monkeypatch):
    monkeypatch.chdir(root)
    made = design(problem, rate=rate)
    result = validate(made, blocks=2, seed=71)
    assert result.mutual_information == pytest.approx(0.96 * made.threshold)
    assert result.distortion <= 1e-3
    assert validate(made, 10_000, blocks=2, mutual_information=1.1 * rate).distortion > 5e-3


@pytest.mark.parametrize("name", ["z2", "hexagonal"])
def test_lattices(name, root):
    made = design(root / f"examples/{name}.toml")
    assert validate(made, 40_000, blocks=2).shaping_loss_db == pytest.approx(
        made.predicted_loss_db, abs=0.04
    )


def test_custom_table_with_another_mapping(root):
    made = design(root / "examples/lee.toml", rate=1, mapping=[2, 0, 3, 1])
    result = validate(made, 40_000, blocks=2)
    assert 1 < result.distortion / result.bound_distortion < 1.03


def test_decimation_and_the_gain_of_recovery(mse4):
    def loss(algorithm, recovery=None):
        return validate(
            mse4, algorithm=algorithm, recovery=recovery, blocks=2, seed=71
        ).shaping_loss_db

    assert loss("greedy") <= 0.09
    assert loss("probabilistic") <= 0.12
    assert loss("probabilistic", False) > 0.4


@pytest.mark.parametrize("name", ["hamming4-r1", "erasure2-r0.5"])
def test_recovery_helps_discrete_problems(name):
    options = {"n": 40_000, "iterations": 400, "blocks": 2, "algorithm": "probabilistic"}
    assert (
        validate(name, **options).distortion < validate(name, recovery=False, **options).distortion
    )


def test_no_short_block_stalls(mse4):
    result = validate(mse4, 1000, blocks=200, seed=71)
    assert mse4.problem.shaping_loss_db(max(result.block_distortions), result.rate) < 0.6


@pytest.mark.parametrize("algorithm", ["feedback", "probabilistic"])
def test_a_seed_decides_the_result_whatever_the_jobs(mse4, algorithm):
    def run(seed, jobs):
        result = validate(
            mse4, 10_000, iterations=50, blocks=3, seed=seed, jobs=jobs, algorithm=algorithm
        )
        return dataclasses.replace(result, seconds_per_block=0)

    assert run(1, 1) == run(1, 3)
    assert run(1, 1).distortion != run(2, 1).distortion


def test_the_measurement_trusts_only_the_bits(small_code, monkeypatch):
    monkeypatch.setattr(
        "quantizer.algorithms.beliefs.Beliefs.ratios", lambda self: np.ones(self.count)
    )
    assert validate(small_code, iterations=5, blocks=2).distortion == pytest.approx(
        16 / 12, rel=0.03
    )


def test_a_code_is_measured_as_it_is(small_code):
    result = validate(small_code, blocks=1)
    assert (result.n, result.edges, result.iteration_limit) == (small_code.n, small_code.edges, 200)
    assert result.shaping_loss_ci95_db is None
    with pytest.raises(ddopt.InputError, match="used as it is"):
        validate(small_code, 5000)


def test_tuning_reports_on_a_seed_that_it_did_not_search(tmp_path):
    result = ddopt.tune("mse:4", 10_000, 60, time_limit=15, rate=0.9531, variable_degree=9, seed=5)
    assert result.validation.seed == 5 not in result.search_seeds
    assert result.validation.shaping_loss_db < result.baseline.shaping_loss_db + 0.02
    result.design.save(tmp_path / "tuned.json")
    again = validate(tmp_path / "tuned.json", seed=5, blocks=result.validation.blocks)
    assert again.distortion == result.validation.distortion
    assert ddopt.build(tmp_path / "tuned.json").settings == result.design.settings


def test_tuning_without_time_says_so():
    with pytest.warns(ddopt.Note, match="no room for a search"):
        result = ddopt.tune("hamming:2", 10_000, 50, time_limit=0.01, rate=0.5)
    assert result.validation == result.baseline
