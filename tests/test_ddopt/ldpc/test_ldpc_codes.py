"""Built matrices, against counts that are made another way."""

import itertools
import os
import subprocess
import sys

import llvmlite.binding
import numpy as np
import pytest
import scipy

import ddopt
from ddopt import ldpc


def dense_rank(matrix):
    pivots = {}
    for row in (int("".join(map(str, row)), 2) for row in matrix):
        while row and row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        if row:
            pivots[row.bit_length()] = row
    return len(pivots)


def girth_of_links(matrix):
    """The shortest cycle in the graph whose edges are the columns of degree 2."""
    ends = np.array([np.flatnonzero(column) for column in matrix.T if column.sum() == 2])
    lengths = []
    for i, (first, last) in enumerate(ends):
        rest = np.delete(ends, i, axis=0).astype(np.int32)
        graph = scipy.sparse.coo_array((np.ones(len(rest)), rest.T), shape=(len(matrix),) * 2)
        far = scipy.sparse.csgraph.dijkstra(graph, False, first, unweighted=True)[last]
        lengths.append(far + 1)
    return min(lengths)


@pytest.mark.parametrize(("rate", "n", "lift"), [(0.5, 600, 1), (0.5, 1000, None), (0.85, 1200, 4)])
def test_a_design_for_a_length_builds_without_short_cycles(rate, n, lift):
    design = ldpc.design("bec", rate, n=n)
    code = ldpc.build(design, lift=lift, seed=3)
    matrix = code.matrix.toarray()
    assert matrix.shape == (round(n * (1 - rate)), n)
    overlaps = (code.matrix @ code.matrix.T).toarray()
    assert np.triu(overlaps, 1).max() == 1
    assert code.four_cycles == 0
    girth = girth_of_links(matrix)
    assert girth >= 6
    assert code.degree_two_girth == (girth if girth <= 32 else None)
    assert code.rate == pytest.approx(1 - dense_rank(matrix) / n)
    realised = ldpc.analyze((code.degrees.lambda_, code.degrees.rho), "bec").threshold
    assert realised == pytest.approx(design.threshold, rel=0.01)
    # The even deal of the nodes of degree 2 costs some 2%.
    assert 0.96 < ldpc.analyze(code, "bec").threshold / realised < 1.01
    blocks = matrix.reshape(-1, code.lift, n // code.lift, code.lift)
    np.testing.assert_array_equal(blocks, np.roll(blocks, (1, 1), (1, 3)))


@pytest.mark.slow
def test_a_design_builds_the_same_matrix_with_other_vector_code(tmp_path):
    design, built = tmp_path / "design.json", tmp_path / "h.alist"
    ldpc.design("bec", 0.5, n=1000).save(design)
    other = {
        "NUMBA_CACHE_DIR": str(tmp_path),
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": llvmlite.binding.get_host_cpu_features().flatten(),
        "NPY_DISABLE_CPU_FEATURES": " ".join(np.show_config("dicts")["SIMD Extensions"]["found"]),
    }
    command = [sys.executable, "-m", "ddopt", "ldpc", "build", design, "--seed", "3", "-o", built]
    subprocess.run(command, env=os.environ | other, check=True)
    assert (ldpc.build(built).matrix != ldpc.build(design, seed=3).matrix).nnz == 0


def test_rank_and_cycles_of_any_matrix(rng):
    for rows, density in itertools.product((5, 40, 150), (0.03, 0.3)):
        matrix = (rng.random((rows, 2 * rows)) < density).astype(int)
        matrix[rng.integers(rows - 1, size=2 * rows), np.arange(2 * rows)] = 1
        matrix[np.arange(rows), np.arange(rows)] = 1
        matrix[-1] = matrix[0] ^ matrix[1] if density > 0.1 else matrix[0]
        matrix[2, matrix.sum(axis=0) == 0] = 1
        assert ldpc.build(matrix).rank == dense_rank(matrix) < rows
    cycles = ldpc.build("regular:2,4", 240, lift=4)
    assert cycles.degree_two_girth == girth_of_links(cycles.matrix.toarray())
    assert (cycles.rank, cycles.nominal_rate) == (119, 0.5)  # the rows sum to zero


def test_a_seed_decides_the_matrix():
    first, again, other = (ldpc.build("regular:3,6", 400, seed=seed).matrix for seed in (1, 1, 2))
    assert (first != again).nnz == 0 < (first != other).nnz


def test_what_falls_short_is_said():
    with pytest.warns(ddopt.Note, match="too few to free"):
        assert ldpc.build("regular:4,8", 24).four_cycles > 0
    with pytest.warns(ddopt.Note, match="1,008 bits are sent"):
        ldpc.build("regular:3,6", 1003, lift=16)


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        (np.array([[1, 1, 0, 1], [0, 1, 0, 1]]), {}, "column 3 of H is empty"),
        (np.array([[1, 1, 1, 1], [0, 0, 0, 0]]), {}, "row 2 of H is empty"),
        (np.ones((4, 2)), {}, "transpose it"),
        (np.ones((2, 4)), {"n": 8}, "used as it is"),
        ("regular:6,3", {}, "as in regular:3,6"),
        ("regular:3,6", {"n": 4}, "too few"),
        ("regular:3,6", {"n": 10**12}, "the limit is"),
        ("regular:3,6", {"lift": 0.5}, "whole number"),
        ("regular:3,6", {"colour": 1}, "no option"),
        ("0.5x + 0.5x^2", {}, "give --rate"),
        ("missing.alist", {}, "no file named"),
        (7, {}, "not int"),
    ],
)
def test_refusals_name_the_cause(source, arguments, message):
    with pytest.raises(ddopt.InputError, match=message):
        ldpc.build(source, **arguments)


def test_a_design_for_a_length_keeps_its_promise_or_says_that_it_cannot():
    assert ldpc.build(ldpc.design("bec", 0.85, n=20_000)).four_cycles == 0
    with pytest.warns(ddopt.Note, match="too few checks to be free of 4-cycles"):
        crowded = ldpc.design("bec", 0.95, n=2000)
    with pytest.warns(ddopt.Note, match="A longer code or a lower rate"):
        assert ldpc.build(crowded).four_cycles > 0


def test_a_short_design_has_no_very_light_codeword_and_mixes_its_degrees():
    code = ldpc.build(ldpc.design("biawgn", 0.5, n=576))
    assert code.distance_at_most >= 12
    degrees = code.matrix.sum(axis=0)
    assert abs(scipy.stats.spearmanr(degrees, np.arange(576)).statistic) < 0.35


def test_girth_and_distance_against_brute_force(rng):
    words = np.array(list(itertools.product((0, 1), repeat=15)))[1:]
    for degree in (2, 2, 2, 3, 3):
        matrix = np.transpose([rng.permutation(12) < degree for _ in range(15)]).astype(int)
        code = ldpc.build(matrix := matrix[matrix.any(axis=1)])
        assert code.distance_at_most == words[~(words @ matrix.T % 2).any(axis=1)].sum(1).min()
        cycles = []
        for row, column in np.argwhere(matrix):  # the shortest way round, without each edge
            rest = matrix.copy()
            rest[row, column] = 0
            both = scipy.sparse.block_array(
                [[None, scipy.sparse.csr_array(rest)], [scipy.sparse.csr_array(rest.T), None]]
            ).toarray()
            cycles.append(
                scipy.sparse.csgraph.shortest_path(both, indices=row)[len(matrix) + column] + 1
            )
        assert code.girth == min(cycles)
    shifts = [[5**i * 2**j % 31 for j in range(5)] for i in range(3)]
    tanner = ldpc.build(np.block([[np.roll(np.eye(31), s, 1) for s in row] for row in shifts]))
    assert (tanner.girth, tanner.distance_at_most) == (8, 20)
    assert ldpc.build(np.array([[1, 1, 0], [0, 1, 1]])).girth is None
