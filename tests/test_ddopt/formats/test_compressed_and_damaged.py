"""Limits hold for what a file unpacks to, and damage gives an error or a sound result."""

import bz2
import gzip
import lzma
import zipfile

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import ddopt
from ddopt import Ensemble, InputError, read_data
from ddopt.formats.data.registry import write_data
from quantizer.support import limits

PIECES = [*"0129.,-+e\"'#*%=\n\t ;|xij()[]{}/^\\$", "lambda", "d_b", "v_2", "1e999", "9" * 20]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_any_compression_is_undone_and_checked(saved, pack):
    assert read_data(saved(packed := pack(b"1.5\n2.5\n"), "data.csv")).tolist() == [1.5, 2.5]
    with pytest.raises(InputError, match="damaged or cut short"):
        read_data(saved(packed[:-9], "data.csv"))


def test_a_zip_of_one_file(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "data.csv.zip", "w") as archive:
        archive.writestr("data.csv", "1.5\n2.5\n")
    assert read_data(path).tolist() == [1.5, 2.5]


def test_a_table_keeps_its_limit_when_compressed(saved):
    with pytest.raises(InputError, match="unpacks to .* the limit for its kind is 4,194,304"):
        ddopt.load(saved(gzip.compress(b"d,v_d\n" * 2**20, 1), "table.csv.gz"))


@pytest.mark.parametrize("name", ["z.npy.gz", "z.png", "z.xlsx", "z.mat"])
def test_every_packed_kind_keeps_the_limit(tmp_path, monkeypatch, name):
    if name == "z.mat":  # a cell's shape says nothing of its size
        cell = np.array([np.zeros(2**21 + 1), np.zeros(1)], object)
        scipy.io.savemat(tmp_path / name, {"cell": cell}, do_compression=True)
    else:
        write_data(tmp_path / name, np.zeros((60, 60)))
    monkeypatch.setattr(limits, "FREELY_INFLATED_BYTES", 1000)
    monkeypatch.setattr(limits, "MAX_INFLATION", 2)
    with pytest.raises(InputError, match="unpack to"):
        read_data(tmp_path / name)


@st.composite
def damaged(draw, folder):
    path = draw(st.sampled_from([p for p in sorted(folder.iterdir()) if p.stat().st_size < 190]))
    content = path.read_bytes()
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        noise = "".join(draw(st.lists(st.sampled_from(PIECES), max_size=3))).encode()
        content = content[:start] + noise + content[start + draw(st.integers(0, 6)) :]
    return path.name, content


@settings(max_examples=100)
@given(data=st.data())
def test_damage_gives_an_error_or_a_sound_result(scratch, inputs, data):
    name, content = data.draw(damaged(inputs))
    (path := scratch / name).write_bytes(content)
    for read in (read_data, ddopt.load, lambda path: ddopt.load(path, variable_degree=8)):
        try:
            result = read(path)
        except InputError:
            continue
        if isinstance(result, Ensemble):
            assert sum(result.check_edge_fractions.values()) == pytest.approx(1)
        elif scipy.sparse.issparse(result):
            assert set(result.data) == {1}
        elif path.suffix in (".csv", ".txt"):
            assert result.size
            assert np.isfinite(result).all()
