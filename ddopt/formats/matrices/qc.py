"""AFF3CT's `.qc`: a table of circulant shifts."""

from typing import BinaryIO

import numpy as np
import scipy

from ddopt.formats.format import Format, Opening, Reading, Writing
from ddopt.formats.matrices.orientation import must_transpose
from ddopt.formats.text.integers import Lines, read_lines, write_lines
from ddopt.formats.text.sizes import check_shape
from quantizer.toolkit import (
    Array,
    Graph,
    InputError,
    files,
    limits,
    note,
    offsets,
    whole_number,
)

_MAX_QC_ENTRIES = 200_000_000


def _graph(lines: Lines, transpose: bool | None) -> Graph:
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
    return _lifted(table, lift, transpose)


def from_base(table: Array, options: Reading) -> Graph:
    """From a bare table of shifts, with the caller's lift."""
    if options.lift is None:
        raise InputError(
            "this is a base matrix of circulant shifts, and it does not state the lift; give the "
            f"circulants' size with --lift (its largest shift is {table.max():,})"
        )
    lift = whole_number("the lift", options.lift, 1, limits.MAX_LIFT)
    check_shape(np.multiply(table.shape, lift))
    if table.max() >= lift:
        note(f"the shifts reach {table.max():,}, so they were taken modulo the lift of {lift:,}")
    elif table.min() >= 0 and options.read_as is None:
        note("with --lift, the numbers were read as shifts; --read-as names another layout")
    return _lifted(table, lift, options.transpose)


def _lifted(table: Array, lift: int, transpose: bool | None) -> Graph:
    rows, columns = table.shape
    flip = must_transpose((rows * lift, columns * lift), transpose)
    by_check = table if flip else table.T
    checks, bits = np.nonzero(by_check >= 0)
    shifts = by_check[checks, bits] * (-1 if flip else 1) % lift
    pointers = offsets(np.bincount(checks, minlength=len(by_check)))
    return Graph(lift, by_check.shape[1], pointers, bits, shifts)


def _write(file: BinaryIO, graph: Graph, _: Writing) -> None:
    columns = len(graph.pointers) - 1
    if columns * graph.bit_groups > _MAX_QC_ENTRIES:
        raise InputError(
            f"a .qc file lists every block, empty or not: {graph.bit_groups:,} by {columns:,} "
            f"here, past the limit of {_MAX_QC_ENTRIES:,}; build with a larger --lift, or write "
            "an alist"
        )
    if 2**15 < graph.lift < 2**16:
        note(
            f"AFF3CT keeps shifts in 16 bits, so it misreads a lift of {graph.lift:,}; for it, "
            "build with a --lift of at most 32,768, or of 65,536"
        )
    file.write(f"{columns} {graph.bit_groups} {graph.lift}\n".encode())
    blocks = graph.shifts + 1, graph.rows, graph.pointers
    table = scipy.sparse.csc_array(blocks, shape=(graph.bit_groups, columns)).tocsr()
    for first in range(0, graph.bit_groups, step := 2**20 // columns + 1):
        part = table[first : first + step].toarray() - 1
        write_lines(file, part.ravel(), np.arange(len(part) + 1) * columns)


def _read(path: files.PathLike, options: Reading) -> Graph:
    lines = read_lines(path)
    with files.naming(path):
        return _graph(lines, options.transpose)


def _looks_like(opening: Opening) -> bool:
    return len(opening.lines) > 1 and opening.counts[0] == 3 and opening.counts[1] > 3


QC = Format(name="qc", read=_read, recognise=_looks_like, write_matrix=_write)
