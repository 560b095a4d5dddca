"""Designs that are chosen by simulation: protographs for a length, and codes for a target."""

import json
from pathlib import Path

import distributed
import numpy as np
import pytest

import ddopt
from ddopt import ldpc
from ddopt.ldpc.channels.waterfall import Waterfall
from ddopt.ldpc.designer.shapes import sizes_for

pytestmark = pytest.mark.slow

SMALL = {"channel": "bec", "rate": 0.3, "n": 211, "protograph": True, "effort": 0.002}


@pytest.fixture(autouse=True)
def few_moves(monkeypatch):
    monkeypatch.setattr("ddopt.ldpc.designer.shapes._MOVES", 1500)


def test_every_size_sends_exactly_n_and_carries_the_rate():
    for n in (64, 211, 576, 1944, 9973, 100_000):
        for rate in (0.05, 0.2, 1 / 3, 0.5, 0.667, 5 / 6, 0.9):
            for size in sizes_for(n, rate, None) if n > 64 or 0.1 < rate < 0.8 else ():
                assert size.sent * size.lift - size.shortened - size.punctured == n
                assert (
                    rate * n - 1e-6
                    <= size.message * size.lift - size.shortened
                    < 1.002 * rate * n + 1
                )


def test_a_search_gives_one_code_whatever_runs_it_and_its_file_keeps_all(tmp_path, rng):
    design = ldpc.design(**SMALL, jobs=1)
    code = ldpc.build(design)
    assert (len(code.sent), code.k >= 64) == (211, True)
    assert design.measured[0].fer > design.measured[-1].fer
    assert design.threshold > design.measured[0].noise

    def kill(share):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ldpc.design(**SMALL, jobs=3, progress=kill, checkpoint=tmp_path / "resume")
    assert any((tmp_path / "resume").iterdir())
    settings = {"processes": False, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, protocol="tcp://", **settings) as local:
        again = ldpc.design(
            **SMALL, scheduler=local.scheduler_address, checkpoint=tmp_path / "resume"
        )
    assert again.to_dict() == design.to_dict()

    design.save(tmp_path / "d.json")
    assert ldpc.analyze(tmp_path / "d.json").to_dict() == design.to_dict()
    back, bits = ldpc.build(tmp_path / "d.json"), rng.integers(2, size=code.k)
    np.testing.assert_array_equal(back.decode(5 - 10 * code.encode(bits)).bits, bits)


def test_the_command_writes_a_matrix_with_the_lift_asked_for(cli):
    line = "ldpc design --protograph --channel bsc --rate 0.75 -n 320 --lift 10 --effort 0.002"
    record = cli(f"{line} --decoder min-sum -o h.qc --json").json
    assert (record["version"], record["measured"][0]["decoder"]) == (2, "min-sum")
    code = ldpc.build("h.qc")
    assert (code.lift, len(code.sent), code.nominal_rate) == (10, 320, 0.75)
    assert [path.name for path in Path().iterdir()] == ["h.qc"]


def test_version_2_opens_whole_and_an_edit_drops_its_measurements(root, tmp_path):
    saved = json.loads((root / "tests/saved/ldpc-design-v2.json").read_text())
    loaded = ldpc.analyze(root / "tests/saved/ldpc-design-v2.json").to_dict()
    pairs = zip(loaded["measured"], saved["measured"], strict=True)
    loaded["measured"] = [{key: new[key] for key in old} for new, old in pairs]
    for key, value in saved.items():
        assert loaded[key] == (
            pytest.approx(value, rel=1e-3) if isinstance(value, float) else value
        )
    column, rest = saved["matrix"]["rows"][0].split(":", 1)
    saved["matrix"]["rows"][0] = f"{column}:1{rest}"
    (tmp_path / "edited.json").write_text(json.dumps(saved))
    with pytest.warns(ddopt.Note, match="measurements were left out"):
        assert ldpc.analyze(tmp_path / "edited.json").measured == ()


def test_a_shipped_code_beats_its_standard():
    ours, theirs = (
        ldpc.simulate(name, "biawgn", ebn0=3.2, iterations=50, frame_errors=50).points[0]
        for name in ("ddopt:1944,5/6", "wifi:1944,5/6")
    )
    assert ours.fer_high < theirs.fer_low


@pytest.mark.parametrize(
    ("n", "effort", "extrapolated"), [(1200, 0.02, False), (8000, 0.005, True)]
)
def test_a_target_is_met_by_the_built_code(n, effort, extrapolated):
    design = ldpc.design("bec", threshold=0.25, n=n, target_fer=0.03, max_degree=8, effort=effort)
    assert design.evidence.estimate.extrapolated == extrapolated
    assert (design.code.n, 0.66 < design.rate < 0.75) == (n, True)
    assert 0.2 < ldpc.simulate(design, noise=0.25, frame_errors=25, seed=5).points[0].fer / 0.03 < 2


def test_a_low_target_is_met_with_its_floor():
    design = ldpc.design("bec", threshold=0.2, n=300, target_fer=1e-4, iterations=30, effort=0.01)
    estimate = design.evidence.estimate
    [count] = ldpc.simulate(design, noise=0.2, iterations=30, frames=10**6, seed=5).points
    assert estimate.extrapolated
    assert estimate.fer_low < count.fer_high
    assert count.fer_low < estimate.fer_high
    assert 0.05 < count.fer / 1e-4 < 2


def test_a_floor_costs_nodes_of_degree_two_unless_the_user_needs_them():
    request = {"threshold": 0.4, "n": 400, "iterations": 30, "effort": 0.01}
    cases = [{"target_fer": 0.01}, {"target_fer": 1e-9, "constraints": "nodes[2] >= 0.17"}]
    cases += [{"target_fer": 1e-9, "seed": seed} for seed in range(3)]
    designs = [ldpc.design("bec", **request, **case) for case in cases]
    plain, held, *free = (np.mean(each.code.graph.column_degrees == 2) for each in designs)
    assert np.median(free) < 0.15 < held < 0.22 < plain
    assert max(each.evidence.estimate.fer for each in designs[1:]) < 1.6e-9


def test_a_target_holds_constraints_at_its_own_rate():
    request = {"threshold": 0.2, "n": 400, "constraints": "nodes[2] >= 0.08"}
    with pytest.raises(ddopt.InputError, match="cannot be met"):  # at the threshold's rate
        ldpc.design("bec", **request)
    design = ldpc.design("bec", **request, target_fer=0.01, effort=0.02)
    [cost] = design.constraints
    assert cost.value == pytest.approx(np.mean(design.code.graph.column_degrees == 2))
    assert (cost.value > 0.08, cost.binds) == (True, False)


def test_a_protograph_for_a_low_rate_reports_its_curve(tmp_path):
    design = ldpc.design(**SMALL, target_fer=1e-6)
    rates = [point.fer for point in design.curve]
    assert rates == sorted(rates, reverse=True)
    assert rates[0] > 1e-6 > rates[-1]
    assert design.evidence.estimate.fer == pytest.approx(1e-6)
    design.save(tmp_path / "d.json")
    assert ldpc.analyze(tmp_path / "d.json").curve == design.curve


def test_a_low_floor_code_beats_its_standard_at_one_in_ten_million():
    ours, theirs = (
        ldpc.floor(name, "biawgn", ebn0=3.5, iterations=50, effort=0.5, seed=9).points[0]
        for name in ("ddopt:576,1/2,low-floor", "5g:288,576")
    )
    assert 3 * ours.fer_high < theirs.fer_low


def test_the_waterfall_recovers_a_known_level(rng):
    information = rng.normal(0.5, 0.01, 2000)
    fitted = Waterfall.of(information, information < rng.normal(0.497, 0.004, 2000), 0.01)
    margin, error = fitted.margin(0.53, 0.009)
    assert margin == pytest.approx(0.033 / np.hypot(0.009, 0.004), abs=3 * error)
    assert 0 < error < 0.06


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"protograph": True, "rate": 0.5, "n": 576, "lift": 50},
            "not divide.*nearest that fits is 48",
        ),
        ({"protograph": True, "rate": 0.5, "n": 576, "lift": 288}, "too few.*fits is 72"),
        ({"protograph": True, "rate": 0.5}, "add -n"),
        ({"protograph": True, "n": 576}, "add --rate"),
        ({"protograph": True, "rate": 0.99, "n": 5000}, "to 0.96"),
        (
            {"protograph": True, "rate": 0.5, "n": 576, "max_degree": 8},
            "--max-degree does not apply",
        ),
        ({"rate": 0.5, "effort": 2}, "without --protograph"),
        ({"target_fer": 0.01, "n": 1000}, "add --threshold"),
        ({"target_fer": 0.01, "threshold": 0.3, "n": 1000, "lift": 7}, "not divide.*use 4"),
        ({"target_fer": 1e-6, "threshold": 0.3, "n": 200_000}, "lowest that counts.* is 0.0004"),
        ({"target_fer": 1e-3, "threshold": 0.3, "n": 2_000_000}, "lowest that counts.* is 0.004"),
        ({"target_fer": 0.01, "threshold": 0.99, "n": 300, "effort": 0.002}, "no code of 300 bits"),
    ],
)
def test_refusals_name_the_cause_and_what_works(arguments, message):
    with pytest.raises(ddopt.InputError, match=message):
        ldpc.design("bec", **arguments)
