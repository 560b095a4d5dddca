"""The four formats of a degree table. One reader serves them all."""

from collections.abc import Callable, Sequence
from typing import BinaryIO

from ddopt.formats import plain
from ddopt.formats.degrees import side_tables, typeset
from ddopt.formats.degrees.rows import printable_rows, to_csv
from ddopt.formats.format import BothSides, Format, Record, SidesWriter, Writing
from ddopt.model.design import Design
from ddopt.model.views import design_rows
from ddopt.theory.ensemble import Ensemble, rounded

_PRINTED_DIGITS = 6
_OPTIONS = ("columns", "variable")


def _sides(render: Callable[[BothSides, int], str]) -> SidesWriter:
    def write(file: BinaryIO, sides: BothSides, options: Writing) -> str:
        file.write(render(sides, options.digits or _PRINTED_DIGITS).encode())
        return "It holds both sides."

    return write


def _delimited(name: str, delimiter: str) -> Format:
    def write(file: BinaryIO, subject: Design | Ensemble, options: Writing) -> None:
        rows = design_rows(subject)
        if options.digits:
            nodes = rounded(subject.check_node_fractions, options.digits)
            rows = [row | {"node_fraction": nodes.get(row["degree"], 0.0)} for row in rows]
        file.write(to_csv(rows, delimiter).encode())

    return Format(
        name=name,
        read=plain.read_file,
        options=_OPTIONS,
        holds_layouts=True,
        recognise=lambda _: True,
        write_sides=_sides(lambda sides, _: side_tables.to_delimited(sides, delimiter)),
        write_degrees=write,
        write_table=lambda rows: to_csv(rows, delimiter),
    )


def _typeset(
    name: str,
    alias: str,
    render: Callable[[Sequence[Record], int], str],
    by_side: Callable[[BothSides, int], str],
) -> Format:
    def write(file: BinaryIO, subject: Design | Ensemble, options: Writing) -> None:
        digits = options.digits or _PRINTED_DIGITS
        file.write(render(printable_rows(subject, digits), digits).encode())

    return Format(
        name=name,
        aliases=(alias,),
        write_sides=_sides(by_side),
        read=plain.read_file,
        options=_OPTIONS,
        write_degrees=write,
        write_table=lambda rows: render(rows, _PRINTED_DIGITS),
        table_digits=_PRINTED_DIGITS,
    )


CSV, TSV = _delimited("csv", ","), _delimited("tsv", "\t")
MARKDOWN = _typeset("markdown", "md", typeset.to_markdown, side_tables.to_markdown)
LATEX = _typeset("latex", "tex", typeset.to_latex, side_tables.to_latex)
