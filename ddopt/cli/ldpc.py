"""The commands under `ddopt ldpc`."""

import json as json_text
import math
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import ddopt
from ddopt import ldpc
from ddopt.api.exporting import target_format
from ddopt.cli import options as o
from ddopt.cli.groups import grouped
from ddopt.cli.outputs import resuming
from ddopt.cli.printing import print_facts, print_json, print_table, say, shown, working
from ddopt.cli.reading import FileOptions
from ddopt.formats.degrees.rows import to_csv
from ddopt.formats.registry import format_of
from ddopt.ldpc.api.opening import open_ensemble
from ddopt.ldpc.model.design import HEADINGS, degree_rows
from ddopt.ldpc.plots.figures import plot_curves
from ddopt.ldpc.workflows.exporting import check_degree_format, check_matrix_format
from ddopt.plots import style
from quantizer.toolkit import InputError, files

app = typer.Typer(no_args_is_help=True, help="Design, analyse, build and simulate LDPC codes.")

_MOST_POINTS = 1000
_DELIMITERS = {".csv": ",", ".tsv": "\t"}
Ensemble = Annotated[
    str,
    typer.Argument(
        metavar="ENSEMBLE",
        help='A file from ldpc design, regular:3,6, "lambda(x) = ...; rho(x) = ...", a degree '
        "file, or a matrix H.",
    ),
]
Channel = Annotated[
    str | None, o.option("--channel", help="bec, bsc or biawgn; by default the design's own.")
]
Length = Annotated[
    int | None,
    o.option("-n", help="Bits in a frame: the design's, or 10,000.", parser=o.count, metavar="N"),
]
Rate = Annotated[
    float | None, o.option("--rate", help="For a source that gives the variable nodes only.")
]
Plot = Annotated[Path | None, o.option("--plot", help="Draw it, as .pdf, .png or .svg.")]


@dataclass(frozen=True)
class EnsembleBuildOptions(FileOptions):
    """How to read ENSEMBLE, in a command that builds a code and so has its own `--lift`."""

    rate: Rate = None


@dataclass(frozen=True)
class EnsembleOptions(EnsembleBuildOptions):
    """How to read ENSEMBLE, where `--lift` can only be a base matrix's."""

    lift: o.BaseLift = None


def _counted(flag: str, help: str, metavar: str) -> Any:
    return o.option(flag, help=help, parser=o.count, metavar=metavar)


def _degree_format(path: Path | None) -> str | None:
    """JSON, unless the extension names another format."""
    if path is None:
        return None
    check_degree_format(kind := target_format(path, None if format_of(path) else "json"))
    return kind.name


def _report(result: ldpc.Design, written: list[Path | None], json: bool) -> None:
    if json:
        return print_json(result.to_dict())
    rows = degree_rows(result.ensemble)
    print_table(HEADINGS, [(s, str(d), f"{e:.6f}", f"{v:.6f}") for s, d, e, v in rows], 1)
    print_facts(result.facts())
    return _say_written(written)


def _say_written(paths: list[Path | None]) -> None:
    if names := " and ".join(str(path) for path in paths if path):
        say(f"Wrote {names}.")


@app.command()
def design(
    channel: Annotated[str, o.option("--channel", help="bec, bsc or biawgn.")],
    rate: Annotated[float | None, o.option(help="Find the best threshold at this rate.")] = None,
    threshold: Annotated[
        float | None, o.option(help="Find the best rate at this epsilon, p or sigma.")
    ] = None,
    max_degree: Annotated[
        int | None, _counted("--max-degree", "The largest variable degree: 30.", "N")
    ] = None,
    degrees: Annotated[
        str | None, o.option(help="The variable degrees allowed, such as 2:4,8.", metavar="LIST")
    ] = None,
    max_degree_two: Annotated[
        float | None, o.option(help="The largest share of variable nodes that have degree 2.")
    ] = None,
    n: Annotated[
        int | None, _counted("-n", "Fit this length, and lower its error floor.", "N")
    ] = None,
    output: o.OptionalOutput = None,
    json: o.Json = False,
) -> None:
    """Find the best degrees, by linear programs and density evolution."""
    files.check_outputs([output])
    kind = _degree_format(output)
    with working("Designing"):
        result = ldpc.design(
            channel,
            rate,
            threshold=threshold,
            max_degree=max_degree,
            degrees=o.listed(degrees, int, "--degrees"),
            max_degree_two=max_degree_two,
            n=n,
        )
        result.to_dict()
        if output:
            ddopt.export(result, output, kind)
    _report(result, [output], json)


@app.command()
@grouped
def analyze(
    source: Ensemble,
    channel: Channel = None,
    plot: Plot = None,
    output: o.OptionalOutput = None,
    *,
    reading: EnsembleOptions,
    json: o.Json = False,
) -> None:
    """The threshold, gap to capacity and stability; the EXIT chart and the EBP curve."""
    files.check_outputs([output, plot], [source])
    kind, _ = _degree_format(output), plot and style.image_kind(plot)
    with working("Analysing"):
        result = ldpc.analyze(source, channel, **asdict(reading))
        result.to_dict()
        if plot:
            style.save(partial(plot_curves, result), plot)
        if output:
            ddopt.export(result, output, kind)
    _report(result, [output, plot], json)


@app.command()
@grouped
def build(
    source: Ensemble,
    output: o.Output,
    n: Length = None,
    lift: o.Lift = None,
    seed: o.Seed = 0,
    format: o.Format = None,
    padding: o.Padding = False,
    orientation: o.Orientation = "columns",
    *,
    reading: EnsembleBuildOptions,
    json: o.Json = False,
) -> None:
    """Make a quasi-cyclic H, as .alist, .qc, .mtx, .mat or .npz."""
    layout: dict[str, Any] = {"padding": padding, "orientation": orientation}
    files.check_outputs([output], [source])
    check_matrix_format(target_format(output, format, **layout))
    with working("Building"):
        opened = open_ensemble(source, **asdict(reading), lift=lift)
        code = ldpc.build(opened, n, lift=lift, seed=seed)
        record = code.to_dict()
        ddopt.export(code, output, format, **layout)
    if json:
        return print_json(record)
    wanted, got = (
        {row[:2]: row[2:] for row in degree_rows(e)} for e in (opened.ensemble, code.ensemble)
    )
    rows = []
    for side, degree in sorted(wanted | got, key=lambda key: (key[0] == "check", key[1])):
        (asked, _), (edges, nodes) = (table.get((side, degree), (0, 0)) for table in (wanted, got))
        count = nodes * (code.checks if side == "check" else code.n)
        rows.append((side, str(degree), f"{asked:.6f}", f"{edges:.6f}", f"{count:,.0f}"))
    print_table(["Side", "Degree", "Requested edges", "Realised edges", "Nodes"], rows, 1)
    print_facts(code.facts())
    return _say_written([output])


def _points(text: str | None, flag: str) -> list[float] | None:
    """Numbers with commas between, where `1:3` and `1:0.5:3` are inclusive ranges, as in MATLAB."""
    values: list[float] = []
    for word in [] if text is None else text.split(","):
        try:
            first, *rest = map(float, word.split(":"))
            step, last = [1.0, first, *rest][-2:] if len(rest) != 1 else (1.0, rest[0])
            steps = (last - first) / step + 1e-9 if rest else 0
            if len(rest) > 2 or not 0 <= steps < _MOST_POINTS:
                raise ValueError
        except (ValueError, ZeroDivisionError):
            raise InputError(
                f"{flag} cannot take {word!r}; give numbers with commas between, or a range "
                "FIRST:STEP:LAST such as 1:0.25:2"
            ) from None
        if len(rest) == 2 and steps < 1 and first != last:
            raise InputError(f"{flag} {word} has one point; a range is FIRST:STEP:LAST")
        values += [float(f"{first + i * step:.12g}") for i in range(math.floor(steps) + 1)]
    return values or None


def _print_simulation(result: ldpc.Simulation) -> None:
    family = result.design.family
    rows = [
        (
            *[shown(point.ebn0_db, ".3f")] * (point.ebn0_db is not None),
            *(f"{point.noise:.5g}", f"{point.frames:,}", f"{point.frame_errors:,}"),
            *(f"{point.fer:.2e}", f"{point.fer_low:.1e} to {point.fer_high:.1e}"),
            *(f"{point.ber:.2e}", f"{point.ber_low:.1e} to {point.ber_high:.1e}"),
            f"{point.mean_iterations:.1f}",
        )
        for point in result.points
    ]
    headings = "Eb/N0", family.symbol, "Frames", "Errors", "FER", "95%", "BER", "95%", "Iter."
    print_table(headings[-len(rows[0]) :], rows)
    ends = {"Threshold": result.threshold, "Capacity": result.capacity_threshold}
    limits = [(key, family.described(at, result.code.rate)) for key, at in ends.items() if at]
    decoder = f"layered sum-product, at most {result.iterations:,} iterations, seed {result.seed}"
    print_facts([*result.code.size_facts(), *limits, ("Decoder", decoder)])


@app.command()
@grouped
def simulate(
    source: Ensemble,
    channel: Channel = None,
    ebn0: Annotated[
        str | None, o.option(help="Eb/N0 in dB, such as 1,1.5 or 1:0.25:2.", metavar="LIST")
    ] = None,
    noise: Annotated[
        str | None, o.option(help="The channel's epsilon, p or sigma.", metavar="LIST")
    ] = None,
    n: Length = None,
    iterations: Annotated[int, _counted("--iterations", "The limit for a frame.", "L")] = 200,
    frame_errors: Annotated[int, _counted("--frame-errors", "End a point at so many.", "E")] = 100,
    frames: Annotated[
        int | None, _counted("--frames", "Or at so many frames: those of 10^8 bits.", "F")
    ] = None,
    output: Annotated[
        Path | None, o.option("-o", "--output", help="Write the points: .json, .csv or .tsv.")
    ] = None,
    plot: Plot = None,
    lift: o.Lift = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    *,
    reading: EnsembleBuildOptions,
    json: o.Json = False,
) -> None:
    """Measure bit and frame error rates. After a kill, the same command resumes."""
    files.check_outputs([output, plot], [source])
    if output and output.suffix.lower() not in (".json", "", *_DELIMITERS):
        raise InputError(f"cannot write the points as {output}; use .json, .csv or .tsv")
    if plot:
        style.image_kind(plot)
    levels: dict[str, Any] = {"ebn0": _points(ebn0, "--ebn0"), "noise": _points(noise, "--noise")}
    with resuming(output) as store, working("Simulating") as progress:
        result = ldpc.simulate(
            open_ensemble(source, **asdict(reading), lift=lift),
            channel,
            **levels,
            n=n,
            iterations=iterations,
            frame_errors=frame_errors,
            frames=frames,
            seed=seed,
            lift=lift,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            checkpoint=store,
        )
        record = result.to_dict()
        if output and (delimiter := _DELIMITERS.get(output.suffix.lower())):
            files.write_text(output, to_csv(result.rows(), delimiter))
        elif output:
            files.write_text(output, json_text.dumps(record, indent=2) + "\n")
        if plot:
            style.save(partial(ldpc.plot_waterfall, result), plot)
    if json:
        return print_json(record)
    _print_simulation(result)
    return _say_written([output, plot])
