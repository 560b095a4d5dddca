"""Matrices in `.qc`, Matrix Market and scipy's `.npz`, and which way round they lie."""

import io
import re
from collections.abc import Mapping
from typing import Any, BinaryIO

import numpy as np
import scipy

from ddopt.formats.integers import Lines, write_lines
from quantizer import files, limits
from quantizer.arrays import Array
from quantizer.errors import InputError, note, whole_number
from quantizer.graph import Graph, offsets

_MAX_QC_ENTRIES = 200_000_000


def must_transpose(shape: tuple[int, ...], transpose: bool | None) -> bool:
    """Whether a file's matrix is checks by bits. A code has fewer bits than checks."""
    rows, columns = shape
    if transpose is None and rows == columns:
        raise InputError(
            "the matrix is square, so its shape does not show which side the bits are; give "
            "--no-transpose if they are its rows, or --transpose"
        )
    if transpose is None and rows > columns:
        note(
            f"the matrix is {rows:,} by {columns:,}, and a code has fewer bits than checks, so it "
            "was transposed; --transpose or --no-transpose settles it"
        )
    return rows > columns if transpose is None else transpose


def check_shape(shape: Any, entries: int = 0, where: str = "") -> None:
    """Refuse a claimed size before anything is allocated for it."""
    if len(shape) != 2:
        raise InputError(f"{where}a matrix has two dimensions, not {len(shape)}")
    for what, size in zip(("rows", "columns"), shape, strict=True):
        whole_number(f"{where}the number of {what}", int(size), 1, limits.MAX_NODES)
    whole_number(f"{where}the number of entries", entries, 0, limits.MAX_EDGES)
    limits.require_memory(32 * int(max(shape)) + 40 * entries, "this matrix")


def as_graph(matrix: Any, transpose: bool | None) -> Graph:
    return Graph.from_matrix(matrix.T if must_transpose(matrix.shape, transpose) else matrix)


def read_qc(lines: Lines, transpose: bool | None) -> Graph:
    """AFF3CT's table of shifts."""
    where = f"line {lines.numbers[0]}: "
    if len(lines[0]) != 3:
        raise InputError(f"{where}a .qc file starts with base columns, base rows and the lift")
    columns, rows, lift = lines[0].tolist()
    whole_number(f"{where}the lift", lift, 1, limits.MAX_LIFT)
    check_shape((rows * lift, columns * lift), where=where)
    if (wrong := np.flatnonzero(np.diff(lines.starts)[1:] != columns) + 1).size:
        found = len(lines[wrong[0]])
        raise InputError(f"line {lines.numbers[wrong[0]]} has {found} shifts, not {columns}")
    flags = len(lines) == rows + 2 and np.isin(lines[rows + 1], (0, 1)).all()
    if len(lines) != rows + 1 + flags:
        raise InputError(
            f"line {lines.numbers[-1]}: there are {len(lines) - 1} rows of shifts, not {rows}"
        )
    if flags and (punctured := int((lines[rows + 1] == 0).sum())):
        note(f"the file punctures {punctured} base columns; a quantizer uses every column")
    table = lines.values[3 : 3 + rows * columns].reshape(rows, columns)
    if table.min() < -1:
        line = lines.line_of(3 + table.argmin())
        raise InputError(f"line {line}: a shift is {table.min()}; only -1 marks an empty block")
    flip = must_transpose((rows * lift, columns * lift), transpose)
    by_check = table if flip else table.T
    checks, bits = np.nonzero(by_check >= 0)
    shifts = by_check[checks, bits] * (-1 if flip else 1) % lift
    pointers = offsets(np.bincount(checks, minlength=len(by_check)))
    return Graph(lift, by_check.shape[1], pointers, bits, shifts)


def write_qc(file: BinaryIO, graph: Graph) -> None:
    columns = len(graph.pointers) - 1
    if columns * graph.bit_groups > _MAX_QC_ENTRIES:
        raise InputError(
            f"a .qc file lists every block, empty or not: {graph.bit_groups:,} by {columns:,} "
            f"here, past the limit of {_MAX_QC_ENTRIES:,}; build with a larger --lift, or write "
            "an alist"
        )
    file.write(f"{columns} {graph.bit_groups} {graph.lift}\n".encode())
    blocks = graph.shifts + 1, graph.rows, graph.pointers
    table = scipy.sparse.csc_array(blocks, shape=(graph.bit_groups, columns)).tocsr()
    for first in range(0, graph.bit_groups, step := 2**20 // columns + 1):
        part = table[first : first + step].toarray() - 1
        write_lines(file, part.ravel(), np.arange(len(part) + 1) * columns)


def read_matrix_market(path: files.PathLike) -> Any:
    text = files.read_text(path, limits.MAX_FILE_BYTES, growth=8).lstrip(" \t")
    with files.naming(path):
        size = re.search(
            r"^[ \t]*([0-9]{1,30})[ \t]+([0-9]{1,30})[ \t]*([0-9]{0,30})\s*?$", text, re.M
        )
        if not text[:14].lower() == "%%matrixmarket" or size is None:
            raise InputError(
                "line 1: a Matrix Market file starts with %%MatrixMarket, then its size"
            )
        line = text.count("\n", 0, size.start()) + 1
        rows, columns = int(size[1]), int(size[2])
        entries = int(size[3] or 0)
        check_shape((rows, columns), entries or rows * columns * (not size[3]), f"line {line}: ")
        if 2 * (entries if size[3] else rows * columns) > len(text):
            raise InputError(f"line {line}: it claims more entries than the file has room for")
        if stray := re.search(r"[^0-9eE.+\-\s]", text[size.end() :]):
            line += text.count("\n", size.start(), size.end() + stray.start())
            raise InputError(f"line {line}: expected numbers, not {stray[0]!r}")
        try:
            return scipy.io.mmread(io.BytesIO(text.encode() + b"\n"), spmatrix=False)
        except (ValueError, RuntimeError, OverflowError) as error:
            message = re.sub(r"^Line", "line", str(error))
            last = "" if message.startswith("line") else f"line {len(text.splitlines())}: "
            raise InputError(last + message) from None


def write_matrix_market(file: BinaryIO, graph: Graph) -> None:
    comment = " LDGM generator matrix: rows are bits, columns are checks"
    scipy.io.mmwrite(file, graph.matrix(), comment, field="pattern", symmetry="general")


def read_sparse_arrays(arrays: Mapping[str, Array]) -> Any:
    """A matrix that `scipy.sparse.save_npz` wrote. Unlike `load_npz`, this checks the indices."""
    kind = files.scalar(arrays, "format")
    kind = kind.decode(errors="replace") if isinstance(kind, bytes) else kind
    try:
        check_shape(shape := tuple(arrays["shape"].tolist()))
        if kind == "coo":
            where = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
            return scipy.sparse.coo_array((arrays["data"], tuple(where)), shape=shape)
        if kind not in ("csr", "csc"):
            raise InputError(f"the sparse format is {kind!r}; save it as csr, csc or coo")
        make = scipy.sparse.csr_array if kind == "csr" else scipy.sparse.csc_array
        matrix = make((arrays["data"], arrays["indices"], arrays["indptr"]), shape=shape)
        matrix.check_format(full_check=True)
    except InputError:
        raise
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(f"not a sound sparse matrix ({error})") from None
    return matrix
