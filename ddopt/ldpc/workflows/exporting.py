"""Writing LDPC degrees, or `H`, in another tool's format.

The formats of LDPC tools take `G` as `H` already, so their writers get the dual ensemble. Those
that name the sides are written here.
"""

import dataclasses
import json
from collections.abc import Callable
from typing import BinaryIO

from ddopt.formats.degrees.polynomials import coefficients
from ddopt.formats.format import Format, Writing
from ddopt.formats.matlab import write_variables
from ddopt.ldpc.formats import tables
from ddopt.ldpc.formats.polynomials import pair_comment, write_pair
from ddopt.ldpc.formats.puncturing import punctured_line
from ddopt.ldpc.model.code import Code
from ddopt.ldpc.model.design import Design
from ddopt.model.exported import Exported
from ddopt.theory.ensemble import Ensemble, reweighted, rounded
from quantizer.toolkit import InputError, files, note

_PRINTED_DIGITS = 6
_TEXTS: dict[str, Callable[[Design, int], str]] = {
    "json": lambda design, _: json.dumps(design.to_dict(), indent=2) + "\n",
    "csv": lambda design, _: tables.delimited(design, ","),
    "tsv": lambda design, _: tables.delimited(design, "\t"),
    "markdown": tables.markdown,
    "latex": tables.latex,
}


def _with_digits(design: Design, digits: int, perspective: str) -> Design:
    power = -1 if perspective == "node" else 0
    variables = reweighted(rounded(reweighted(design.lambda_, power), digits), -power)
    checks = design.rho if power else rounded(design.rho, digits)
    if lost := sorted((design.lambda_.keys() - variables) | (design.rho.keys() - checks)):
        note(f"at {digits} digits, degree {', '.join(map(str, lost))} rounds to nothing; use more")
    return dataclasses.replace(design, lambda_=variables, rho=checks)


def _write_degrees(file: BinaryIO, design: Design, kind: Format, options: Writing) -> str:
    """Return what a reader of the file needs to know."""
    if kind.name in _TEXTS:
        file.write(_TEXTS[kind.name](design, options.digits or _PRINTED_DIGITS).encode())
        return "It holds both sides."
    if kind.name == "mat":
        sides = {"lambda": design.lambda_, "rho": design.rho}
        vectors = {key: coefficients(Ensemble({1: 1}, side))[::-1] for key, side in sides.items()}
        about = {"channel": design.family.name, "rate": design.rate, "threshold": design.threshold}
        write_variables(file, vectors | about)
        return "`lambda` and `rho` are coefficients for polyval, in edge perspective."
    assert kind.write_degrees is not None
    kind.write_degrees(file, design.ensemble.dual, options)
    if kind.name in ("poly", "polyval"):
        file.write(pair_comment(design.ensemble, options.digits).encode())
        return "The coefficients are lambda's, and a comment gives both polynomials."
    if kind.holds_bits:
        return f"The variable nodes come first, in {kind.perspective} perspective."
    rho = write_pair(design.ensemble, _PRINTED_DIGITS)[1]
    return f"It holds the variable nodes, in {kind.perspective} perspective, and not {rho}."


def check_degree_format(kind: Format) -> None:
    if kind.write_degrees is None:
        raise InputError(
            f"an LDPC design has degrees but no matrix to write as {kind.name}; make one with "
            "`ddopt ldpc build DESIGN -n N`"
        )


def check_matrix_format(kind: Format) -> None:
    if kind.write_matrix is None:
        raise InputError(f"{kind.name} cannot hold a matrix; use .alist, .qc, .mtx, .mat or .npz")


def export_design(design: Design, path: files.PathLike, kind: Format, options: Writing) -> Exported:
    check_degree_format(kind)
    if options.digits is not None:
        design = _with_digits(design, options.digits, kind.perspective)
    threshold = design.threshold
    with files.atomic_write(path) as file:
        remark = _write_degrees(file, design, kind, options)
    return Exported(str(path), kind.name, kind.perspective, design.rate, threshold, remark)


def export_code(code: Code, path: files.PathLike, kind: Format, options: Writing) -> Exported:
    check_matrix_format(kind)
    assert kind.write_matrix is not None
    if options.digits is not None:
        raise InputError("a matrix has no fractions to round; leave out --digits")
    if code.punctured and kind.name != "qc":
        note(f"only .qc has room to say that {code.punctured:,} bits are punctured")
    rate = code.rate
    with files.atomic_write(path) as file:
        if kind.name == "mat":
            write_variables(file, {"H": code.matrix.astype(float)})
        else:
            kind.write_matrix(file, code.graph, options)
        file.write(punctured_line(code) if kind.name == "qc" else b"")
    remark = "It holds H, with a row for each check."
    return Exported(str(path), kind.bare_name or kind.name, None, rate, None, remark)
