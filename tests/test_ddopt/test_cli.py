import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

FIELDS = {
    "bound --problem mse:4": "t rate distortion random_coding_loss_db",
    "design --problem erasure:2 --rate 0.5": (
        "format version problem mapping rate method variable_edge_fractions "
        "check_edge_fractions threshold t predicted_loss_db validations settled"
    ),
    "analyze regular:5,3 --problem erasure:2 --plot a.png --csv a.csv": (
        "rate check_edge_fractions check_node_fractions mutual_information threshold "
        "solvable_threshold synchronized area"
    ),
    "validate mse4-db11 -n 1e4 --iterations 20 --blocks 1": (
        "n blocks edges rate iterations distortion shaping_loss_db shaping_loss_ci95_db "
        "seconds_per_block algorithm seed"
    ),
    "build mse4-db9 -n 2,000 -o c.alist": (
        "n bits edges rate check_edge_fractions threshold four_cycles"
    ),
    "export mse4-db9 -o d.deg --digits 4": "perspective threshold",
    "table --problem erasure:2,mse:2 --rate 0.4 --db 4:6 --method ea --jobs 1 -o t.md": "rows",
    "catalog": "designs",
    "figures mse4-db9 --no-measure -o figures": "files",
    "tune --problem mse:2 -n 2000 --iterations 20 --time-limit 0.1": "settings validations tuning",
}


@pytest.mark.parametrize("line", FIELDS)
def test_json_fields_and_readable_output(cli, line):
    assert set(FIELDS[line].split()) <= cli(line, "--json").json.keys()
    plain = cli(line)
    assert plain.status == 0
    assert plain.out.strip()
    assert not plain.out.startswith("{")


def test_from_design_to_reconstruction(cli):
    data = np.random.default_rng(0).normal(0, 40, (50, 3))
    np.savetxt("data.csv", data, delimiter=",")
    assert cli("design --problem mse:4 -n 2000 -o d.json").status == 0
    assert cli("validate d.json --iterations 50 --blocks 2 -o d.json").status == 0
    assert cli("build d.json -o c.npz").status == 0
    result = cli("quantize c.npz data.csv --step 2 -o q.npz --error e.npy --json").json
    assert "wraps" in result["rate_covers"]
    assert cli("reconstruct c.npz q.npz -o out.csv").status == 0
    error = data - np.loadtxt("out.csv", delimiter=",")
    assert np.mean(error**2) == pytest.approx(result["distortion"])
    np.testing.assert_allclose(np.load("e.npy"), error, atol=1e-9)
    assert all(v.size == 1 for key, v in np.load("q.npz").items() if key not in ("bits", "wraps"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design --problem mse:4 --rate 3", "below 2"),
        ("design --problem mse:4 --degrees 2,x", "cannot take 'x'"),
        ("design --problem mse:4 -o nowhere/d.json", "does not exist"),
        ("design --problem mse:4 -o d.alist", "ddopt build"),
        ("validate mse4-db1", "did you mean"),
        ("validate mse4-db11 --algorithm best", "unknown algorithm"),
        ("validate mse4-db11 --iterations 0", "at least 1"),
        ("validate mse4-db11 --seed -1", "at least 0"),
        ("validate mse4-db11 -n many", "not a whole number"),
        ("analyze regular:5,3", "--problem"),
        ("analyze regular:5 --problem mse:2", "regular:DB,DC"),
        ("analyze 0.4x+0.6x^2 --problem mse:2", "--db"),
        ("analyze . --problem mse:2", "no file"),
        ("export mse4-db11 -o d.xyz", "--format"),
        ("export mse4-db11 -o d.alist", "ddopt build"),
        ("quantize mse4-db11 x.npy -o q.npz", "ddopt build"),
        ("table --problem mse:2 --db 11:6", "rising range"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(cli, tmp_path, line, message):
    outcome = cli(line, "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


def test_notes_go_to_standard_error(cli):
    outcome = cli("design --problem mse:4 --db 11 --max-degree 20 --json")
    assert outcome.json["threshold"] < 0.9
    assert outcome.err.startswith("note: the degree cap binds")


def test_help_imports_nothing_heavy():
    script = "import sys, ddopt.cli; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"cvxpy", "pandas", "matplotlib", "numba", "scipy.sparse", "scipy.optimize"} & set(
        modules
    )


def test_ctrl_c_stops_a_long_run(tmp_path):
    arguments = "-m ddopt validate mse4-db11 --iterations 5000000 -o d.json"
    process = subprocess.Popen(
        [sys.executable, *arguments.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        while psutil.Process(process.pid).cpu_times().user < 5:
            assert process.poll() is None
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    finally:
        process.kill()
    assert (process.returncode, errors) == (130, b"")
    assert not list(tmp_path.iterdir())
