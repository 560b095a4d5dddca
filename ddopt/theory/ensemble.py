"""Degree distributions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from quantizer.toolkit import (
    MAX_DEGREE,
    Graph,
    InputError,
    note,
    read_only,
    real_number,
    whole_number,
)

_NOISE = 1e-9  # what a solver leaves in place of zero
_MAX_DISTINCT = 2000


def normalised(fractions: Mapping[int, float], side: str) -> dict[int, float]:
    """Fractions by rising degree that sum to 1, without zeros.

    Percentages and rounded values are normalised with a note; any other sum is an error.
    """
    if not isinstance(fractions, Mapping) or not 0 < len(fractions) <= MAX_DEGREE:
        raise InputError(f"the {side} fractions must map one or more degrees to fractions")
    clean = {}
    for degree, given in fractions.items():
        value = real_number(f"the fraction of {side} degree {degree}", given)
        if value < -_NOISE:
            raise InputError(f"the fraction of {side} degree {degree} is negative ({value:g})")
        if value > _NOISE:
            clean[whole_number(f"a {side} degree", degree, 1, MAX_DEGREE)] = value
    if len(clean) > _MAX_DISTINCT:
        raise InputError(f"there are {len(clean)} {side} degrees; the limit is {_MAX_DISTINCT}")
    total = sum(clean.values())
    if abs(total - 100) <= 2.01:
        note(f"the {side} fractions sum to {total:.6g}; they were read as percentages")
    elif abs(total - 1) > 0.0201:
        raise InputError(f"the {side} fractions sum to {total:.6g}; they must sum to 1 (or 100%)")
    elif abs(total - 1) > 1e-8:
        note(f"the {side} fractions sum to {total:.9g}; they were normalised")
    scale = 1 if abs(total - 1) < 1e-14 else total  # so that a saved table reads back exactly
    return {degree: clean[degree] / scale for degree in sorted(clean)}


def reweighted(fractions: Mapping[int, float], power: int) -> dict[int, float]:
    """Edge fractions from node fractions (`power` 1), or the reverse (-1)."""
    weights = {degree: value * float(degree) ** power for degree, value in fractions.items()}
    total = sum(weights.values())
    return {degree: weight / total for degree, weight in weights.items()}


def _single(degree: int, side: str) -> dict[int, float]:
    return {whole_number(f"a {side} degree", degree, 1, MAX_DEGREE): 1.0}


@dataclass(frozen=True)
class Ensemble:
    """LDGM codes with the given shares of edges at bits and at checks of each degree.

    Attributes:
        variable_edge_fractions, check_edge_fractions: By degree. Each side sums to 1.

    >>> from ddopt import Ensemble
    >>> Ensemble.from_node_fractions({2: 0.5, 6: 0.5}, variable_degree=8).check_edge_fractions
    {2: 0.25, 6: 0.75}
    >>> Ensemble.regular(5, 3).rate()
    0.6
    """

    variable_edge_fractions: Mapping[int, float]
    check_edge_fractions: Mapping[int, float]

    def __post_init__(self) -> None:
        for side in ("variable", "check"):
            name = f"{side}_edge_fractions"
            object.__setattr__(self, name, read_only(normalised(getattr(self, name), side)))

    @classmethod
    def from_edge_fractions(cls, fractions: Mapping[int, float], *, variable_degree: int) -> Self:
        """`fractions[d]` of the edges meet checks of degree `d` (the paper's `v_d`)."""
        return cls(_single(variable_degree, "variable"), fractions)

    @classmethod
    def from_node_fractions(cls, fractions: Mapping[int, float], *, variable_degree: int) -> Self:
        """`fractions[d]` of the checks have degree `d` (the paper's `w_d`)."""
        return cls(
            _single(variable_degree, "variable"), reweighted(normalised(fractions, "check"), 1)
        )

    @classmethod
    def regular(cls, variable_degree: int, check_degree: int) -> Self:
        """The `(d_b, d_c)` regular ensemble."""
        return cls(_single(variable_degree, "variable"), _single(check_degree, "check"))

    @property
    def check_node_fractions(self) -> dict[int, float]:
        """The share of the checks that have each degree: `w_d`, in proportion to `v_d / d`."""
        return reweighted(self.check_edge_fractions, -1)

    @property
    def variable_node_fractions(self) -> dict[int, float]:
        """The share of the bits that have each degree."""
        return reweighted(self.variable_edge_fractions, -1)

    @property
    def variable_degree(self) -> int | None:
        """`d_b`, or None if the bits are irregular."""
        degrees = list(self.variable_edge_fractions)
        return degrees[0] if len(degrees) == 1 else None

    def rate(self, symbol_bits: int = 1) -> float:
        """Bits for each symbol of `symbol_bits` checks: `K / (d_b sum(v_d / d))`."""
        checks, bits = (
            sum(degree * share for degree, share in fractions.items())
            for fractions in (self.check_node_fractions, self.variable_node_fractions)
        )
        return symbol_bits * checks / bits


def realised(graph: Graph) -> Ensemble:
    """The degrees that a graph really has."""
    sides = []
    for degrees, what in (
        (graph.bit_degrees, "bit (row)"),
        (graph.check_degrees, "check (column)"),
    ):
        if not degrees.all():
            raise InputError(
                f"{what} {degrees.argmin() * graph.lift + 1} has degree 0, so it takes no part in "
                "the code; remove it from the matrix"
            )
        values, counts = np.unique(degrees, return_counts=True)
        sides.append(reweighted(dict(zip(values.tolist(), counts.tolist(), strict=True)), 1))
    return Ensemble(*sides)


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


def proportions(fractions: Mapping[int, float], digits: int | None = None) -> str:
    """Fractions in one cell, as `0.2x2/0.8x3`."""
    return "/".join(f"{written(share, digits)}x{degree}" for degree, share in fractions.items())


def written(value: float, digits: int | None) -> str:
    """A fraction in fixed notation: to `digits` places, or in full."""
    return f"{value:.{digits}f}" if digits else f"{value:.17f}".rstrip("0").removesuffix(".")


def rounded(fractions: Mapping[int, float], digits: int) -> dict[int, float]:
    """To `digits` places, still summing to 1: the largest remainders are rounded up."""
    scaled = np.array(list(fractions.values())) * 10**digits
    units = np.floor(scaled)
    units[np.argsort(units - scaled, kind="stable")[: round(10**digits - units.sum())]] += 1
    return {d: unit / 10**digits for d, unit in zip(fractions, units.tolist(), strict=True) if unit}
