"""Matrix Market."""

import io
import re
from typing import Any, BinaryIO

import scipy

from ddopt.formats.format import Format, Reading, Writing
from ddopt.formats.matrices.orientation import as_graph
from ddopt.formats.text.sizes import check_shape
from quantizer.toolkit import (
    Graph,
    InputError,
    files,
    limits,
)


def _matrix(path: files.PathLike) -> Any:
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


def _write(file: BinaryIO, graph: Graph, _: Writing) -> None:
    comment = " LDGM generator matrix: rows are bits, columns are checks"
    scipy.io.mmwrite(file, graph.matrix(), comment, field="pattern", symmetry="general")


def _read(path: files.PathLike, options: Reading) -> Graph:
    matrix = _matrix(path)
    with files.naming(path):
        return as_graph(matrix, options.transpose)


MATRIX_MARKET = Format(
    name="mtx",
    aliases=("mm", "matrix-market"),
    read=_read,
    recognise=lambda opening: opening.text.startswith("%%MatrixMarket"),
    write_matrix=_write,
)
