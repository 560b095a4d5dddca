"""The C and Octave programs in examples/ follow docs/implementing.md, and share no code with us."""

import json
import shutil
import subprocess

import pytest

import ddopt

pytestmark = pytest.mark.interop


@pytest.fixture(scope="module")
def program(root, tmp_path_factory):
    if shutil.which("cc") is None:
        pytest.skip("cc is not installed")
    path = tmp_path_factory.mktemp("c") / "quantize"
    flags = "-std=c99", "-O2", "-Wall", "-Wextra", "-pedantic", "-Werror"
    subprocess.run(["cc", *flags, root / "examples/quantize.c", "-o", path, "-lm"], check=True)
    return lambda *words: subprocess.run([path, *map(str, words)], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("name", "n", "lift", "iterations", "blocks"),
    [
        ("mse4-db11", 10_000, None, 200, 24),
        ("mse8-r1.95", 4096, 16, 100, 40),
        ("hamming2-r0.25", 4096, 1, 100, 40),
        ("hamming2-r0.75", 8192, None, 100, 40),  # the bits lean
        ("hamming4-r1", 512, None, 600, 80),  # several attempts
        ("erasure2-r0.5", 4096, None, 40, 200),
    ],
)
def test_it_reproduces_the_vectors_and_our_loss(
    program, tmp_path, name, n, lift, iterations, blocks
):
    code = ddopt.build(name, n, lift=lift, iterations=iterations)
    ddopt.kit(code, tmp_path)
    done = program(tmp_path, blocks)
    assert done.returncode == 0, done.stderr
    ours = ddopt.validate(code, blocks=4 * blocks)
    gap = json.loads(done.stdout)["distortion"] - ours.bound_distortion
    assert gap == pytest.approx(ours.distortion - ours.bound_distortion, rel=0.15)


def test_it_names_a_vector_that_it_does_not_reproduce(program, tmp_path):
    ddopt.kit(ddopt.build("mse4-db9", 256, iterations=20), tmp_path)
    (tmp_path / "vectors/sweep2_beta.txt").write_text("0\n")
    done = program(tmp_path)
    assert (done.returncode, "sweep2_totals_out" in done.stderr) == (1, True)


@pytest.fixture(scope="module")
def octave(root):
    if shutil.which("octave-cli") is None:
        pytest.skip("Octave is not installed")
    command = "octave-cli", "-q", "--path", root / "examples", "--eval"
    return lambda folder, blocks: subprocess.run(
        [*command, f"quantize_kit('{folder}', {blocks})"], capture_output=True, text=True
    )


@pytest.mark.parametrize("name", ["mse4-db9", "hamming2-r0.75", "hamming4-r1"])
def test_octave_reproduces_the_vectors_and_our_loss(octave, tmp_path, name):
    code = ddopt.build(name, 32_000, lift=64, iterations=40)
    ddopt.kit(code, tmp_path)
    done = octave(tmp_path, 3)
    assert done.returncode == 0, done.stderr
    ours = ddopt.validate(code, blocks=24)
    gap = json.loads(done.stdout)["distortion"] - ours.bound_distortion
    assert gap == pytest.approx(ours.distortion - ours.bound_distortion, rel=0.15)
    (tmp_path / "vectors/sweep2_beta.txt").write_text("0\n")
    assert "sweep2_totals_out" in octave(tmp_path, 0).stderr
