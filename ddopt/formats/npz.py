"""NumPy's files: our code file, the matrices of `scipy.sparse.save_npz`, and plain arrays."""

from collections.abc import Mapping
from typing import Any, BinaryIO

import numpy as np
import scipy

from ddopt.formats.format import Content, Format, Reading, Writing
from ddopt.formats.matrices.orientation import as_graph
from ddopt.formats.text.sizes import check_shape
from ddopt.formats.workspace import from_variables
from quantizer.toolkit import (
    Array,
    Code,
    Graph,
    InputError,
    files,
)


def _sparse_matrix(arrays: Mapping[str, Array]) -> Any:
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


def _read(path: files.PathLike, options: Reading) -> Content:
    arrays = files.read_arrays(path)
    with files.naming(path):
        if "data" in arrays and "shape" in arrays:
            return as_graph(_sparse_matrix(arrays), options.transpose)
        if options.variable is None and {"header", "format", "pointers", "bits"} & arrays.keys():
            return Code._from_arrays(arrays)
        return from_variables(arrays, options)


def _read_array(path: files.PathLike, options: Reading) -> Content:
    array = files.read_array(path)
    with files.naming(path):
        return from_variables({"the array": array}, options)


def _write_matrix(file: BinaryIO, graph: Graph, _: Writing) -> None:
    scipy.sparse.save_npz(file, graph.matrix())


CODE = Format(
    name="npz",
    read=_read,
    recognise=lambda opening: opening.text.startswith("PK"),
    options=("variable",),
    holds_layouts=True,
    write_matrix=_write_matrix,
    write_code=lambda file, code: np.savez(file, **code._arrays()),
    bare_name="sparse",
)
SPARSE = Format(name="sparse", read=_read, write_matrix=_write_matrix)
NPY = Format(
    name="npy",
    read=_read_array,
    recognise=lambda opening: opening.start.startswith(b"\x93NUMPY"),
    holds_layouts=True,
)
