"""Degree tables in long form: a row for each design and check degree."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from ddopt.designs import Design
from ddopt.ensemble import Ensemble
from ddopt.formats.cells import as_text

Record = Mapping[str, Any]

_MEASURED = (
    "n",
    "blocks",
    "iterations",
    "seed",
    "distortion",
    "distortion_ci95",
    "shaping_loss_db",
    "shaping_loss_ci95_db",
)


def proportions(fractions: Mapping[int, float], digits: int | None = None) -> str:
    """Fractions in one cell, as `0.2x2/0.8x3`."""
    return "/".join(f"{written(share, digits)}x{degree}" for degree, share in fractions.items())


def written(value: float, digits: int | None) -> str:
    """A fraction in fixed notation: to `digits` places, or in full."""
    return f"{value:.{digits}f}" if digits else f"{value:.17f}".rstrip("0").removesuffix(".")


def design_rows(subject: Design | Ensemble) -> list[dict[str, Any]]:
    """The table of a design, with its latest measurement, or of bare degrees."""
    ensemble = subject.ensemble if isinstance(subject, Design) else subject
    about: dict[str, Any] = {"variable_degree": ensemble.variable_degree}
    more: dict[str, Any] = {}
    if ensemble.variable_degree is None:
        more["variable_edge_fractions"] = proportions(ensemble.variable_edge_fractions)
    if isinstance(subject, Design):
        about = {"problem": subject.problem.name, "rate": subject.rate, **about}
        about["threshold"] = subject.threshold
        more |= {
            "method": subject.method,
            "mapping": " ".join(map(str, subject.mapping)),
            "t": subject.t,
            "predicted_distortion": subject.predicted_distortion,
            "predicted_loss_db": subject.predicted_loss_db,
        }
        if subject.validations:
            more |= {name: getattr(subject.validations[-1], name) for name in _MEASURED}
    nodes = ensemble.check_node_fractions
    return [
        about | {"degree": degree, "edge_fraction": share, "node_fraction": nodes[degree]} | more
        for degree, share in ensemble.check_edge_fractions.items()
    ]


def columns_of(rows: Sequence[Record]) -> list[str]:
    """Every column, in the order of the fullest row."""
    return list(dict.fromkeys(key for row in sorted(rows, key=len, reverse=True) for key in row))


def to_csv(rows: Sequence[Record], delimiter: str = ",") -> str:
    """The rows under a header. Names stay text in a spreadsheet."""
    text = io.StringIO()
    writer = csv.DictWriter(text, columns_of(rows), delimiter=delimiter, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({k: as_text(v) if isinstance(v, str) else v for k, v in row.items()})
    return text.getvalue()
