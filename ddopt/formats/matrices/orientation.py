"""Which way round a file's matrix lies."""

from typing import Any

from quantizer.toolkit import Graph, InputError, note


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


def as_graph(matrix: Any, transpose: bool | None) -> Graph:
    return Graph.from_matrix(matrix.T if must_transpose(matrix.shape, transpose) else matrix)
