"""Discretised density evolution, and the choice between it and the erasure approximation."""

import dataclasses
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import scipy

from ddopt.analysis import erasure, symbol_node
from ddopt.analysis.curve import Curve, dense_grid, depth_grid, load_of
from ddopt.analysis.grid import grid_of
from ddopt.channel import Channel
from ddopt.ensemble import Ensemble
from quantizer.arrays import Array
from quantizer.errors import InputError
from quantizer.problems import Problem

METHODS = ("de", "ea")
DEFAULT_SAMPLES = 4096
POINTS = 128  # thresholds are then within about 5e-5 of those on a much finer grid
_STEP = 0.16
_REPEATS = 600


def check_method(method: str) -> str:
    if (name := str(method).strip().lower()) not in METHODS:
        raise InputError(
            f"unknown method {method!r}; use de (density evolution) or ea (erasure approximation)"
        )
    return name


@dataclass
class Evolution:
    """Computes EBP curves for one problem, starting each from the fixed points of the last.

    With `samples`, or where the table is not practical, the symbol node is sampled with `seed`.
    """

    problem: Problem
    mapping: tuple[int, ...]
    method: str = "de"
    samples: int | None = None
    seed: np.random.SeedSequence = field(default_factory=lambda: np.random.SeedSequence(0))
    points: int = POINTS
    _last: tuple[Array, Array] | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        probe = self.channel(self.problem.information_limit / 2)
        self.method = check_method(self.method)
        self.closed_form = self.method == "ea" or (
            self.samples is None and symbol_node.is_erasure_like(probe, self.mapping)
        )
        if self.closed_form:
            self.samples = None
        elif self.samples is None and not symbol_node.table_is_practical(probe):
            self.samples = DEFAULT_SAMPLES

    def refined(self) -> "Evolution":
        """The same on the full grid, starting from this one's fixed points."""
        fine = dataclasses.replace(self, points=POINTS)
        if self._last is not None:
            depth, densities = self._last
            fine._last = depth, densities @ grid_of(POINTS).spread(grid_of(self.points).delta)
        return fine

    def channel(self, information: float) -> Channel:
        return Channel.at_information(self.problem, information)

    def levels(self, information: float) -> Array:
        return erasure.level_informations(self.channel(information), self.mapping)

    def node(self, information: float) -> tuple[Array, ...]:
        channel = self.channel(information)
        if self.samples is None:
            rows = symbol_node.every_row(channel, self.mapping)
        else:
            rows = symbol_node.sampled_rows(channel, self.mapping, self.samples, self.seed)
        return symbol_node.symbol_node(*rows, grid_of(self.points))

    def tables(self, ensemble: Ensemble, information: float) -> tuple:
        """All that the kernels need."""
        grid = grid_of(self.points)
        nodes = erasure.as_arrays(ensemble.variable_node_fractions)[1]
        bits = *erasure.as_arrays(ensemble.variable_edge_fractions), nodes
        checks = erasure.as_arrays(ensemble.check_edge_fractions)
        return checks, bits, self.node(information), grid.check_rule, grid.bit_rule

    def residual_entropies(self, information: float) -> Iterator[float]:
        """For `d_b` = 1, 2, ...: a bit's entropy when all other bits are known.

        The area that a design gives away, `1 - I_u / R`, is about twice this.
        """
        if self.closed_form:
            erased = 1 - float(self.levels(information)[-1])
            yield from (erased**degree for degree in itertools.count(1))
        from ddopt.analysis.kernels import operator, symbol_message

        grid = grid_of(self.points)
        marginal = symbol_message(np.eye(self.points)[-1], self.node(information))
        matrix = operator(marginal, grid.bit_rule)
        while True:
            yield float(marginal @ grid.entropies)
            marginal = marginal @ matrix

    def curve(self, ensemble: Ensemble, information: float, tolerance: float = 1e-6) -> Curve:
        """The EBP curve at `I_u = information`."""
        levels = self.levels(information)
        plain = erasure.erasure_curve(ensemble, levels)
        if self.closed_form:
            return plain
        depth = depth_grid(max(ensemble.check_edge_fractions), _STEP)
        found, converged = self._fixed_points(ensemble, information, depth, tolerance)

        # DE differs from EA by a small, smooth amount, so only that is interpolated.
        def as_erasures(check: Array) -> Array:
            return np.column_stack([check, *np.log(erasure.bit_side(ensemble, check)[:2])])

        coarse = as_erasures(erasure.erasure_curve(ensemble, levels, -np.expm1(-depth)).check)
        found[:, 1:] = np.log(np.maximum(found[:, 1:], 1e-250))
        difference = scipy.interpolate.CubicSpline(depth, found - coarse)
        x = dense_grid(ensemble)
        at = np.append(-np.log1p(-x[:-1]), depth[-1])
        check, outgoing, marginal = (as_erasures(plain.check) + difference(at)).T
        slope = (plain.load - plain.check) / np.maximum(1 - plain.check, 1e-12)
        slope[:-1] -= difference(at[:-1], 1)[:, 1]
        load = load_of(check, slope)
        prior = 1 - (1 - x) * np.exp(-outgoing)
        return Curve(x, check, -np.expm1(outgoing), prior, -np.expm1(marginal), load, converged)

    def _fixed_points(
        self, ensemble: Ensemble, information: float, depth: Array, tolerance: float
    ) -> tuple[Array, bool]:
        from ddopt.analysis import kernels

        tables, entropies = self.tables(ensemble, information), grid_of(self.points).entropies
        x = -np.expm1(-depth)
        erasures = np.zeros((len(x), self.points))
        erasures[:, 0], erasures[:, -1] = 1 - x, x
        starts = erasures.copy()
        if self._last is not None:
            known, densities = self._last
            inside = depth <= known[-1]
            starts[inside] = scipy.interpolate.CubicSpline(known, densities)(depth[inside])
        densities, found, converged = starts.copy(), np.empty((len(x), 3)), True

        def settle(i: int, start: Array, accelerated: bool) -> bool:
            densities[i] = start
            limits = tolerance, _REPEATS // 10 if accelerated else _REPEATS, accelerated
            return kernels.fixed_point(x[i], densities[i], tables, entropies, *limits, found[i])

        for i in range(len(x)):
            guess = starts[i].copy()
            if i > 1:  # the last point's change from its own start is a good guess at this one's
                scale = min(x[i], 1 - x[i]) / min(x[i - 1], 1 - x[i - 1])
                guess += min(scale, 1.5) * (densities[i - 1] - starts[i - 1])
            converged &= (
                settle(i, guess, True)
                or settle(i, erasures[i], True)
                or settle(i, erasures[i], False)
            )
        self._last = (depth, densities) if converged else None
        return found, converged
