"""Users' data through quantize and reconstruct."""

import dataclasses
import runpy

import numpy as np
import pytest

import ddopt
from quantizer import Code, InputError, Quantized, files, quantize, quantize_priors, reconstruct

RNG = np.random.default_rng(5)


def test_gaussian_data_at_default_settings(mse4, tmp_path):
    ddopt.build(mse4, 100_000, seed=3).save(tmp_path / "code.npz")
    code = Code.load(tmp_path / "code.npz")
    data = np.random.default_rng(0).normal(0, 40, 250_000)
    quantize(code, data).save(tmp_path / "data.npz")
    error = reconstruct(code, Quantized.load(tmp_path / "data.npz")) - data
    assert 10 * np.log10(2 * np.pi * np.e * np.mean(error**2) * (2**code.rate / 4) ** 2) <= 0.045


@pytest.mark.parametrize(
    "data",
    [
        np.zeros(10_000),
        np.full(10_000, 0.5),
        RNG.normal(0, 1e-9, 10_000),
        RNG.integers(-9, 9, 10_000),
        RNG.normal(1e9, 5, (7, 11, 300)),
    ],
    ids=["zero", "constant", "tiny", "integer", "far and three-dimensional"],
)
@pytest.mark.parametrize("step", [1, 0.01])
def test_any_distribution_has_the_same_error(small_code, data, step):
    quantized = quantize(small_code, data, step=step)
    error = data - reconstruct(small_code, quantized)
    assert np.mean(error**2) / step**2 == pytest.approx(0.256, rel=0.03)
    assert quantized.distortion == pytest.approx(np.mean(error**2), rel=1e-3)
    np.testing.assert_allclose(quantized.error, error, atol=1e-6)


@pytest.mark.parametrize("shape", [(), (1,), (3, 2)])
def test_shape_survives_the_file(small_code, tmp_path, shape):
    data = RNG.normal(0, 100, shape)
    quantize(small_code, data).save(tmp_path / "q.npz")
    values = reconstruct(small_code, Quantized.load(tmp_path / "q.npz"))
    assert values.shape == shape
    assert np.abs(values - data).max() <= 2


def test_bits_alone_give_the_values_modulo_m(small_code, tmp_path):
    quantized = quantize(small_code, RNG.normal(0, 40, small_code.n))
    whole = reconstruct(small_code, quantized)
    np.savez(tmp_path / "bits.npz", bits=quantized.bits)
    for bare in (Quantized.load(tmp_path / "bits.npz"), dataclasses.replace(quantized, wraps=None)):
        np.testing.assert_allclose((whole - reconstruct(small_code, bare)) / 4, quantized.wraps)


def test_lattice_data_of_odd_length(root):
    code = ddopt.build(
        "regular:5,2", 2000, problem=root / "examples/hexagonal.toml", iterations=100
    )
    data = RNG.normal(0, 30, 5001)
    quantized = quantize(code, data, step=0.5)
    assert 2 * np.mean((reconstruct(code, quantized) - data) ** 2) == pytest.approx(
        quantized.distortion, rel=0.01
    )


def test_symbols():
    code = ddopt.build("hamming4-r1", 10_000, iterations=300)
    data = np.zeros(15_000, int)
    quantized = quantize(code, data)
    assert quantized.wraps is None
    assert np.mean(reconstruct(code, quantized) != data) == quantized.distortion < 0.21
    with pytest.raises(InputError, match=r"4 at index \[2\]"):
        quantize(code, [0, 1, 4])
    with pytest.raises(InputError, match="no step"):
        quantize(code, data, step=2)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([[0, 1], [np.nan, 1]], r"NaN at index \[1, 0\]"),
        ([0, -np.inf], r"infinity at index \[1\]"),
        ([], "empty"),
        ([1j], "real numbers"),
        (["1"], "real numbers"),
        ([1e300], "larger step"),
    ],
)
def test_bad_data(small_code, data, message):
    with pytest.raises(InputError, match=message):
        quantize(small_code, data)


def test_the_wrong_code_is_refused(mse4, small_code):
    with pytest.raises(InputError, match="another code"):
        reconstruct(ddopt.build(mse4, 10_000, seed=2), quantize(small_code, [1.0]))


def test_own_scrambling_and_dither_for_each_block(small_code, tmp_path):
    n = small_code.n
    own = {"scrambling": RNG.integers(2, size=(2, 2 * n)), "dither": RNG.uniform(0, 4, (2, n))}
    data = RNG.normal(0, 9, (2, n))
    quantized = quantize(small_code, data, **own)
    symbols = small_code.encode(quantized.bits[small_code.bits :], own["scrambling"][1])
    np.testing.assert_allclose(
        (data[1] - symbols - own["dither"][1] + 2) % 4 - 2, quantized.error[1], atol=1e-9
    )
    assert quantized.distortion < 0.27
    quantized.save(tmp_path / "q.npz")
    saved = Quantized.load(tmp_path / "q.npz")
    np.testing.assert_array_equal(
        reconstruct(small_code, saved, **own), reconstruct(small_code, quantized)
    )
    with pytest.raises(InputError, match="give the same again"):
        reconstruct(small_code, saved)
    with pytest.raises(InputError, match="scrambling has shape"):
        quantize(small_code, data, scrambling=[0, 1])


def test_priors_directly(small_code):
    costs = ((RNG.uniform(0, 4, (small_code.n, 1)) - np.arange(4) + 2) % 4 - 2) ** 2
    symbols = small_code.encode(quantize_priors(small_code, np.exp(-small_code.t * costs)))
    assert costs[np.arange(small_code.n), symbols].mean() < 0.265
    with pytest.raises(InputError, match="not their logarithms"):
        quantize_priors(small_code, -costs)


@pytest.mark.parametrize("algorithm", ["feedback", "greedy", "probabilistic"])
@pytest.mark.parametrize("budget", [1, 2, 37])
def test_the_budget_is_hard(small_code, algorithm, budget):
    quantized = quantize(
        small_code, np.zeros(10), algorithm=algorithm, iterations=budget, trace=True
    )
    assert len(quantized.traces[0].information) == quantized.iterations <= budget


def test_a_probabilistic_run_follows_density_evolution(mse4):
    code = ddopt.build(mse4, 100_000, algorithm="probabilistic", iterations=400)
    trace = quantize(code, np.zeros(code.n), trace=True).traces[0]
    curves = ddopt.analyze(mse4).to_frame()
    information = 1 - (1 - curves.ebp_prior) * (1 - curves.extrinsic_information)
    predicted = np.interp(trace.information, information, curves.check_information)
    assert np.abs(trace.check_information - predicted).max() < 0.02
    assert (np.diff(trace.fixed) >= 0).all()


def test_dirty_paper_example(root):
    result = runpy.run_path(root / "examples/dirty_paper.py")["transmit"](n=20_000, iterations=300)
    assert result["errors"] == 0
    assert result["gain_db"] > 1.35


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    (tmp_path / "file").write_text("old")

    def interrupted():
        with files.atomic_write(tmp_path / "file") as file:
            file.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"file": "old"}
