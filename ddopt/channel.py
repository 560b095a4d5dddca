"""The test channel `p(u|y) ~ exp(-t d(u, y))`, and the bounds that it gives."""

import math
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import scipy

from quantizer.arrays import Array
from quantizer.errors import InputError, real_number
from quantizer.problems import Problem, ProblemLike, as_problem

_INFINITE_T = 1e4  # exp(-t) is exactly zero


@dataclass(frozen=True, eq=False)
class Channel:
    """A problem's test channel at one operating point.

    Attributes:
        information: `I_u = R0(t)`, in bits for each symbol.
        distortion: `D0(t)`.
        weights, posteriors: Rows `p(u|y)` that stand for the source, up to group shifts.
    """

    problem: Problem
    t: float | None
    information: float
    distortion: float
    weights: Array = field(repr=False)
    posteriors: Array = field(repr=False)

    @classmethod
    def _of(cls, problem: Problem, t: float | None, rule: tuple[Array, Array]) -> Self:
        weights, costs = rule
        excess = costs - costs.min(axis=1, keepdims=True)
        posteriors = np.exp(-(_INFINITE_T if t is None else t) * excess)
        posteriors /= posteriors.sum(axis=1, keepdims=True)
        entropy = weights @ scipy.special.entr(posteriors).sum(axis=1) / math.log(2)
        information = max(math.log2(problem.size) - float(entropy), 0.0)
        distortion = float(weights @ (posteriors * costs).sum(axis=1))
        return cls(problem, t, information, distortion, weights, posteriors)

    @classmethod
    def at_t(cls, problem: Problem, t: float) -> Self:
        if problem.zero_distortion:
            raise InputError(
                f"{problem} has no finite t; give its mutual information (or rate) instead"
            )
        return cls._of(problem, real_number("t", t, 0, 1e100), problem.quadrature())

    @classmethod
    def at_information(
        cls, problem: Problem, information: float, name: str = "the mutual information"
    ) -> Self:
        limit = problem.information_limit
        if not 1e-9 <= real_number(name, information) < limit + 1e-12 * problem.zero_distortion:
            raise InputError(
                f"{name} for {problem} must be above 0 and below {limit:.6g} bits per symbol, "
                f"not {information:g}"
            )
        if problem.zero_distortion:
            source = problem.at(information)
            return cls._of(source, None, source.quadrature())
        rule = problem.quadrature()

        def miss(log_t: float) -> float:
            return cls._of(problem, math.exp(log_t), rule).information - information

        centre = -math.log(np.ptp(rule[1]))
        if miss(centre + 60) < 0:
            raise InputError(f"{name} is too close to its limit of {limit:.6g}; use a lower one")
        log_t = scipy.optimize.brentq(miss, centre - 25, centre + 60, xtol=1e-13)
        return cls._of(problem, math.exp(log_t), rule)

    @classmethod
    def at(cls, problem: Problem, mutual_information: float | None, t: float | None) -> Self | None:
        """The channel that a caller asks for by either option, or None if by neither."""
        if mutual_information is not None and t is not None:
            raise InputError("give the mutual information or t, not both")
        if t is not None:
            return cls.at_t(problem, t)
        if mutual_information is not None:
            return cls.at_information(problem, mutual_information)
        return None

    @classmethod
    def best(cls, problem: Problem) -> Self:
        """The point of least random-coding loss; where that is flat, the middle of the flat."""
        if problem.shaping_loss_db(1.0, 1.0) is None:
            raise InputError(
                f"{problem} has no best point, so give a rate between 0 and "
                f"{problem.information_limit:.6g} (such as --rate "
                f"{problem.information_limit / 2:g})"
            )
        rule = problem.quadrature()

        def loss(log_t: float) -> Any:
            return cls._of(problem, math.exp(log_t), rule).loss_db

        log_t = np.linspace(-math.log(rule[1].max()), 3 - math.log(rule[1].min(axis=1).max()), 40)
        losses = np.array([loss(value) for value in log_t])
        flat = log_t[losses < losses.min() + 1e-9]
        if len(flat) > 1:
            return cls._of(problem, math.exp(flat.mean()), rule)
        step = log_t[1] - log_t[0]
        found = scipy.optimize.minimize_scalar(
            loss, bounds=(flat[0] - step, flat[0] + step), options={"xatol": 1e-7}
        )
        return cls._of(problem, math.exp(found.x), rule)

    @property
    def loss_db(self) -> float | None:
        """The random-coding loss."""
        return self.problem.shaping_loss_db(self.distortion, self.information)

    def by_label(self, mapping: tuple[int, ...]) -> tuple[Array, Array]:
        """Weights and rows over labels, under every value of the dither."""
        symbols = np.arange(self.problem.size)
        rows = self.posteriors[:, self.problem.add(symbols[:, None], np.argsort(mapping))]
        return np.repeat(self.weights / len(symbols), len(symbols)), rows.reshape(-1, len(symbols))


def highest_information(problem: Problem) -> float:
    """The highest `I_u` that searches try."""
    return problem.information_limit * (1 - 1e-6)


@dataclass(frozen=True)
class Bound:
    """A point on the rate-distortion curve: `rate = R0(t)` and `distortion = D0(t)`."""

    problem: Problem
    t: float | None
    rate: float
    distortion: float
    random_coding_loss_db: float | None

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"problem": self.problem.definition}


def bound(problem: ProblemLike, *, rate: float | None = None, t: float | None = None) -> Bound:
    """The best that any code can do, at a rate or a `t`. For MSE with neither, the best point.

    >>> round(bound("mse:2").random_coding_loss_db, 4)
    0.0945
    >>> round(bound("hamming:2", rate=0.5).distortion, 4)
    0.11
    """
    problem = as_problem(problem)
    if rate is not None and t is not None:
        raise InputError("give the rate or t, not both")
    if rate is not None:
        channel = Channel.at_information(problem, rate, "the rate")
    else:
        channel = Channel.best(problem) if t is None else Channel.at_t(problem, t)
    found = channel.information if rate is None else float(rate)
    loss = None if channel.loss_db is None else max(channel.loss_db, 0.0)  # rounding, for large M
    return Bound(problem, channel.t, found, channel.distortion, loss)
