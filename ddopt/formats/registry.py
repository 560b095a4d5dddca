"""The formats by name and extension, and reading a file in any of them."""

import re
from pathlib import Path

from ddopt.designs import Design
from ddopt.formats import alist, ldpc, matlab, matrices
from ddopt.formats.degrees import Degrees, agree
from ddopt.formats.design_file import read_design
from ddopt.formats.integers import read_lines
from ddopt.formats.tables import read_tables
from quantizer import files
from quantizer.code import Code
from quantizer.errors import InputError
from quantizer.graph import Graph

DEGREE_FORMATS = (
    "json",
    "csv",
    "tsv",
    "markdown",
    "latex",
    "ens",
    "deg",
    "make-ldpc",
    "poly",
    "polyval",
)
MATRIX_FORMATS = ("npz", "alist", "commpy", "qc", "mtx", "sparse")
FORMATS = (*DEGREE_FORMATS, "mat", *MATRIX_FORMATS)
_ALIASES = {
    "md": "markdown",
    "tex": "latex",
    "mm": "mtx",
    "matrix-market": "mtx",
    "ldpc": "make-ldpc",
}

Content = Design | Code | Graph | list[Degrees]


def format_of(path: files.PathLike, name: str | None = None) -> str | None:
    """The format that `name`, or else the extension, stands for."""
    word = (name or Path(path).suffix).lower().lstrip(".")
    word = _ALIASES.get(word, word)
    if name is not None and word not in FORMATS:
        raise InputError(f"unknown format {name!r}; use one of {', '.join(FORMATS)}")
    return word if word in FORMATS else None


def _sniff(path: files.PathLike) -> str:
    """The format of a file whose extension does not say."""
    with files.open_checked(path) as file:
        start = file.read(4096)
    text = start.replace(b"\0", b"").decode("ascii", errors="ignore").strip()
    lines = [line.split() for line in text.splitlines() if line.strip() and line[0] != "#"]
    whole = [len(w) if all(re.fullmatch("-?[0-9]+", v) for v in w) else 0 for w in lines[:3]]
    for prefix, name in (
        ("PK", "npz"),
        ("MATLAB", "mat"),
        ("%%MatrixMarket", "mtx"),
        ("{", "json"),
    ):
        if text.startswith(prefix):
            return name
    if re.match(r"#.*scending powers", text):
        return "poly"
    if whole[:2] == [2, 2] and whole[2:] > [2]:
        return "alist"
    if len(lines) == 5 and whole[0] == 2 and whole[1] == int(lines[0][0]) != 2:
        return "ens"
    if len(lines) > 1 and whole[0] == 1:
        return "deg"
    if len(lines) > 1 and whole[0] == 3 and whole[1] > 3:
        return "qc"
    return "expression" if len(lines) == 1 and "x" in text.lower() else "csv"


def read_expression(text: str, perspective: str | None) -> Degrees:
    """A make-ldpc string or a polynomial."""
    if ldpc.MAKE_LDPC.fullmatch(ldpc.squeezed(text)):
        return Degrees(ldpc.read_make_ldpc(text, agree("node", perspective)))
    return Degrees(ldpc.read_polynomial(text, perspective or "edge"))


def _read_degrees(text: str, name: str, perspective: str | None) -> Design | list[Degrees]:
    if name == "json":
        content = read_design(text)
        return content if isinstance(content, Design) else [content]
    if name in ("make-ldpc", "expression") or (name == "poly" and "x" in ldpc.squeezed(text)):
        return [read_expression(text, perspective)]
    if name in ("ens", "deg", "poly", "polyval"):
        agree("node" if name == "deg" else "edge", perspective)
        if name.startswith("poly"):
            return [ldpc.read_vector(text, descending=name == "polyval")]
        return [ldpc.read_ens(text) if name == "ens" else ldpc.read_deg(text)]
    return read_tables(text, perspective)


def read_file(path: files.PathLike, perspective: str | None, transpose: bool | None) -> Content:
    """What a file holds, by its extension or else by its look."""
    name = format_of(path) or _sniff(path)
    if name == "mat":
        content = matlab.read_mat(path, transpose)
        return [content] if isinstance(content, Degrees) else content
    if name in ("npz", "sparse"):
        arrays = files.read_arrays(path)
        with files.naming(path):
            if "data" in arrays and "shape" in arrays:
                return matrices.as_graph(matrices.read_sparse_arrays(arrays), transpose)
            return Code._from_arrays(arrays)
    if name == "mtx":
        matrix = matrices.read_matrix_market(path)
        with files.naming(path):
            return matrices.as_graph(matrix, transpose)
    if name in MATRIX_FORMATS:
        lines = read_lines(path)
        with files.naming(path):
            if name == "qc":
                return matrices.read_qc(lines, transpose)
            return matrices.as_graph(alist.read_alist(lines), transpose)
    text = files.read_text(path)
    with files.naming(path):
        return _read_degrees(text, name, perspective)
