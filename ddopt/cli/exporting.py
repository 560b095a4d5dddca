"""The command that hands a design or a code to another tool."""

from typing import Annotated, Any

import ddopt
from ddopt.api.opening import open_subject
from ddopt.cli import options as o
from ddopt.cli.printing import print_json, say, shown, working
from ddopt.formats.registry import NAMES
from ddopt.ldpc.api.opening import is_ldpc
from quantizer.toolkit import files


def export(
    source: o.DesignArgument,
    output: o.Output,
    format: Annotated[str | None, o.option(help=f"If not by the extension: {NAMES}.")] = None,
    digits: Annotated[
        int | None, o.option(help="Round the fractions, keeping their sum at 1.")
    ] = None,
    padding: o.Padding = False,
    orientation: o.Orientation = "columns",
    beside: o.Beside = None,
    problem: o.Problem = None,
    db: o.BitDegree = None,
    mapping: o.Mapping = None,
    rate: o.ChosenRate = None,
    perspective: o.Perspective = None,
    transpose: o.Transpose = None,
    read_as: o.ReadAs = None,
    variable: o.Variable = None,
    sheet: o.Sheet = None,
    columns: o.Columns = None,
    lift: o.BaseLift = None,
    json: o.Json = False,
) -> None:
    """Convert a design's degrees, or a code's matrix, to another tool's format."""
    files.check_outputs([output, beside], [source, problem])
    parts = o.parts(read_as, variable, sheet, columns, lift)
    with working("Exporting"):
        subject: Any = source
        if not is_ldpc(source):
            subject = open_subject(
                source, problem, mapping, db, rate, perspective, transpose, **parts
            )
        elif any((problem, mapping, db, rate, perspective, transpose, *parts.values())):
            raise ddopt.InputError("an LDPC design says all that is needed; leave out the options")
        result = ddopt.export(
            subject,
            output,
            format,
            digits=digits,
            padding=padding,
            orientation=orientation,
            beside=beside,
        )
    if json:
        return print_json(result.to_dict())
    say(f"Wrote {output} as {result.format}. {result.remark}")
    if result.threshold is not None:
        say(
            f"As written, the rate is {shown(result.rate, '.5f')} and the threshold "
            f"is {result.threshold:.5f}."
        )
    return None
