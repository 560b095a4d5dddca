"""`figures`: every figure, as PDF and PNG with its data."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from ddopt.analysis.synchronization import analyze
from ddopt.designs import Design
from ddopt.ensemble import Ensemble
from ddopt.plots import curves, designs
from ddopt.plots.style import save
from ddopt.sources import Source
from ddopt.sweep import table
from ddopt.validation import check_options, validate
from quantizer import files, limits
from quantizer.errors import InputError, whole_number
from quantizer.parallel import Progress

_EXAMPLE = "mse4-db11"
_BEQ = "erasure:2"

Plots = dict[str, Callable[..., Any]]


def paper_plots() -> Plots:
    with_degree_one = Ensemble({5: 1.0}, {1: 0.08, 2: 0.2, 3: 0.32, 6: 0.4})
    family = partial(curves.plot_ebp_family, problem=_BEQ)
    return {
        "random_coding_loss_2": partial(curves.plot_random_coding_loss, "mse:2"),
        "random_coding_loss_4": partial(curves.plot_random_coding_loss, "mse:4"),
        "ebp_area": partial(
            curves.plot_ebp_area, with_degree_one, problem=_BEQ, mutual_information=0.4
        ),
        "ebp_regular_4_2": partial(family, "regular:4,2", [0.2, 1 / 3, 0.4, 0.5, 0.6]),
        "ebp_regular_5_3": partial(family, "regular:5,3", [0.35, 0.4375, 0.5, 0.5176, 0.6]),
        "ebp_bp_map_5_3": lambda ax: curves.plot_bp_and_map(
            analyze("regular:5,3", _BEQ, mutual_information=0.5), ax
        ),
    }


def design_plots(design: Design) -> Plots:
    return {
        "degrees": partial(designs.plot_degrees, design),
        "exit": partial(curves.plot_exit, design),
        "ebp": partial(curves.plot_ebp, design),
        "correction": partial(designs.plot_correction, design),
    }


def _measured_plots(design: Design, n: int, iterations: int, seed: int, jobs: int | None) -> Plots:
    measure = cache(lambda n, budget: validate(design, n, iterations=budget, seed=seed, jobs=jobs))

    def against(name: str, points: list[tuple[int, int]], ax: Any) -> Any:
        measured = [measure(*point) for point in points]
        return designs.plot_measurements(measured, ax, against=name, design=design)

    budgets = [(n, max(round(iterations * share), 1)) for share in (0.1, 0.3, 1, 3)]
    lengths = [
        (round(n * share), iterations) for share in (0.03, 0.1, 0.3, 1, 3) if n * share >= 1000
    ]
    plots: Plots = {
        "run": partial(designs.plot_run, design, n=n, iterations=iterations, seed=seed),
        "loss_by_iterations": partial(against, "iterations", budgets),
        "loss_by_length": partial(against, "n", lengths),
    }
    if (degree := design.variable_degree) and design.rate < design.problem.information_limit:
        options: dict[str, Any] = {"n": n, "iterations": iterations, "seed": seed, "jobs": jobs}
        least = -int(-2 * design.problem.bits // design.rate)
        degrees = range(max(degree - 3, least), max(degree, least) + 3)
        grid = cache(
            lambda: table(
                design.problem,
                design.rate,
                degrees,
                mapping=design.mapping,
                validate=True,
                **options,
            )
        )
        plots["threshold_by_degree"] = lambda ax: designs.plot_thresholds(grid(), ax)
        plots["loss_by_degree"] = lambda ax: designs.plot_losses(grid(), ax)
    return plots


def figures(
    folder: files.PathLike,
    design: Source = None,
    *,
    measure: bool = True,
    n: int = 100_000,
    iterations: int = 1000,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[Path]:
    """Write a design's figures as PDF, PNG and CSV, and return the paths.

    Without a design: the paper's figures, and those of the catalogue's `mse4-db11`. With
    `measure=False`, it leaves out those that run the quantizer.
    """
    check_options(None, seed, jobs)
    n = whole_number("the length n", n, 1000, limits.MAX_LENGTH // 3)
    iterations = whole_number("iterations", iterations, 1, limits.MAX_ITERATIONS // 3)
    subject = curves.design_of(_EXAMPLE if design is None else design)
    plots = (paper_plots() if design is None else {}) | design_plots(subject)
    if measure:
        plots |= _measured_plots(subject, n, iterations, seed, jobs)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    written: list[Path] = []
    for done, (name, plot) in enumerate(plots.items(), 1):
        paths = [Path(folder, f"{name}.{kind}") for kind in ("pdf", "png", "csv")]
        save(plot, *paths)
        written += paths
        if progress:
            progress(done / len(plots))
    return written
