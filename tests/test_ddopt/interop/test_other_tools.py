"""Our files in other tools' real readers. Each test is skipped if its tool is not installed."""

import os
import shutil
import subprocess

import numpy as np
import pytest
import scipy

import ddopt
import quantizer

pytestmark = pytest.mark.interop

ITPP = """
#include <itpp/itcomm.h>
#include <iostream>
int main(int, char **argv) {
    itpp::GF2mat_sparse h = itpp::LDPC_Parity(argv[1], "alist").get_H();
    for (int column = 0; column < h.cols(); column++) {
        itpp::GF2vec_sparse ones = h.get_col(column);
        for (int i = 0; i < ones.nnz(); i++)
            std::cout << ones.get_nz_index(i) << " " << column << "\\n";
    }
}
"""


def run(folder, program, *arguments):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    done = subprocess.run(
        [program, *map(str, arguments)], cwd=folder, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.fixture(scope="module")
def code():
    return ddopt.build("mse4-db9", 1024, lift=4, iterations=100)


@pytest.mark.parametrize("padding", [False, True])
def test_itpp_reads_our_alist(code, tmp_path, padding):
    if not shutil.which("itpp-config"):
        pytest.skip("IT++ is not installed")
    (tmp_path / "read.cpp").write_text(ITPP)
    run(
        tmp_path,
        "g++",
        "read.cpp",
        "-o",
        "read",
        *run(tmp_path, "itpp-config", "--cflags", "--libs").split(),
    )
    ddopt.export(code, tmp_path / "g.alist", padding=padding)
    ones = {
        tuple(map(int, line.split()))
        for line in run(tmp_path, str(tmp_path / "read"), "g.alist").splitlines()
    }
    assert ones == set(zip(*code.generator.nonzero(), strict=True))


def test_ldpc_takes_our_sparse_file_and_writes_our_rows_first_alist(code, tmp_path):
    """Its own alist reader fails on every file under NumPy 2, so its writer stands in for that."""
    alist, mod2 = pytest.importorskip("ldpc.alist"), pytest.importorskip("ldpc.mod2")
    ddopt.export(code, tmp_path / "g.npz", "sparse")
    matrix = scipy.sparse.csr_matrix(scipy.sparse.load_npz(tmp_path / "g.npz"))
    assert mod2.rank(matrix) == ddopt.analyze(code).rank
    alist.save_alist(str(tmp_path / "theirs.alist"), matrix.toarray())
    assert (ddopt.load(tmp_path / "theirs.alist") != code.generator).nnz == 0
    ddopt.export(code, tmp_path / "ours.alist", orientation="rows")
    ours, theirs = ((tmp_path / f"{name}.alist").read_text() for name in ("ours", "theirs"))
    assert [line.split() for line in ours.splitlines()] == [
        line.split() for line in theirs.splitlines()
    ]


def test_commpy_reads_its_dialect(code, tmp_path):
    ldpc = pytest.importorskip("commpy.channelcoding.ldpc")
    ddopt.export(code, tmp_path / "g.txt", "commpy")
    read = ldpc.get_ldpc_code_params(str(tmp_path / "g.txt"))
    lists = read["cnode_adj_list"].reshape(read["n_cnodes"], -1)
    np.testing.assert_array_equal(lists.ravel(), code.generator.indices)


def test_octave_reproduces_our_codeword(code, tmp_path):
    quantized = quantizer.quantize(code, np.zeros(code.n))
    ddopt.export(code, tmp_path / "code.mat")
    np.savetxt(tmp_path / "bits.txt", quantized.bits[None], "%d")
    script = """
        load code.mat; load bits.txt;
        c = mod(bits * G + scrambling, 2);
        labels = reshape(c, [], symbol_bits) * 2 .^ (0:symbol_bits - 1)';
        [~, symbols] = ismember(labels', mapping);
        printf("%.17g\\n", symbols - 1 + dither);
        save("-v7", "theirs.mat", "G");
    """
    values = np.array(run(tmp_path, "octave-cli", "--eval", script).split(), float)
    np.testing.assert_allclose(
        values + 4.0 * quantized.wraps, quantizer.reconstruct(code, quantized)
    )
    assert (ddopt.load(tmp_path / "theirs.mat") != code.generator).nnz == 0


def test_octave_reads_our_polynomials(mse4, tmp_path):
    for name in ("d.mat", "d.polyval"):
        ddopt.export(mse4, tmp_path / name)
    script = """
        load d.mat;
        printf("%.17g ", polyval(check_edge_polynomial, 0.9), polyval(load("d.polyval"), 0.9));
    """
    expected = sum(
        share * 0.9 ** (degree - 1) for degree, share in mse4.check_edge_fractions.items()
    )
    assert list(map(float, run(tmp_path, "octave-cli", "--eval", script).split())) == pytest.approx(
        [expected] * 2
    )


def test_latex_compiles_alone_and_inside_a_paper(tmp_path):
    problem = {"kind": "table", "name": r"50% a_b & \x{é} 漢", "distortion": [[0, 1], [1, 0]]}
    ddopt.table(problem, 0.5, range(3, 10), method="ea", jobs=1, output=tmp_path / "t.tex")
    paper = (
        r"\documentclass{article}\usepackage{booktabs}"
        r"\begin{document}\input{t}The end.\end{document}"
    )
    (tmp_path / "paper.tex").write_text(paper)
    for name in ("t", "paper"):
        assert "Overfull \\vbox" not in run(tmp_path, "pdflatex", "-halt-on-error", name)
    assert "The end." in run(tmp_path, "pdftotext", "paper.pdf", "-")
    assert "50% a" in run(tmp_path, "pdftotext", "t.pdf", "-")


@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_a_compact_table_of_five_rates_fits_one_column(tmp_path, size):
    problem = {"kind": "table", "name": r"50% a_b & \x{é}; ±", "distortion": [[0, 1], [1, 0]]}
    rates, path = [0.3, 0.4, 0.5, 0.6, 0.7], tmp_path / "t.tex"
    frame = ddopt.table(problem, rates, 12, method="ea", jobs=1, output=path, compact=True)
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass[twocolumn,{size}]{{article}}\usepackage{{booktabs}}"
        r"\begin{document}\input{t}\end{document}"
    )
    for name in ("t", "paper"):
        assert "Overfull" not in run(tmp_path, "pdflatex", "-halt-on-error", name)
    words = run(tmp_path, "pdftotext", "-layout", "paper.pdf", "-").split()
    assert path.read_text().count("toprule\n") == 1
    assert sum(len(word) == 8 and word.startswith("0.") for word in words) == len(frame)


@pytest.mark.parametrize(
    "name", ["5g:1040,2080", "wifi:1944,1/2", "5g:5000,11000", "5g:8448,25344"]
)
def test_a_table_of_shifts_fits_one_page(tmp_path, name):
    ddopt.export(name, tmp_path / "t.tex")
    log = run(tmp_path, "pdflatex", "-halt-on-error", "t")
    assert "Overfull" not in log
    assert "(1 page" in log


def test_a_table_of_decades_prints_any_label(tmp_path):
    measured = ddopt.ldpc.simulate("5g:40,100", "bec", noise=0.5, frames=20)
    ddopt.ldpc.decade_table([measured] * 2, tmp_path / "t.tex", label=["[a] 50% &", r"*\x{"])
    assert "Overfull" not in run(tmp_path, "pdflatex", "-halt-on-error", "t")
    assert "[a] 50% &" in run(tmp_path, "pdftotext", "t.pdf", "-")


def test_report_shows_its_figures_in_a_browser(tmp_path):
    ddopt.report("mse4-db11", tmp_path / "page.html")
    probe = (
        "<script>onload = () => document.title = 'drawn ' + [...document.images].filter(i => "
        "i.naturalWidth).length</script>"
    )
    (tmp_path / "probe.html").write_text((tmp_path / "page.html").read_text() + probe)
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--dump-dom",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    page = run(
        tmp_path,
        "chromium",
        *flags,
        f"--user-data-dir={tmp_path / 'profile'}",
        (tmp_path / "probe.html").as_uri(),
    )
    assert "<title>drawn 4</title>" in page
