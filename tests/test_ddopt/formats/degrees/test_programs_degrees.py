"""Degrees as programs assign them: in paired vectors, as rationals, and by index."""

import pytest
import scipy

from ddopt import InputError, ldpc

PAIRED = "var_degrees = [2 4]'; var_node_fractions = [0.5 0.5]; check_degrees = 6"


@pytest.mark.parametrize(
    ("name", "rate", "threshold"),
    [("paired.m", 0.49483, 0.4717), ("rationals.txt", 0.53016, 0.41743)],
)
def test_rate_and_threshold(inputs, name, rate, threshold):
    found = ldpc.analyze(inputs / name, "bec")
    assert (found.rate, found.threshold) == pytest.approx((rate, threshold), abs=5e-5)


def test_paired_vectors_in_text_and_in_a_workspace(saved, tmp_path):
    variables = {"variable_degrees": [2, 4], "variable_edge_fractions": [1 / 3, 2 / 3]}
    variables |= {"check_degrees": [6], "check_edge_fractions": [1]}
    scipy.io.savemat(tmp_path / "w.mat", variables)
    python = "vn_deg = np.array([2, 4])\nvn_edge_frac = [1/3, 2/3]\ncn_deg = [6]"
    for source in (saved(PAIRED, "d.m"), saved(python), tmp_path / "w.mat"):
        found = ldpc.analyze(source, "bec")
        assert (found.lambda_, found.rho) == (pytest.approx({2: 1 / 3, 4: 2 / 3}), {6: 1})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PAIRED.replace("_node", ""), "edges or nodes; give --perspective"),
        (PAIRED.replace("2 4", "2 3 4"), "var_degrees has 3 entries, and var_node_fractions has 2"),
        (PAIRED.replace("6", "[6 7]"), "no vector gives their fractions"),
        (PAIRED.replace("2 4", "2 2"), "var_degrees: degree 2 is repeated"),
        ("lambda(2) = 0.4; lambda(3) = 0.6;\nrho(6) = 1;", r"by index, as in lambda\(2\)"),
    ],
)
def test_faults_are_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        ldpc.analyze(saved(text), "bec")


def test_an_index_may_be_the_degree_or_the_exponent(inputs):
    with pytest.raises(InputError, match=r"lam\[1\], and an index may be the degree or the exp"):
        ldpc.analyze(inputs / "indexed.txt", "bec")
