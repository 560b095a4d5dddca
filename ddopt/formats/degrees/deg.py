"""The `.deg` of Hu's PEG program: node fractions of columns, which are our checks."""

from ddopt.formats.degrees.fractions import agree, edge_fractions
from ddopt.formats.format import Degrees, Format, Reading, from_text, to_text
from ddopt.formats.text.cells import number_lines
from ddopt.theory.ensemble import Ensemble, written
from quantizer.toolkit import InputError, whole_number


def _read(text: str, options: Reading) -> list[Degrees]:
    """A count, the degrees, and their node fractions, in any white space."""
    agree("node", options.perspective)
    values = [(line, value) for line, listed in number_lines(text) for value in listed]
    if not values:
        raise InputError("the file is empty")
    count = whole_number(f"line {values[0][0]}: the count", values[0][1], 1)
    if len(values) != 1 + 2 * count:
        raise InputError(
            f"line {values[0][0]}: the count is {count}, so {2 * count} numbers should follow, but "
            f"{len(values) - 1} do (the last on line {values[-1][0]})"
        )
    pairs = zip(values[1 : 1 + count], values[1 + count :], strict=True)
    return [Degrees(edge_fractions([(*degree, share[1]) for degree, share in pairs], "node"))]


def _write(ensemble: Ensemble, digits: int | None) -> str:
    nodes = ensemble.check_node_fractions
    shares = " ".join(written(share, digits) for share in nodes.values())
    return f"{len(nodes)}\n{' '.join(map(str, nodes))}\n{shares}\n"


DEG = Format(
    name="deg",
    read=from_text(_read),
    recognise=lambda opening: (
        len(opening.lines) > 1 and opening.counts[0] == 1 and int(opening.lines[0][0]) > 0
    ),
    write_degrees=to_text(_write),
    perspective="node",
    for_ldpc_tools=True,
    holds_bits=False,
)
