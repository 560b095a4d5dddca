"""Error floors, against closed forms, brute force, known sets and counts."""

import csv
import itertools
import math
from pathlib import Path

import numpy as np
import pytest
import scipy

import ddopt
from ddopt import ldpc
from ddopt.ldpc.channels.families import NAMED
from ddopt.ldpc.channels.latent import latent_of
from ddopt.ldpc.floors.bench import Bench
from ddopt.ldpc.floors.curve import Curve
from ddopt.ldpc.floors.points import filled
from ddopt.ldpc.floors.splitting import descent
from ddopt.ldpc.graphs.turns import first_turn, turned, turns_of
from ddopt.ldpc.measure.simulator import Trial
from ddopt.runs.workers import Workers
from quantizer.support.hashing import digest

pytestmark = pytest.mark.slow

QUICK = {"iterations": 20, "effort": 0.01, "frames": 0}


def tanner():
    blocks = [[np.roll(np.eye(31, dtype=int), 2**j * 5**i, 1) for j in range(5)] for i in range(3)]
    return ldpc.build(np.block(blocks))


def planted(n, seed):
    """An unstructured (3,6) code, with 12 more columns that add up to zero."""
    rng, matrix = np.random.default_rng(seed), ldpc.build("regular:3,6", n, lift=1).matrix.toarray()
    pairs = [(i, (i + 1) % 12) for i in range(12)] + [(i, i + 6) for i in range(6)]
    more = np.zeros((len(matrix), 12), int)
    more[rng.choice(len(matrix), 18, replace=False)[:, None], pairs] = 1
    return ldpc.build(np.hstack([matrix, more]))


@pytest.mark.parametrize(("channel", "noise"), [("biawgn", 0.8), ("bsc", 0.05), ("bec", 0.3)])
def test_tilted_values_weigh_back_to_the_channel(channel, noise, rng):
    latent, tilts = (
        latent_of(NAMED[channel], noise),
        np.full(200_000, 0.03 if channel == "bec" else 0.4),
    )
    normals = latent.tilted(rng.standard_normal(len(tilts)), tilts)
    llrs = latent.llrs(normals.astype(np.float32))
    weights = np.exp(tilts * llrs + latent.log_moment(tilts))
    assert llrs.mean() == pytest.approx(latent.mean(tilts)[0], abs=0.15)
    assert np.mean(weights * (normals < -1)) == pytest.approx(scipy.special.ndtr(-1), rel=0.02)
    assert np.mean(weights * normals**2) == pytest.approx(1, rel=0.05)


def test_a_set_stands_for_its_turns():
    columns = np.array([1, 4, 7, 10])
    assert {first_turn(np.sort(turned(columns, turn, 6)), 6) for turn in range(6)} == {(0, 3, 6, 9)}
    assert (turns_of((0, 3, 6, 9), 6), turns_of((0, 3, 6), 6)) == (3, 6)
    assert (tanner().lift, tanner().symmetry) == (1, 31)


def test_flips_of_a_tiny_code_by_brute_force():
    code, p = ldpc.build("regular:3,6", 40, lift=1, seed=3), 2e-5
    exact = 0.0
    for weight in (1, 2, 3):
        places = np.array(list(itertools.combinations(range(40), weight)))
        llrs = np.full((len(places), 40), math.log(1 / p - 1), np.float32)
        llrs[np.arange(len(places))[:, None], places] *= -1
        found = code.decode(llrs, 20)
        exact += (found.llrs <= 0).any(axis=1).sum() * p**weight
    [point] = ldpc.floor(code, "bsc", noise=p, **QUICK).points
    assert point.fer_low < exact < point.fer_high < 6 * point.fer_low < 1e-6


def test_erasures_of_the_lightest_codewords_in_closed_form():
    found = ldpc.floor("wifi:648,1/2", "bec", noise=0.15, **QUICK)
    worst, word = found.sets[0], np.zeros(648, int)
    word[list(worst.columns)] = 1
    assert (worst.bits, worst.odd_checks, worst.count, worst.share > 0.9) == (15, 0, 27, True)
    assert not found.code.syndrome(word).any()
    assert found.points[0].fer == pytest.approx(27 * 0.15**15, rel=0.25)


@pytest.mark.parametrize("decoder", ["sum-product", "min-sum"])
def test_an_estimate_holds_a_count_with_unsent_bits(decoder):
    options = {"ebn0": 3.9, "iterations": 20, "decoder": decoder}
    [count] = ldpc.simulate("5g:50,100", "biawgn", **options, frames=10**6).points
    [point] = ldpc.floor("5g:50,100", "biawgn", **QUICK | options).points
    assert (count.frame_errors, count.fer < 3e-3, point.counted) == (100, True, False)
    assert point.fer_low < count.fer_high
    assert count.fer_low < point.fer_high < 3 * point.fer_low


@pytest.mark.parametrize("plain", [0, 10**6])
def test_plain_frames_share_the_weight_with_the_chains(plain, rng):
    bench = Bench(tanner(), Trial(NAMED["biawgn"], 20, 1, 1, 0), rng, lambda _: None)
    last = descent(bench, None, (0.9, 0.8, 0.04, 2), 2000, 0, plain)[0][-1]
    [count] = ldpc.simulate(tanner(), "biawgn", noise=0.8, iterations=20, frame_errors=2000).points
    assert last.noise == 0.8
    assert last.fer == pytest.approx(count.fer, rel=0.15)


def test_tanner_s_code_has_its_known_sets():
    worst = ldpc.floor(tanner(), "biawgn", ebn0=6.5, iterations=50, effort=0.2, frames=0).sets[0]
    assert (worst.bits, worst.odd_checks, worst.count) == (8, 2, 465)


def test_a_planted_codeword_is_found():
    n, sigma = 2000, 0.577
    found = ldpc.floor(planted(n, 0), "biawgn", noise=sigma, iterations=50, effort=0.3, frames=0)
    words = {each.columns: each for each in found.sets if not each.odd_checks}
    closed = scipy.special.ndtr(-math.sqrt(12) / sigma)
    assert tuple(range(n, n + 12)) in words
    assert found.points[0].fer > closed / 2


def test_a_count_that_contradicts_the_curve_widens_every_interval(short_code):
    curve = Curve([np.array([[0.45, 0.5, 0], [0.1, 5e-9, 5e-9]])] * 4, {})
    trial, starts = Trial(NAMED["bec"], 20, 100, 0, 0), [ldpc.Point(0.1, None, 200)]
    count = ldpc.Point(0.2, None, 200, frames=10**5, frame_errors=100)
    [alone], [beside] = (
        filled(curve, short_code, starts, trial, Workers(), c) for c in ((), [count])
    )
    assert alone.fer_high < 1e-8
    assert beside.fer_high / beside.fer == pytest.approx(count.fer_low / curve.fer(0.2))


def test_an_interval_allows_for_missed_sets_only_where_failures_are_small():
    runs = [np.array([[0.2, 1e-2, 0], [0.1, 1e-6, 1e-6]])] * 2
    plain, scattered = Curve(runs, {}), Curve(runs, {}, scattered=3)
    assert scattered.interval(0.2) == plain.interval(0.2)
    assert scattered.interval(0.1) == pytest.approx(np.multiply(plain.interval(0.1), [1, 3]))


def test_workers_and_a_kill_change_nothing(tmp_path):
    def run(**how):
        return ldpc.floor("5g:20,40", "bsc", noise=1e-3, **QUICK, **how).to_dict()

    def kill(share):
        if share > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(jobs=1, progress=kill, checkpoint=tmp_path)
    assert any(tmp_path.iterdir())
    assert run(jobs=2, checkpoint=tmp_path) == run(jobs=3) != run(seed=1)


def test_the_commands_count_where_they_can_and_say_what_is_estimated(cli):
    options = "--channel bec --iterations 20 --effort 0.005"
    record = cli(
        f"ldpc floor 5g:20,40 {options} --noise 0.3,0.02 --plot f.png -o f.csv --json"
    ).json
    high, low = record["points"]
    assert (high["counted"], high["frame_errors"], low["counted"]) == (True, 100, False)
    assert 0 < low["fer_low"] < low["fer"] < low["fer_high"] < 1e-4
    assert record["sets"][0].keys() == {"bits", "odd_checks", "count", "share", "columns"}
    assert [row["counted"] for row in csv.DictReader(Path("f.csv").read_text().splitlines())] == [
        "True",
        "False",
    ]
    shown = cli(f"ldpc compare 5g:20,40 5g:20,60 {options} --noise 0.35,0.3 --floor -o both --json")
    for row in shown.json["rows"][::2]:
        assert row["noise_at_1e-9"] < row["noise_at_1e-5"] < 0.3
    assert "in brackets" in Path("both/table.md").read_text()
    assert "estimated" in Path("both/waterfall.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"modulation": "qam16"}, "not on biawgn with qam16"),
        ({"n": 200_000}, "up to 100,000 sent bits"),
        ({"effort": 0}, "effort"),
        ({"down_to": 2}, "rate to go down to"),
        ({"noise": 0.5}, "either as --ebn0"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ddopt.InputError, match=message):
        ldpc.floor("regular:3,6", "biawgn", **{"ebn0": 3, "n": 240} | arguments)


def test_build_leaves_no_light_cycle_of_degree_two():
    code = ldpc.build(ldpc.design("bsc", 0.6))
    assert code.distance_at_most >= 20  # wired at random, dozens of cycles have under 16 nodes


def test_mending_breaks_light_codewords(monkeypatch):
    monkeypatch.setattr("ddopt.ldpc.floors.picking._MOST_EDGES", 0)
    design = ldpc.design("biawgn", 0.5, n=672)
    mended = ldpc.build(design, seed=1)
    monkeypatch.setattr("ddopt.ldpc.codes.construction._MOVES", 0)
    plain = ldpc.build(design, seed=1)
    assert mended.distance_at_most > plain.distance_at_most + 2
    assert (mended.degrees, mended.four_cycles) == (plain.degrees, 0)


def test_a_short_design_gets_a_low_floor_from_any_seed(monkeypatch):
    design = ldpc.design("biawgn", 0.5, n=672)

    def floors():
        codes = [ldpc.build(design, seed=seed) for seed in range(3)]
        assert [code.seed for code in codes] == [0, 1, 2]
        options = {"ebn0": 2.9, "iterations": 50, "effort": 0.1, "frames": 0}
        return [ldpc.floor(code, "biawgn", **options).points[0].fer for code in codes]

    picked = floors()
    monkeypatch.setattr("ddopt.ldpc.floors.picking._MOST_EDGES", 0)
    assert max(picked) < 2 * np.median(picked)
    assert sum(picked) < 0.7 * sum(floors())


@pytest.mark.parametrize(
    ("name", "n", "expected"),
    [
        ("regular:3,6", 1000, "42f90978ecb7"),
        ("regular:2,4", 240, "633103728b7b"),
        ("ar4ja:1/2", 512, "d6d0aed83651"),
        ("coupled:3,6,8", 640, "01bf72689a9c"),
    ],
)
def test_a_name_keeps_its_matrix(name, n, expected):
    """The digests are those of release b1b09ac."""
    assert digest(np.transpose(ldpc.build(name, n).matrix.nonzero()).tolist())[:12] == expected
