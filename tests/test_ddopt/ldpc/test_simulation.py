"""Error rates, against plain sum-product in double precision, peeling, and closed forms."""

import distributed
import numpy as np
import pytest
import scipy

import ddopt
from ddopt import ldpc
from ddopt.ldpc.theory.channels import family_of
from ddopt.theory.intervals import burst_interval, share_interval
from quantizer.toolkit import Decoder


def sum_product(matrix, llrs, iterations):
    """The wrong bits of each frame of zeros, by flooding. Every check has the same degree."""
    bits = matrix.indices.reshape(matrix.shape[0], -1)
    gather = scipy.sparse.csr_array((np.ones(bits.size), (np.arange(bits.size), bits.ravel())))
    messages, totals = np.zeros((len(llrs), *bits.shape)), llrs.copy()
    active = np.arange(len(llrs))
    for _ in range(iterations):
        halves = np.tanh((totals[active][:, bits] - messages[active]) / 2) + 1e-30
        others = (halves.prod(axis=2, keepdims=True) / halves).clip(-1 + 1e-15, 1 - 1e-15)
        messages[active] = 2 * np.arctanh(others)
        totals[active] = llrs[active] + messages[active].reshape(len(active), -1) @ gather
        active = active[((totals[active] < 0)[:, bits].sum(axis=2) % 2).any(axis=1)]
        if not len(active):
            break
    return (totals < 0).sum(axis=1)


def decoded(code, ratios_of_zeros, erasures=False):
    """The decoder's wrong bits, when its random word meets this very noise."""
    decoder = Decoder.of(code.graph)
    order = decoder.layout.bits.ravel() if decoder.slots == 1 else slice(None)

    def channel(signs, ratios):
        with np.errstate(divide="ignore"):
            ratios[:] = ratios_of_zeros[:, order] ** signs

    rng = np.random.default_rng(0)
    return decoder.errors(channel, len(ratios_of_zeros), 100, rng, code.unsent, erasures)[:, 0]


@pytest.mark.parametrize(("n", "lift", "sigma"), [(200, 1, 0.8), (320, 16, 0.82), (512, 64, 0.83)])
def test_the_same_frames_fail_as_in_double_precision(rng, n, lift, sigma):
    code = ldpc.build("regular:3,6", n, lift=lift)
    llrs = 2 * rng.normal(1, sigma, (250, n)) / sigma**2
    ours, plain = decoded(code, np.exp(llrs)) > 0, sum_product(code.matrix, llrs, 100) > 0
    assert 15 < plain.sum() < 150
    assert (ours != plain).sum() <= 0.2 * plain.sum()


@pytest.mark.parametrize("lift", [1, 16])
def test_erasures_leave_exactly_what_peeling_leaves(rng, lift):
    code = ldpc.build(({2: 0.4, 3: 0.6}, {5: 1}), 960, lift=lift)
    erased = rng.random((100, code.n)) < 0.45
    ours, matrix = decoded(code, np.where(erased, 1, np.inf), True), code.matrix
    while (freed := erased & ((erased @ matrix.T == 1) @ matrix > 0)).any():
        erased &= ~freed
    assert 10 < np.count_nonzero(ours) < 90
    np.testing.assert_array_equal(ours, erased.sum(axis=1))


def test_a_repetition_code_follows_the_closed_forms():
    matrix = np.array([[1, 1, 0], [0, 1, 1]])
    exact = {
        ("biawgn", 1.0): scipy.stats.norm.sf(np.sqrt(3)),
        ("bsc", 0.1): 3 * 0.1**2 * 0.9 + 0.1**3,
        ("bec", 0.4): 0.4**3,
        (bsc := ddopt.Density.bsc(0.1), bsc.entropy): 3 * 0.1**2 * 0.9 + 0.1**3,
    }
    for (channel, noise), expected in exact.items():
        run = ldpc.simulate(matrix, channel, noise=noise, frame_errors=1500, iterations=5, jobs=1)
        assert run.points[0].frame_errors == 1500
        assert run.points[0].fer == pytest.approx(expected, rel=0.08)
        assert run.points[0].ber == pytest.approx(expected, rel=0.08)


def test_the_noise_is_gaussian_to_its_tails(rng):
    signs, ratios = np.resize(np.float32([1, -1, -1]), 1001), np.empty((2000, 1001), np.float32)
    family_of("biawgn").send(0.8, rng, signs, ratios)
    normal = (np.log(ratios.astype(float)) * 0.8**2 / 2 - signs) / 0.8
    assert scipy.stats.kstest(normal[:300].ravel(), "norm").pvalue > 0.001
    assert normal.std() == pytest.approx(1, abs=0.002)
    assert (abs(normal) > 3.5).mean() == pytest.approx(2 * scipy.stats.norm.sf(3.5), rel=0.12)
    pairs = np.corrcoef(
        normal[:, :500].ravel() ** 2, normal[:, 501:].ravel() ** 2
    )  # drawn together
    assert abs(pairs[0, 1]) < 0.005


def test_the_intervals_cover(rng):
    assert share_interval(3, 50) == pytest.approx(scipy.stats.binomtest(3, 50).proportion_ci())
    assert share_interval(0, 100) == pytest.approx((0, 1 - 0.025**0.01))
    for share in (0.02, 0.9):
        counts = (rng.random((400, 300)) < share) * rng.geometric(0.02, (400, 300))
        ends = [burst_interval(c.sum(), c @ c, c.max(), sum(c > 0), 300) for c in counts if c.any()]
        assert np.mean([low <= share * 50 <= high for low, high in ends]) > 0.93


def test_a_kill_the_cores_and_dask_change_nothing(short_code, tmp_path, monkeypatch):
    monkeypatch.setattr("ddopt.ldpc.workflows.simulating._MOST_BITS", 2**15)
    options = {"channel": "biawgn", "ebn0": [2, 3.5], "frame_errors": 20, "frames": 4000}
    whole = ldpc.simulate(short_code, **options, jobs=1).points
    assert (whole[0].frame_errors, whole[1].frames) == (20, 4000)
    assert ldpc.simulate(short_code, **options, jobs=3).points == whole
    assert ldpc.simulate(short_code, **options, seed=1).points != whole

    def kill(share):
        if share > 0.7:
            raise KeyboardInterrupt

    shares, options["checkpoint"] = [], tmp_path / "resume"
    with pytest.raises(KeyboardInterrupt):
        ldpc.simulate(short_code, **options, progress=kill, jobs=1)
    assert ldpc.simulate(short_code, **options, progress=shares.append, jobs=1).points == whole
    assert shares[0] > 0.7
    assert not options["checkpoint"].exists()
    settings = {"processes": False, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, protocol="tcp://", **settings
    ) as local:
        assert (
            ldpc.simulate(short_code, **options, scheduler=local.scheduler_address).points == whole
        )


def test_a_frame_stops_once_its_checks_hold(short_code):
    run = ldpc.simulate(short_code, "biawgn", ebn0=[-5, 50], frames=50, iterations=7)
    assert [(point.fer, point.mean_iterations) for point in run.points] == [(1, 7), (0, 1)]
    assert run.points[1].ber_high == run.points[1].fer_high == run.points[1].fer_ci95


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either as --ebn0"),
        ({"ebn0": 1, "channel": "bsc"}, "no meaning for bsc"),
        ({"noise": 0.6, "channel": "bsc"}, "below 0.5"),
        ({"ebn0": []}, "number of points"),
        ({"ebn0": "1,2"}, "a list"),
        ({"ebn0": [float("nan")]}, "finite"),
        ({"ebn0": 1, "frames": 0}, "at least 1"),
        ({"ebn0": 1, "channel": None}, "add the channel"),
    ],
)
def test_refusals_name_the_cause(short_code, arguments, message):
    with pytest.raises(ddopt.InputError, match=message):
        ldpc.simulate(short_code, **{"channel": "biawgn"} | arguments)
