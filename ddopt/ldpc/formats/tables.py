"""Both sides of an LDPC ensemble in one table: as CSV, TSV, Markdown or LaTeX."""

import re
from collections.abc import Sequence

from ddopt.formats.degrees import typeset
from ddopt.formats.degrees.fractions import edge_fractions
from ddopt.formats.degrees.rows import to_csv
from ddopt.formats.format import Degrees
from ddopt.formats.text.cells import DELIMITERS, TOTAL, Row, required_number, rows_of, tidy
from ddopt.ldpc.model.design import HEADINGS, Design, degree_rows
from ddopt.ldpc.theory.ensemble import LdpcEnsemble
from ddopt.theory.ensemble import reweighted, rounded
from quantizer.toolkit import InputError

_COLUMNS = tuple(heading.lower().replace(" ", "_") for heading in HEADINGS)
_SIDES = "variable", "check"
_SYMBOLS = {"σ": r"$\sigma$", "ε": r"$\varepsilon$", "p": "$p$", "H": "$H$"}


def delimited(design: Design, delimiter: str) -> str:
    about = {"channel": design.family.name, "rate": design.rate, "threshold": design.threshold}
    rows = [dict(zip(_COLUMNS, row, strict=True)) | about for row in degree_rows(design.ensemble)]
    return to_csv(rows, delimiter)


def _printed(ensemble: LdpcEnsemble, digits: int) -> list[Sequence[str]]:
    """The headings and the rows, with fractions that sum to 1 as they are printed."""
    rows: list[Sequence[str]] = [HEADINGS]
    for side, edges in zip(_SIDES, (ensemble.lambda_, ensemble.rho), strict=True):
        nodes = rounded(reweighted(edges, -1), digits)
        rows += [
            (side, str(degree), f"{share:.{digits}f}", f"{nodes.get(degree, 0):.{digits}f}")
            for degree, share in rounded(edges, digits).items()
        ]
    return rows


def _caption(design: Design) -> str:
    gap = f"{design.gap_bits:.5f} bits" if design.gap_db is None else f"{design.gap_db:.4f} dB"
    return (
        f"LDPC, {design.family.name}, rate {design.rate:.4f}: threshold "
        f"{_SYMBOLS[design.family.symbol]} = {design.threshold:#.5g}, {gap} from capacity."
    )


def markdown(design: Design, digits: int) -> str:
    head, *body = (f"| {' | '.join(row)} |" for row in _printed(design.ensemble, digits))
    return "\n".join([_caption(design), "", head, "|---|---:|---:|---:|", *body, ""])


def latex(design: Design, digits: int) -> str:
    """A whole document, which skips its own preamble when a paper with booktabs inputs it."""
    head, *body = (" & ".join(row) + r" \\" for row in _printed(design.ensemble, digits))
    *preamble, end, _ = typeset.to_latex([], digits).split("\n")
    table = [r"\begin{tabular}{lrrr}", r"\toprule", head, r"\midrule", *body, r"\bottomrule"]
    closing = [r"\end{tabular}\par\smallskip", _caption(design), r"\end{center}", end, ""]
    return "\n".join([*preamble, r"\begin{center}\footnotesize", *table, *closing])


def _key(cell: str) -> str:
    return re.sub(r"[\W_]+", "_", cell.lower()).strip("_")


def _entries(rows: list[Row]) -> Degrees | None:
    heads = [i for i, (_, cells) in enumerate(rows) if set(_COLUMNS[:3]) <= set(map(_key, cells))]
    if not heads:
        return None
    keys = list(map(_key, rows[heads[0]][1]))
    sides: dict[str, list[tuple[int, float, float]]] = {side: [] for side in _SIDES}
    for line, cells in (row for i, row in enumerate(rows) if i > heads[0] and i not in heads):
        side, degree, share = ("".join(cells[keys.index(key) :][:1]) for key in _COLUMNS[:3])
        if _key(side) in sides:
            numbers = (
                required_number(degree, line, "the degree"),
                required_number(share, line, "the fraction"),
            )
            sides[_key(side)].append((line, *numbers))
        elif re.search("[0-9]", degree) and not TOTAL.fullmatch(side):
            raise InputError(f"line {line}: the side is {side!r}; it must be variable or check")
    for side, entries in sides.items():
        if not entries:
            raise InputError(f"the table has no row whose side is {side}")
    variables, checks = (edge_fractions(sides[side], "edge", side) for side in _SIDES)
    return Degrees(variables, checks)


def read_table(text: str) -> Degrees | None:
    """The degrees, if the text is such a table."""
    if not re.search(r"\bside\b", text[:4096], re.IGNORECASE):
        return None
    text = tidy(text)
    found = _entries(typeset.typeset_rows(text))
    for delimiter in DELIMITERS:
        found = found or _entries(list(rows_of(text, delimiter)))
    return found
