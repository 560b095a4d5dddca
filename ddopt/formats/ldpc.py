"""Degree distributions in the formats of LDPC tools, whose columns are our checks."""

import re

from ddopt.ensemble import Ensemble
from ddopt.formats.cells import required_number, rows_of, tidy
from ddopt.formats.degrees import Degrees, edge_fractions
from ddopt.formats.rows import proportions, written
from quantizer.errors import InputError, whole_number

_NUMBER = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[+-]?[0-9]+)?%?"
MAKE_LDPC = re.compile(rf"{_NUMBER}x[0-9]+(/{_NUMBER}x[0-9]+)*")
_TERM = re.compile(rf"([+-]?)({_NUMBER})?(?:\*?(x)(?:(?:\^|\*\*)\{{?([0-9]+)\}}?)?)?")


def _numbers(text: str) -> list[tuple[int, list[float]]]:
    return [
        (line, [required_number(word, line, "the entry") for word in words])
        for line, words in rows_of(tidy(text), " ")
    ]


def _entries(
    line: int, degrees: list[float], shares: list[float]
) -> list[tuple[int, float, float]]:
    return [(line, degree, share) for degree, share in zip(degrees, shares, strict=True)]


def read_ens(text: str) -> Degrees:
    """lut_ldpc's five lines, in edge perspective."""
    lines = _numbers(text)
    if len(lines) != 5 or len(lines[0][1]) != 2:
        raise InputError(
            f"line {lines[min(len(lines), 6) - 1][0] if lines else 1}: an .ens file has five lines:"
            " two counts, column degrees, their fractions, row degrees, and their fractions"
        )
    sides = []
    for count, side, pair in zip(
        lines[0][1], ("check", "variable"), (lines[1:3], lines[3:]), strict=True
    ):
        for line, values in pair:
            if len(values) != count:
                raise InputError(
                    f"line {line} has {len(values)} entries, but the count on line {lines[0][0]} "
                    f"is {count:g}; correct one of them"
                )
        sides.append(edge_fractions(_entries(pair[0][0], pair[0][1], pair[1][1]), "edge", side))
    return Degrees(sides[0], sides[1])


def write_ens(ensemble: Ensemble, digits: int | None) -> str:
    sides = ensemble.check_edge_fractions, ensemble.variable_edge_fractions
    lines = [" ".join(str(len(side)) for side in sides)]
    for side in sides:
        lines += [" ".join(map(str, side)), " ".join(written(v, digits) for v in side.values())]
    return "\n".join(lines) + "\n"


def read_deg(text: str) -> Degrees:
    """A count, the degrees, and their node fractions, in any white space."""
    values = [(line, value) for line, listed in _numbers(text) for value in listed]
    if not values:
        raise InputError("the file is empty")
    count = whole_number(f"line {values[0][0]}: the count", values[0][1], 1)
    if len(values) != 1 + 2 * count:
        raise InputError(
            f"line {values[0][0]}: the count is {count}, so {2 * count} numbers should follow, but "
            f"{len(values) - 1} do (the last on line {values[-1][0]})"
        )
    pairs = zip(values[1 : 1 + count], values[1 + count :], strict=True)
    return Degrees(edge_fractions([(*degree, share[1]) for degree, share in pairs], "node"))


def write_deg(ensemble: Ensemble, digits: int | None) -> str:
    nodes = ensemble.check_node_fractions
    shares = " ".join(written(share, digits) for share in nodes.values())
    return f"{len(nodes)}\n{' '.join(map(str, nodes))}\n{shares}\n"


def squeezed(text: str) -> str:
    """An expression without comments, spaces or letter case."""
    return "".join("".join(words) for _, words in rows_of(tidy(text).lower(), " "))


def read_make_ldpc(text: str, perspective: str = "node") -> dict[int, float]:
    """`0.2x2/0.8x3`: proportion, `x`, degree."""
    if not MAKE_LDPC.fullmatch(text := squeezed(text)):
        raise InputError("line 1: expected proportions and degrees, such as 0.2x2/0.7x3/0.1x7")
    pairs = [part.split("x") for part in text.split("/")]
    entries = [
        (1, required_number(d, 1, "the degree"), required_number(s, 1, "a proportion"))
        for s, d in pairs
    ]
    return edge_fractions(entries, perspective)


def write_make_ldpc(ensemble: Ensemble, digits: int | None) -> str:
    return proportions(ensemble.check_node_fractions, digits) + "\n"


def read_polynomial(text: str, perspective: str) -> dict[int, float]:
    """`sum(v_d x^(d-1))` in edge perspective, or `sum(w_d x^d)` in node perspective."""
    text, place = squeezed(text).split("=")[-1].replace("·", "*"), 0
    entries: list[tuple[int, float, float]] = []
    while place < len(text) or not entries:
        term = _TERM.match(text, place)
        if term is None or not (term[2] or term[3]) or (place and not term[1]):
            raise InputError(
                f"cannot read the polynomial at {text[place:][:20]!r}; write it like 0.4x + 0.6x^2"
            )
        power = required_number(term[4] or "1", 1, "the power") if term[3] else 0
        share = required_number(term[1] + (term[2] or "1"), 1, "the coefficient")
        entries.append((1, power + (perspective == "edge"), share))
        place = term.end()
    return edge_fractions(entries, perspective)


def coefficients(ensemble: Ensemble) -> list[float]:
    """Of `sum(v_d x^(d-1))`, ascending."""
    shares = ensemble.check_edge_fractions
    return [shares.get(degree, 0.0) for degree in range(1, max(shares) + 1)]


def write_vector(ensemble: Ensemble, digits: int | None, *, descending: bool) -> str:
    values = coefficients(ensemble)[:: -1 if descending else 1]
    order = "descending" if descending else "ascending"
    header = f"# edge perspective: coefficients of sum v_d x^(d-1), {order} powers\n"
    return header + " ".join(written(value, digits) if value else "0" for value in values) + "\n"


def read_vector(text: str, *, descending: bool) -> Degrees:
    """Polynomial coefficients. Our own header, where present, decides their order."""
    if stated := re.search(r"^#.*\b(a|de)scending powers", text, re.MULTILINE):
        descending = stated[1] == "de"
    text = re.sub(r"[\[\];]|,(?=\s)", " ", text)
    values = [(line, value) for line, listed in _numbers(text) for value in listed]
    ordered = enumerate(values[:: -1 if descending else 1], 1)
    entries = [(line, float(degree), share) for degree, (line, share) in ordered if share]
    return Degrees(edge_fractions(entries, "edge"))
