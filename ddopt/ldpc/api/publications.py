"""Codes side by side, and tables of designs."""

from __future__ import annotations

import functools
import itertools
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ddopt.core.constraints import ConstraintsLike, swept, swept_name
from ddopt.core.density import Density
from ddopt.formats.table import to_csv
from ddopt.ldpc.api import simulation
from ddopt.ldpc.api.codes import code_of
from ddopt.ldpc.api.designs import design
from ddopt.ldpc.api.inputs import OPENING, EnsembleLike, Opened, open_ensemble
from ddopt.ldpc.api.plots import named_runs, sized
from ddopt.ldpc.api.simulation import DEEPEST
from ddopt.ldpc.channels.families import Family, family_of
from ddopt.ldpc.codes.code import Code
from ddopt.ldpc.designer.design_table import LdpcCell, tabulate
from ddopt.ldpc.designer.request import DEFAULT_DEGREE, MAX_DEGREE
from ddopt.ldpc.files.decades import table_text
from ddopt.ldpc.files.export import with_digits
from ddopt.ldpc.measure.simulator import default_frames
from ddopt.ldpc.model.crossings import decade_rows
from ddopt.ldpc.model.simulation import Simulation
from ddopt.ldpc.plots.waterfalls import plot_comparison
from ddopt.plots.labels import Labels, about, names_of, several
from ddopt.plots.style import KINDS, filling, render
from ddopt.runs.cells import MAX_CELLS, cell_store, listed, table_outputs
from ddopt.runs.workers import Workers
from quantizer.support import files, limits
from quantizer.support.checkpoints import CheckpointLike, resumable
from quantizer.support.checks import real_number, whole_number
from quantizer.support.errors import InputError, note
from quantizer.support.threads import Progress

if TYPE_CHECKING:
    import pandas

_MOST_CODES = 100
_MEASURING = 0.97  # of the progress
_WHOLE = "iterations", "seed", "fewest_frames", "most_frames"


def _frame(rows: list[dict[str, Any]]) -> pandas.DataFrame:
    import pandas

    frame = pandas.DataFrame(rows).astype({key: float for key in rows[0] if "_at_" in key})
    return frame.assign(**{key: pandas.array([row[key] for row in rows]) for key in _WHOLE})


def decade_table(
    simulations: Simulation | Sequence[Simulation],
    output: files.PathLike | Iterable[files.PathLike] | None = None,
    *,
    label: Labels = None,
) -> pandas.DataFrame:
    """The table of `compare`, for finished simulations, whose points and settings may differ.

    It has a row for each, and one for the normal approximation of each size. A column such as
    `ebn0_db_at_1e-2`, or `noise_at_1e-2` on a channel without energy, says where the frame error
    rate is 0.01. It is NaN unless two neighbouring points with errors lie on either side of that.
    `output` is a CSV, TSV, Markdown or LaTeX file, or a list of them.

    >>> from ddopt import ldpc
    >>> run = ldpc.simulate("regular:3,6", "bec", n=240, noise=[0.35, 0.45], frames=300)
    >>> ldpc.decade_table(run, label="(3,6)")[["name", "noise_at_1e-1"]].round(1).values.tolist()
    [['(3,6)', 0.4], ['Normal approximation', 0.5]]
    """
    outputs, runs = table_outputs(output), named_runs(simulations, label)
    rows = decade_rows([run for run, _ in runs], [name.text for _, name in runs])
    for path, text in [(path, table_text(rows, kind)) for path, kind in outputs]:
        files.write_text(path, text)
    return _frame(rows)


def _sources(given: Any) -> list[Any]:
    """`lambda` and `rho` together are one source."""
    sources = several(given, "codes")
    whole_number("the number of codes", len(sources), 1, _MOST_CODES)
    return [sources] if all(isinstance(source, Mapping) for source in sources) else sources


def _built(opened: Opened, n: int | None, lift: int | None, seed: int) -> Code:
    """The length and the lift are for the sources that lack them, since others may need them."""
    if (code := opened.code) is None:
        return code_of(opened, n, lift, seed)
    if n not in (None, code.n, len(code.sent)):
        note(f"it is a matrix, and keeps its own length of {len(code.sent):,} sent bits")
    return code


def _one_channel(families: Sequence[Family]) -> Family:
    if others := [family for family in families if family != families[0]]:
        raise InputError(
            f"the designs are for different channels, {families[0].title} and {others[0].title}; "
            "give --channel, and on biawgn --modulation, to run all on one"
        )
    return families[0]


def compare(
    codes: EnsembleLike | Sequence[EnsembleLike],
    folder: files.PathLike,
    channel: str | Density | None = None,
    *,
    label: Labels = None,
    floor: bool = False,
    progress: Progress | None = None,
    checkpoint: CheckpointLike = None,
    **options: Any,
) -> pandas.DataFrame:
    """Measure codes as `simulate` does, all alike, and write them side by side into `folder`.

    The files are `waterfall.pdf`, `.png` and `.csv`, with the normal approximation; `points.csv`,
    with every count; and `table.csv`, `.md` and `.tex`, which is the `decade_table` that is
    returned. Its `attrs` hold the paths under "files" and the counts under "points".

    Args:
        label: A name for each code; by default its own name or its file's stem.
        floor: Go on below the counts to 10^-9, as `ddopt.ldpc.floor` does, and take its options.
        options: Any of `simulate`'s. `n` and `lift` are for degrees and protographs, and a matrix
            keeps its own. `frames` are by default those in which the longest code has 10^8 bits.

    >>> import tempfile
    >>> from ddopt import ldpc
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     frame = ldpc.compare(["5g:40,120", "5g:80,120"], folder, "biawgn", ebn0=2, frames=20)
    >>> frame[["kind", "k"]].values.tolist()[:3]
    [['measured', 40], ['normal approximation', 40], ['measured', 80]]
    """
    folder, sources = files.as_path(folder), _sources(codes)
    options = {key: list(it) if isinstance(it, Iterator) else it for key, it in options.items()}
    opening = {key: options.pop(key) for key in OPENING & options.keys()}
    workers, built, families = Workers(progress=progress), [], []
    for place, source in enumerate(sources, 1):
        with about(source if isinstance(source, str | os.PathLike) else f"code {place}"):
            opened = open_ensemble(source, **opening)
            families.append(opened.family(channel, options.get("modulation")))
            built.append(
                _built(opened, opening.get("n"), opening.get("lift"), options.get("seed", 0))
            )
    names, options["channel"] = names_of(sources, map(sized, built), label), _one_channel(families)
    if not floor and options.pop("effort", None) is not None:
        raise InputError("--effort does not apply without --floor; leave it out")
    run_of = functools.partial(simulation.floor, down_to=DEEPEST) if floor else simulation.simulate
    if options.get("frames") is None and not floor:
        options["frames"] = default_frames(max(code.n for code in built))
    paths = [*(folder / f"waterfall.{kind}" for kind in KINDS), folder / "points.csv"]
    with filling(folder), resumable(checkpoint) as store:
        tables = table_outputs([folder / f"table.{kind}" for kind in ("csv", "md", "tex")])
        files.check_outputs(paths := [*paths, *(files.as_path(p) for p, _ in tables)], sources)
        runs = []
        for place, code in enumerate(built):
            part = workers.between(
                _MEASURING * place / len(built), _MEASURING * (place + 1) / len(built)
            )
            runs.append(run_of(code, **options, progress=part.report, checkpoint=store))
        named = list(zip(runs, names, strict=True))
        rows = decade_rows(runs, [name.text for name in names])
        points = [{"name": name.text} | row for run, name in named for row in run.rows()]
        texts = [to_csv(points), *(table_text(rows, kind) for _, kind in tables)]
        figures = render(functools.partial(plot_comparison, named), *KINDS).values()
        for path, content in zip(paths, [*figures, *map(str.encode, texts)], strict=True):
            with files.atomic_write(path) as file:
                file.write(content)
    workers.report(1)
    frame = _frame(rows)
    frame.attrs |= {"files": list(map(str, paths)), "points": points}
    return frame


def _designed(cell: LdpcCell) -> Iterator[dict[str, Any]]:
    channel: Any = cell.family
    result = design(
        channel,
        cell.rate,
        max_degree=cell.max_degree,
        n=cell.n,
        multi_edge=cell.multi_edge,
        constraints=cell.constraints,
    )
    yield (result if cell.digits is None else with_digits(result, cell.digits, "edge")).to_dict()


def table(
    channel: str | Density,
    rates: float | Iterable[float],
    max_degrees: int | Iterable[int] | None = None,
    *,
    n: int | None = None,
    modulation: str | None = None,
    multi_edge: bool = False,
    constraints: ConstraintsLike = None,
    digits: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    output: files.PathLike | Iterable[files.PathLike] | None = None,
    format: str | None = None,
    compact: bool = False,
    progress: Progress | None = None,
) -> pandas.DataFrame:
    """A `design` for every rate and largest variable degree: a row for each degree of each side.

    The designs are numbered from 1. One that fails is one row, with the reason under `error`.
    `digits` rounds each design, and every figure is of what that leaves. `constraints`, `output`,
    `compact` and resuming are as for `ddopt.table`. With `multi_edge`, a row is a kind of node.

    >>> from ddopt import ldpc
    >>> frame = ldpc.table("bec", [0.25, 0.5], 8, jobs=1)
    >>> frame.groupby("design").threshold.first().round(2).tolist()
    [0.74, 0.48]
    """
    family, outputs = family_of(channel, modulation), table_outputs(output, format, compact)
    workers = Workers(jobs, scheduler, progress, cell_store(outputs))
    n = None if n is None else whole_number("the length n", n, 1, limits.MAX_LENGTH)
    digits = None if digits is None else whole_number("digits", digits, 1, 15)
    caps: list[int | None] = [None if multi_edge else DEFAULT_DEGREE]
    if max_degrees is not None:
        caps = [whole_number("the largest degree", d, 2, MAX_DEGREE) for d in listed(max_degrees)]
    rates = [real_number("a rate", rate) for rate in listed(rates)]
    axes: tuple = dict.fromkeys(rates), dict.fromkeys(caps), swept(constraints)
    whole_number("the number of cells", math.prod(map(len, axes)), 1, MAX_CELLS)
    cells = [
        LdpcCell(family, rate, cap, n, digits, bool(multi_edge), *own)
        for rate, cap, own in itertools.product(*axes)
    ]
    frame = tabulate(cells, _designed, workers, outputs, bool(compact))
    frame.attrs["swept"] = swept_name(constraints)
    return frame
