"""Degrees or a matrix among the named arrays of a `.mat` or `.npz` file."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from ddopt.formats.degrees.sides import Vector, degrees_of, meaning
from ddopt.formats.degrees.tables import read_tables
from ddopt.formats.format import Content, Reading
from ddopt.formats.matrices import grids
from ddopt.formats.matrices.orientation import as_graph
from ddopt.formats.text.choices import choose, listing, note_unused
from ddopt.formats.text.integers import Lines
from ddopt.formats.text.variables import is_numeric
from quantizer.toolkit import MAX_DEGREE, InputError, finite_numbers


def from_array(matrix: Any, options: Reading) -> Content:
    """A two-dimensional array: the matrix itself, another layout of one, or a degree table."""
    if scipy.sparse.issparse(matrix):
        return as_graph(matrix, options.transpose)
    matrix = finite_numbers(matrix, "the matrix")
    binary = ((matrix == 0) | (matrix == 1)).all()
    if binary and options.read_as in (None, "dense") and (options.lift or 1) == 1:
        return as_graph(matrix, options.transpose)
    if binary or (not (matrix % 1).any() and np.abs(matrix).max() < 2**53):
        rows, columns = matrix.shape
        starts = np.arange(rows + 1) * columns
        lines = Lines(matrix.astype(np.int64).ravel(), starts, np.arange(rows) + 1)
        if layout := grids.layout_of(lines, [], options):
            return grids.LAYOUTS[layout](lines, [], options)
    if 2 not in matrix.shape or matrix.size > 2 * MAX_DEGREE:
        return as_graph(matrix, options.transpose)
    pairs = matrix if matrix.shape[1] == 2 and not (matrix[:, 0] % 1).any() else matrix.T
    return read_tables("".join("\t".join(map(repr, row)) + "\n" for row in pairs.tolist()), options)


def _is_vector(value: Any) -> bool:
    size = math.prod(value.shape)
    return not scipy.sparse.issparse(value) and 1 < size == max(value.shape) <= 2 * MAX_DEGREE


def from_variables(variables: Mapping[str, Any], options: Reading) -> Content:
    """What the caller names; or else `lambda` and `rho`, `G`, or the one matrix or vector."""
    numeric = {name: value for name, value in variables.items() if is_numeric(value)}
    vectors = [name for name, value in numeric.items() if _is_vector(value)]
    matrices = [name for name, value in numeric.items() if value.ndim == 2 and min(value.shape) > 1]
    sides = [name for name in vectors if (meaning(name) or "  ")[1] == "edge"]
    if options.variable is not None:
        first = choose("variable", list(variables), [], options.variable.split(",")[0].strip())
        is_matrix = first not in vectors or options.read_as in grids.LAYOUTS
    else:
        paired = (
            len({meaning(name) for name in sides}) == 2 and options.read_as not in grids.LAYOUTS
        )
        first = "G" if "G" in numeric and numeric["G"].ndim == 2 else ""
        is_matrix = bool(first or matrices) and not paired
    if is_matrix:
        name = first or choose("variable", list(variables), matrices, None)
        if name not in numeric or numeric[name].ndim != 2:
            raise InputError(f"the variable {name!r} is neither a matrix nor a vector of numbers")
        if first and options.variable is None:
            note_unused("variable", variables, [name])
        return from_array(numeric[name], options)
    if not vectors:
        raise InputError(
            "expected a matrix, or vectors of coefficients such as `lambda` and `rho`, but found "
            f"{listing(variables) or 'nothing'}"
        )
    usable = [name.strip() for name in (options.variable or "").split(",")]
    named = {
        name: Vector(finite_numbers(numeric[name], repr(name)).ravel().tolist())
        for name in (vectors if options.variable else sides or vectors)
        if not options.variable or name in usable
    }
    return [degrees_of(named, options, [name for name in variables if name not in named])]
