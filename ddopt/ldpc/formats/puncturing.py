"""The last line of AFF3CT's `.qc`, whose zeros mark the columns of blocks that are not sent."""

import numpy as np

from ddopt.formats.text.integers import read_lines
from ddopt.ldpc.model.code import Code
from quantizer.toolkit import InputError, files


def read_punctured(path: files.PathLike, columns: int) -> tuple[int, ...]:
    """Of a sound `.qc` file, whose matrix was read as having so many `columns` of blocks."""
    lines = read_lines(path)
    if len(flags := lines[len(lines) - 1]) != columns:
        raise InputError(f"{path} punctures its columns, so it cannot be transposed")
    return tuple(np.flatnonzero(flags == 0).tolist())


def punctured_line(code: Code) -> bytes:
    flags = np.where(code.unsent[:: code.lift], "0", "1")
    return f"\n{' '.join(flags)}\n".encode() if code.punctured else b""
