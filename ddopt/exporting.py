"""`export`: a design or a code in another tool's format."""

import dataclasses
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import scipy

from ddopt.building import as_code
from ddopt.designs import Design, by_degree
from ddopt.ensemble import Ensemble, reweighted
from ddopt.formats import alist, ldpc, matlab, matrices, typeset
from ddopt.formats.registry import FORMATS, MATRIX_FORMATS, format_of
from ddopt.formats.rows import design_rows, to_csv
from ddopt.sources import Opened, Source, as_design, open_source
from quantizer import files
from quantizer.errors import InputError, note, whole_number
from quantizer.graph import Graph
from quantizer.problems import ProblemLike

PRINTED_DIGITS = 6
_NODE_FORMATS = ("deg", "make-ldpc")
_WITHOUT_BITS = (*_NODE_FORMATS, "poly", "polyval")


@dataclass(frozen=True)
class Exported:
    """What was written.

    Attributes:
        perspective: "edge" or "node" for degrees, and None for a matrix.
        rate, threshold: Of the degrees as written, rounding included, if the problem is known.
        remark: What a user of the other tool needs to know.
    """

    path: str
    format: str
    perspective: str | None
    rate: float | None
    threshold: float | None
    remark: str

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


def rounded(fractions: Mapping[int, float], digits: int) -> dict[int, float]:
    """To `digits` places, still summing to 1: the largest remainders are rounded up."""
    scaled = np.array(list(fractions.values())) * 10**digits
    units = np.floor(scaled)
    units[np.argsort(units - scaled, kind="stable")[: round(10**digits - units.sum())]] += 1
    return {d: unit / 10**digits for d, unit in zip(fractions, units.tolist(), strict=True) if unit}


def _with_digits(opened: Opened, digits: int, perspective: str) -> Opened:
    exact = opened.ensemble
    checks = rounded(getattr(exact, f"check_{perspective}_fractions"), digits)
    if lost := sorted(exact.check_edge_fractions.keys() - checks.keys()):
        note(f"at {digits} digits, degree {', '.join(map(str, lost))} rounds to nothing; use more")
    checks = checks if perspective == "edge" else reweighted(checks, 1)
    ensemble = Ensemble(rounded(exact.variable_edge_fractions, digits), checks)
    return Opened(opened.problem, opened.mapping, ensemble)


def table_text(rows: list[dict[str, Any]], name: str, digits: int | None = None) -> str:
    """Rows of the long form, as CSV, TSV, Markdown or LaTeX."""
    if name in ("csv", "tsv"):
        return to_csv(rows, "," if name == "csv" else "\t")
    return (typeset.to_latex if name == "latex" else typeset.to_markdown)(
        rows, digits or PRINTED_DIGITS
    )


def printable_rows(subject: Design | Ensemble, digits: int) -> list[dict[str, Any]]:
    """The rows, with edge fractions that sum to 1 as printed."""
    shares = rounded(subject.check_edge_fractions, digits)
    rows = design_rows(subject)
    return [
        row | {"edge_fraction": shares[row["degree"]]} for row in rows if row["degree"] in shares
    ]


def _degree_text(subject: Design | Ensemble, name: str, digits: int | None) -> str:
    ensemble = subject.ensemble if isinstance(subject, Design) else subject
    if name == "json":
        record = {key: by_degree(side) for key, side in dataclasses.asdict(ensemble).items()}
        return (
            json.dumps(subject.to_dict() if isinstance(subject, Design) else record, indent=2)
            + "\n"
        )
    if name in ("markdown", "latex"):
        return table_text(printable_rows(subject, digits or PRINTED_DIGITS), name, digits)
    if name in ("csv", "tsv"):
        rows = design_rows(subject)
        if digits:
            nodes = rounded(ensemble.check_node_fractions, digits)
            rows = [row | {"node_fraction": nodes.get(row["degree"], 0.0)} for row in rows]
        return table_text(rows, name)
    if name in ("poly", "polyval"):
        return ldpc.write_vector(ensemble, digits, descending=name == "polyval")
    writers = {"ens": ldpc.write_ens, "deg": ldpc.write_deg, "make-ldpc": ldpc.write_make_ldpc}
    return writers[name](ensemble, digits)


def _export_degrees(
    opened: Opened, path: files.PathLike, name: str, digits: int | None
) -> Exported:
    perspective = "node" if name in _NODE_FORMATS else "edge"
    method = opened.design.method if opened.design else None
    if digits is not None:
        digits = whole_number("digits", digits, 1, 15)
        opened = _with_digits(opened, digits, perspective)
    design = as_design(opened, method) if opened.problem else None
    with files.atomic_write(path) as file:
        if name == "mat":
            matlab.write_mat(file, design or opened.ensemble)
        else:
            file.write(_degree_text(design or opened.ensemble, name, digits).encode())
    remark = f"The fractions are in {perspective} perspective."
    if name in ("ens", *_WITHOUT_BITS):
        remark += " " + _ldpc_remark(opened.ensemble.rate())
    if name in _WITHOUT_BITS:
        degrees = ", ".join(map(str, opened.ensemble.variable_edge_fractions))
        remark += f" This format has no room for the bits' degree ({degrees})."
    rate, threshold = (design.rate, design.threshold) if design else (None, None)
    return Exported(str(path), name, perspective, rate, threshold, remark)


def _ldpc_remark(bits_per_check: float) -> str:
    return (
        "LDPC tools take G as H: our checks are their columns (variable nodes), and their rate is "
        f"1 - R/K = {1 - bits_per_check:.4f}."
    )


def _write_matrix(file: BinaryIO, graph: Graph, name: str, padding: bool, orientation: str) -> None:
    if name == "qc":
        matrices.write_qc(file, graph)
    elif name == "mtx":
        matrices.write_matrix_market(file, graph)
    elif name == "sparse":
        scipy.sparse.save_npz(file, graph.matrix())
    elif name == "mat":
        matlab.write_mat(file, graph)
    else:
        matrix = graph.matrix() if orientation == "columns" else graph.matrix().T
        alist.write_alist(file, matrix, padding=padding, tabs=name == "commpy")


def _write_beside(opened: Opened, path: files.PathLike) -> None:
    parts, suffix = matlab.beside_matrix(as_code(opened)), Path(path).suffix.lower()
    if suffix == ".json":
        files.write_text(path, json.dumps({k: np.asarray(v).tolist() for k, v in parts.items()}))
    elif suffix == ".npz":
        files.write_arrays(path, parts)
    else:
        with files.atomic_write(path) as file:
            matlab.write_variables(file, parts)


def check_target(
    path: files.PathLike,
    format: str | None = None,
    *,
    padding: bool = False,
    orientation: str = "columns",
    beside: files.PathLike | None = None,
) -> str:
    """The format to write, once the paths and options are seen to be sound."""
    if (name := format_of(files.check_writable(path), format)) is None:
        raise InputError(f"cannot tell a format from {path}; give --format: {', '.join(FORMATS)}")
    if orientation not in ("columns", "rows"):
        raise InputError(f"the orientation must be columns or rows, not {orientation!r}")
    if (padding or orientation == "rows") and name != "alist":
        raise InputError(f"padding and orientation are options of alist, not of {name}")
    if beside is not None:
        if files.check_writable(beside).suffix.lower() not in (".npz", ".mat", ".json"):
            raise InputError(
                f"cannot write {beside}; the file beside a matrix is .npz, .mat or .json"
            )
        if Path(beside).resolve() == Path(path).resolve():
            raise InputError("the file beside the matrix needs a name of its own")
    return name


def export(
    source: Source,
    path: files.PathLike,
    format: str | None = None,
    *,
    digits: int | None = None,
    padding: bool = False,
    orientation: str = "columns",
    beside: files.PathLike | None = None,
    problem: ProblemLike | None = None,
    mapping: Any = None,
) -> Exported:
    """Write a design's degrees, or a code's matrix or realised degrees, by extension or `format`.

    Args:
        digits: Round the fractions, keeping their sum at 1. The result gives their own threshold.
        padding, orientation: For alist: whether lists are padded with zeros, and whether
            "columns" or "rows" come first.
        beside: Also write the problem, mapping, scrambling and dither to this file.
    """
    name = check_target(path, format, padding=padding, orientation=orientation, beside=beside)
    opened = open_source(source, problem=problem, mapping=mapping)
    graph = opened.graph
    if graph is None and (name in MATRIX_FORMATS or beside is not None):
        raise InputError(
            "a design has degrees but no matrix; make one with `ddopt build DESIGN -n N`"
        )
    if graph is None or name not in (*MATRIX_FORMATS, "mat"):
        if beside is not None:
            raise InputError(f"--beside goes with a matrix format, not with {name}")
        return _export_degrees(opened, path, name, digits)
    if digits is not None:
        raise InputError("a matrix has no fractions to round; leave out --digits")
    whole = name in ("npz", "mat") and opened.problem is not None
    if whole or beside is not None:
        opened = dataclasses.replace(opened, code=as_code(opened))
    remark = "The file holds the whole code."
    if opened.code and name == "npz":
        opened.code.save(path)
    else:
        name = "sparse" if name == "npz" else name
        with files.atomic_write(path) as file:
            if whole and opened.code:
                matlab.write_mat(file, opened.code)
            else:
                _write_matrix(file, graph, name, padding, orientation)
    if beside is not None:
        _write_beside(opened, beside)
    if not whole:
        lacks = f"are in {beside}" if beside else "are not in it: --beside FILE writes them"
        remark = f"{_ldpc_remark(graph.bits / graph.checks)} The scrambling and dither {lacks}."
    rate = opened.problem.bits * graph.bits / graph.checks if opened.problem else None
    return Exported(str(path), name, None, rate, None, remark)
