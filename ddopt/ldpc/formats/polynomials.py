"""Both sides of an LDPC ensemble as polynomials: `lambda(x) = 0.3x + 0.7x^2; rho(x) = x^5`."""

import re

from ddopt.formats.degrees.polynomials import read_expression
from ddopt.formats.format import Reading
from ddopt.ldpc.theory.ensemble import Fractions, LdpcEnsemble
from ddopt.theory.ensemble import rounded, written

_POWERS = {1: "", 2: "x"}
_COMMENT = re.compile(r"^# (lambda\(x\) = .*)\n# (rho\(x\) = .*)", re.MULTILINE)


def _polynomial(fractions: Fractions, digits: int | None) -> str:
    shares = rounded(fractions, digits) if digits else fractions
    return " + ".join(written(v, digits) + _POWERS.get(d, f"x^{d - 1}") for d, v in shares.items())


def write_pair(ensemble: LdpcEnsemble, digits: int | None) -> tuple[str, str]:
    return (
        f"lambda(x) = {_polynomial(ensemble.lambda_, digits)}",
        f"rho(x) = {_polynomial(ensemble.rho, digits)}",
    )


def pair_comment(ensemble: LdpcEnsemble, digits: int | None) -> str:
    """Both sides, for the end of a file whose coefficients give `lambda` alone."""
    return "".join(f"# {line}\n" for line in write_pair(ensemble, digits))


def commented_checks(text: str) -> dict[int, float] | None:
    """`rho`, from such a comment."""
    found = _COMMENT.search(text)
    return read_expression(found[2].partition("=")[2], Reading())[0].checks if found else None
