"""A design: degrees for a problem, what they promise, and what was measured."""

from __future__ import annotations

import dataclasses
import functools
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

from ddopt.analysis.evolution import Evolution
from ddopt.analysis.thresholds import threshold
from ddopt.channel import Channel
from ddopt.ensemble import Ensemble
from ddopt.measurement import Validation
from quantizer import files
from quantizer.code import digest
from quantizer.problems import Problem
from quantizer.settings import Settings

if TYPE_CHECKING:
    import pandas

FORMAT, VERSION = "ddopt-design", 1
ERASURE_MARGIN = 0.96  # an erasure source has no distortion to trade, so it runs below threshold


@dataclass(frozen=True, kw_only=True, repr=False)
class Design:
    """A degree distribution for a problem. Make one with `ddopt.design` or `ddopt.load`.

    Attributes:
        mapping: The label of each symbol.
        method: "de" or "ea": how `threshold` was found.
        threshold: The highest `I_u` at which that method finds the EBP curve monotone.
        request: The arguments of `ddopt.design` that make these degrees; empty if imported.
        rounds, settled: How long the correction loop ran, and whether it met its stopping rule.
        settings: What the quantizer uses by default.
        operating_point: The default `I_u`, where it is not the usual one.
        n, lift: The default length, and the lift to use at that length, if the design has them.
        budget_loss_db, budget_distortion: Predicted at `settings.iterations`, if designed for it.
    """

    problem: Problem
    mapping: tuple[int, ...]
    ensemble: Ensemble
    method: str
    threshold: float
    name: str | None = None
    request: Mapping[str, Any] = field(default_factory=dict)
    rounds: int = 0
    settled: bool = True
    settings: Settings = field(default_factory=Settings)
    operating_point: float | None = None
    n: int | None = None
    lift: int | None = None
    budget_loss_db: float | None = None
    budget_distortion: float | None = None
    validations: tuple[Validation, ...] = ()

    @classmethod
    def of(
        cls, ensemble: Ensemble, problem: Problem, mapping: Any = None, method: str = "de"
    ) -> Self:
        """Given degrees, with their threshold computed."""
        evolution = Evolution(problem, problem.labels(mapping), method)
        return cls(
            problem=problem,
            mapping=evolution.mapping,
            ensemble=ensemble,
            method=evolution.method,
            threshold=threshold(evolution, ensemble),
        )

    @property
    def rate(self) -> float:
        """Bits for each symbol."""
        return round(self.ensemble.rate(self.problem.bits), 13)

    @property
    def variable_degree(self) -> int | None:
        """`d_b`, or None if the bits are irregular."""
        return self.ensemble.variable_degree

    @property
    def check_edge_fractions(self) -> dict[int, float]:
        """`v_d`."""
        return dict(self.ensemble.check_edge_fractions)

    @property
    def check_node_fractions(self) -> dict[int, float]:
        """`w_d`."""
        return self.ensemble.check_node_fractions

    @functools.cached_property
    def _channel(self) -> Channel | None:
        return Channel.at_information(self.problem, self.threshold) if self.threshold else None

    @property
    def t(self) -> float | None:
        """The test channel's parameter at the threshold; None for erasure sources."""
        return self._channel.t if self._channel else None

    @property
    def predicted_distortion(self) -> float | None:
        """`D0` at the threshold: the paper's algorithm with unlimited length and iterations."""
        return self._channel.distortion if self._channel else None

    @property
    def predicted_loss_db(self) -> float | None:
        """The shaping loss at this rate and `predicted_distortion`."""
        distortion = self.predicted_distortion
        return None if distortion is None else self.problem.shaping_loss_db(distortion, self.rate)

    @property
    def mutual_information(self) -> float:
        """The default `I_u`: usually the threshold, and 96% of it for erasure sources."""
        margin = ERASURE_MARGIN if self.problem.zero_distortion else 1
        return self.operating_point or self.threshold * margin

    def with_validation(self, validation: Validation) -> Self:
        """This design, with one more measurement on record."""
        return dataclasses.replace(self, validations=(*self.validations, validation))

    def checksum(self) -> str:
        """A hash of the threshold and all that it follows from, which shows an edited file."""
        sides = self.ensemble.variable_edge_fractions, self.ensemble.check_edge_fractions
        degrees = [list(side.items()) for side in sides]
        return digest([self.problem.definition, self.mapping, degrees, self.method, self.threshold])

    def to_dict(self) -> dict[str, Any]:
        """The design file's content."""
        ensemble = self.ensemble
        return {
            "format": FORMAT,
            "version": VERSION,
            "name": self.name,
            "problem": self.problem.definition,
            "mapping": list(self.mapping),
            "rate": self.rate,
            "method": self.method,
            "variable_edge_fractions": by_degree(ensemble.variable_edge_fractions),
            "check_edge_fractions": by_degree(ensemble.check_edge_fractions),
            "threshold": self.threshold,
            "t": self.t,
            "predicted_distortion": self.predicted_distortion,
            "predicted_loss_db": self.predicted_loss_db,
            "budget_distortion": self.budget_distortion,
            "budget_loss_db": self.budget_loss_db,
            "request": dict(self.request),
            "rounds": self.rounds,
            "settled": self.settled,
            "settings": self.settings.to_dict(),
            "operating_point": self.operating_point,
            "n": self.n,
            "lift": self.lift,
            "checksum": self.checksum(),
            "validations": [validation.to_dict() for validation in self.validations],
        }

    def save(self, path: files.PathLike) -> None:
        """Write a design file (JSON)."""
        files.write_text(path, json.dumps(self.to_dict(), indent=2) + "\n")

    def to_frame(self) -> pandas.DataFrame:
        """A table with a row for each check degree."""
        import pandas

        from ddopt.formats.rows import design_rows

        return pandas.DataFrame(design_rows(self))

    def __repr__(self) -> str:
        degrees = ", ".join(map(str, self.ensemble.variable_edge_fractions))
        return (
            f"<design for {self.problem}: rate {self.rate:.4f}, d_b {degrees}, "
            f"threshold {self.threshold:.5f} by {self.method.upper()}>"
        )

    def _repr_html_(self) -> str:
        from ddopt.reports import design_html

        return design_html(self)


def by_degree(fractions: Mapping[int, float]) -> dict[str, float]:
    """Fractions as JSON holds them."""
    return {str(degree): fraction for degree, fraction in fractions.items()}


def degree_fields(ensemble: Ensemble) -> dict[str, dict[str, float]]:
    """The JSON fields in which results give their degrees."""
    return {
        "variable_edge_fractions": by_degree(ensemble.variable_edge_fractions),
        "check_edge_fractions": by_degree(ensemble.check_edge_fractions),
        "check_node_fractions": by_degree(ensemble.check_node_fractions),
    }
