"""`report`: one self-contained HTML page."""

import base64
import json
from typing import Any

from ddopt import summaries
from ddopt.analysis.synchronization import analyze
from ddopt.designs import Design
from ddopt.plots.curves import design_of
from ddopt.plots.gallery import design_plots
from ddopt.plots.style import render
from ddopt.sources import Source
from quantizer import files

_CAPTIONS = {
    "degrees": "The shares of edges and of checks at each degree.",
    "exit": (
        "The EXIT chart. The inset shows how far the bits' curve lies to the left of the checks'."
    ),
    "ebp": "The EBP curve under density evolution (DE) and the erasure approximation (EA).",
    "correction": "The correction factor: DE's slope condition over EA's.",
}


def _fill(template: str, **values: Any) -> str:
    import jinja2

    loader = jinja2.PackageLoader("ddopt")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined
    )
    return environment.get_template(template).render(**values)


def design_html(design: Design) -> str:
    """A design as two tables."""
    return _fill("design.html", design=design, facts=summaries.facts(design))


def report(design: Source, path: files.PathLike) -> None:
    """Write a page with the table, the verdict, the curves, the measurements and their commands."""
    files.check_writable(path)
    design = design_of(design)
    images = {name: render(plot, "svg")["svg"] for name, plot in design_plots(design).items()}
    page = _fill(
        "report.html",
        title=design.name or f"{design.problem} at rate {design.rate:.4f}",
        design=design,
        facts=[row for row in summaries.facts(design) if row[0] != "Measured"],
        analysis=analyze(design),
        figures=[(_CAPTIONS[name], base64.b64encode(svg).decode()) for name, svg in images.items()],
        command=summaries.design_command(design),
        measuring=[
            summaries.validate_command(design, v, "design.json") for v in design.validations
        ],
        file=base64.b64encode(json.dumps(design.to_dict(), indent=2).encode()).decode(),
    )
    files.write_text(path, page)
