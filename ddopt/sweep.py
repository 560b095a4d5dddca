"""`table`: designs over a grid, in parallel, and resumable."""

from __future__ import annotations

import contextlib
import itertools
import json
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ddopt import cluster
from ddopt.analysis.evolution import check_method
from ddopt.designs import Design
from ddopt.exporting import PRINTED_DIGITS, printable_rows, table_text
from ddopt.formats.design_file import read_design
from ddopt.formats.registry import format_of
from ddopt.formats.rows import columns_of, design_rows
from ddopt.optimize.designer import design
from ddopt.validation import check_options
from ddopt.validation import validate as measure
from quantizer import files, limits
from quantizer.code import digest
from quantizer.errors import InputError, Note, real_number, whole_number
from quantizer.parallel import Progress, worker_count
from quantizer.problems import as_problem, from_definition

if TYPE_CHECKING:
    import pandas

_MAX_CELLS = 100_000
_FORMATS = ("csv", "tsv", "markdown", "latex")

Cell = dict[str, Any]


def _compute(cell: Cell) -> Cell:
    """One cell's design file, or why there is none, with its notes."""
    outcome: Cell = {"design": None, "error": None}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Note)
        try:
            result = design(from_definition(cell["problem"]), **cell["design"])
            outcome["design"] = result.to_dict()
            if cell["validate"] is not None:
                measured = measure(result, jobs=1, **cell["validate"])
                outcome["design"] = result.with_validation(measured).to_dict()
        except InputError as error:
            outcome["error"] = str(error)
    return outcome | {
        "note": "; ".join(str(w.message) for w in caught if issubclass(w.category, Note))
    }


def _rows(cell: Cell, outcome: Cell, *, printed: bool = False) -> list[Cell]:
    remarks = {"error": outcome["error"], "note": outcome["note"] or None}
    if outcome["design"] is None:
        asked = {key: cell["design"][key] for key in ("rate", "variable_degree")}
        missing = dict.fromkeys(("threshold", "degree", "edge_fraction", "node_fraction"))
        return [{"problem": from_definition(cell["problem"]).name, **asked, **missing, **remarks}]
    result = read_design(json.dumps(outcome["design"]))
    assert isinstance(result, Design)
    rows = printable_rows(result, PRINTED_DIGITS) if printed else design_rows(result)
    return [row | remarks for row in rows]


class _Store:
    """Finished cells, each in a file named after all that decides it."""

    def __init__(self, output: files.PathLike | None) -> None:
        self.folder = None if output is None else Path(f"{output}.cells")

    def get(self, cell: Cell) -> Cell | None:
        with contextlib.suppress(OSError, ValueError):
            if self.folder:
                return json.loads((self.folder / f"{digest(cell)}.json").read_text())
        return None

    def put(self, cell: Cell, outcome: Cell) -> None:
        if self.folder:
            self.folder.mkdir(exist_ok=True)
            files.write_text(self.folder / f"{digest(cell)}.json", json.dumps(outcome))

    def clear(self, cells: list[Cell]) -> None:
        """Remove these cells only: another grid may be waiting to resume in the same folder."""
        if self.folder:
            for cell in cells:
                (self.folder / f"{digest(cell)}.json").unlink(missing_ok=True)
            with contextlib.suppress(OSError):
                self.folder.rmdir()


def _listed(values: Any) -> list[Any]:
    several = isinstance(values, Iterable) and not isinstance(values, str | dict)
    return list(values) if several else [values]


def table(
    problems: Any,
    rates: Any = None,
    variable_degrees: Any = None,
    *,
    method: str = "de",
    mapping: Any = None,
    max_degree: int | None = None,
    validate: bool = False,
    n: int | None = None,
    iterations: int | None = None,
    blocks: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    output: files.PathLike | None = None,
    format: str | None = None,
    progress: Progress | None = None,
) -> pandas.DataFrame:
    """Designs for every problem, rate and variable degree: a row for each check degree of each.

    An infeasible cell is one row, with the reason under `error`. `n` limits the degrees as in
    `design`; with `validate`, it and `iterations`, `blocks` and `seed` set the measurement.

    With `output` (CSV, TSV, Markdown or LaTeX), each cell is saved in the folder `OUTPUT.cells` as
    it finishes, and the same call resumes from there. The folder goes once the table is written.
    """
    import pandas

    check_options(blocks, seed, jobs, iterations=iterations)
    name = output and format_of(files.check_writable(output), format)
    if output is not None and name not in _FORMATS:
        raise InputError(f"cannot write a table as {output}; use .csv, .tsv, .md or .tex")
    axes: tuple[list[Any], ...] = (
        [as_problem(problem) for problem in _listed(problems)],
        [None if rate is None else real_number("a rate", rate) for rate in _listed(rates)],
        [
            d if d is None else whole_number("a variable degree", d, 1)
            for d in _listed(variable_degrees)
        ],
    )
    whole_number("the number of cells", len(axes[0]) * len(axes[1]) * len(axes[2]), 1, _MAX_CELLS)
    common = {
        "method": check_method(method),
        "max_degree": None if max_degree is None else whole_number("the degree cap", max_degree, 2),
        "n": None if n is None else whole_number("the length n", n, 1, limits.MAX_LENGTH),
    }
    measuring = {"iterations": iterations and int(iterations), "blocks": blocks and int(blocks)}
    cells = [
        {
            "problem": problem.definition,
            "design": common
            | {"rate": rate, "variable_degree": degree, "mapping": problem.labels(mapping)},
            "validate": measuring | {"seed": int(seed)} if validate else None,
        }
        for problem, rate, degree in itertools.product(*(dict.fromkeys(axis) for axis in axes))
    ]

    store = _Store(output)
    outcomes = {i: saved for i, cell in enumerate(cells) if (saved := store.get(cell))}
    waiting = [i for i in range(len(cells)) if i not in outcomes]
    items = [cells[i] for i in waiting]
    if scheduler is None:
        finished = cluster.on_cores(worker_count(jobs), _compute, items)
    else:
        finished = cluster.on_dask(scheduler, _compute, items)
    for place, outcome in finished:
        store.put(items[place], outcome)
        outcomes[waiting[place]] = outcome
        if progress:
            progress(len(outcomes) / len(cells))

    def all_rows(*, printed: bool) -> list[Cell]:
        return [
            row for i, cell in enumerate(cells) for row in _rows(cell, outcomes[i], printed=printed)
        ]

    rows = all_rows(printed=False)
    if output is not None and name:
        written = rows if name in ("csv", "tsv") else all_rows(printed=True)
        files.write_text(output, table_text(written, name))
        store.clear(cells)
    frame = pandas.DataFrame(rows, columns=columns_of(rows))
    whole = ("variable_degree", "degree", "n", "blocks", "iterations", "seed")
    return frame.astype({key: "Int64" for key in whole if key in frame and frame[key].isna().any()})
