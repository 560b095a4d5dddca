"""`analyze`: curves, thresholds, areas and the synchronization verdict."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ddopt.analysis.a_steps import a_step_curve
from ddopt.analysis.curve import Curve
from ddopt.analysis.evolution import Evolution
from ddopt.analysis.thresholds import overshoot, threshold
from ddopt.channel import Channel
from ddopt.designs import degree_fields
from ddopt.ensemble import Ensemble
from ddopt.measurement import half_width
from ddopt.sources import Source, as_design, open_source, operating_channel
from quantizer.arrays import Array
from quantizer.errors import ConvergenceWarning, InputError, note, whole_number
from quantizer.problems import Problem, ProblemLike

if TYPE_CHECKING:
    import pandas

_REPLICATES = 6
_SHARES = 101


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    """An ensemble at one operating point. All information is in bits.

    Attributes:
        threshold: The EBP curve is monotone from the origin up to this `I_u`.
        solvable_threshold: It stays out of `I_b < 0` up to this one.
        threshold_ci95: The sampling error (a 95% half-width), if DE used Monte Carlo.
        level_informations: `I_c,l` for `l` from 0 to `K - 1`.
        area: Under the EBP curve; `lower_bp_area`, `upper_bp_area` and `map_area` are under the
            others. The MAP curve is Maxwell's construction, and conjectured.
        marginal_error_bound: BP's marginals have at most this mean square error in b-steps.
        a_step_error_bound: The same for the distance of the a-steps' marginals from 1/2.
        rank: Of a concrete matrix, where it is small enough to find. `rate` is nominal.
        shares, a_step: The upper bound on `I_a,ext`, at each `I_a`.
    """

    problem: Problem
    ensemble: Ensemble = field(repr=False)
    method: str
    rate: float
    rank: int | None
    mutual_information: float
    t: float | None
    level_informations: tuple[float, ...]
    threshold: float
    threshold_ci95: float | None
    solvable_threshold: float
    synchronized: bool
    verdict: str
    area: float
    lower_bp_area: float
    upper_bp_area: float
    map_area: float
    a_step_area: float
    marginal_error_bound: float
    a_step_error_bound: float
    converged: bool
    _curve: Curve = field(repr=False)
    shares: Array = field(repr=False)
    a_step: Array = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Everything but the curves."""
        hidden = ("ensemble", "_curve", "shares", "a_step")
        return {key: value for key, value in vars(self).items() if key not in hidden} | {
            "problem": self.problem.definition,
            **degree_fields(self.ensemble),
        }

    def to_frame(self) -> pandas.DataFrame:
        """Every curve, with a row for each fixed point.

        `x` and `check_information` are the EXIT curve of checks, and `check_information` and
        `bit_information` that of bits with none fixed. Against `extrinsic_information`, the four
        `..._prior` columns give `I_b` on the EBP, BP and conjectured MAP curves. `a_step_prior` and
        `a_step_extrinsic` are the a-step curve.
        """
        import pandas

        curve = self._curve
        shares = np.linspace(0, 1, len(curve.x))
        return pandas.DataFrame(
            {
                "x": curve.x,
                "check_information": curve.check,
                "bit_information": curve.outgoing,
                "load": curve.load,
                "extrinsic_information": curve.extrinsic,
                "ebp_prior": curve.prior,
                "lower_bp_prior": curve.lower_bp(),
                "upper_bp_prior": curve.upper_bp(),
                "conjectured_map_prior": curve.maxwell(),
                "a_step_prior": shares,
                "a_step_extrinsic": np.interp(shares, self.shares, self.a_step),
            }
        )


def _widest_gap(curve: Curve) -> tuple[float, float]:
    """The largest distance between the upper and lower BP curves, and the `I_b` where it is."""
    lower, upper = curve.lower_bp(), curve.upper_bp()
    priors = np.unique(np.concatenate([lower, upper]))
    high = curve.extrinsic_at(priors, upper, highest=True)
    gaps = high - curve.extrinsic_at(priors, lower, highest=False)
    return max(float(gaps.max()), 0.0), float(priors[gaps.argmax()])


def _failures(ensemble: Ensemble, curve: Curve, tolerance: float) -> list[str]:
    found = []
    if share := ensemble.check_edge_fractions.get(1):
        found.append(
            f"The curve does not start at the origin: {share:.3%} of the edges meet checks of "
            f"degree 1, so at x = 0 it has I_b = {curve.prior[0]:.4g} and I_ext = "
            f"{curve.extrinsic[0]:.4g}, and the a-steps fail."
        )
    elif overshoot(curve) > 1 + tolerance:
        negative = curve.x[(curve.prior < 0) | (curve.x == 0) & (curve.load > 1)]
        found.append(
            f"The a-steps fail: the curve enters I_b < 0 for x from {negative[0]:.4f} to "
            f"{negative[-1]:.4f}, down to {curve.prior.min():.3g}, so the source constrains the "
            "scrambling and a fixed one has no codeword that close."
        )
    if curve.peak > 1 + tolerance:
        falling, (gap, where) = curve.x[curve.load > 1], _widest_gap(curve)
        found.append(
            f"The curve is not monotone: I_b falls between x = {falling[0]:.4f} and "
            f"{falling[-1]:.4f}, and I_u·s(x) peaks at {curve.peak:.5f} (the limit is 1) at x = "
            f"{curve.x[curve.load.argmax()]:.4f}."
        )
        if ((curve.load > 1 + tolerance) & (curve.prior > 0)).any():
            found.append(
                f"The b-steps fail: the upper and lower BP curves are up to {gap:.4g} apart, at "
                f"I_b = {where:.4g}, so BP's marginals may be wrong."
            )
    return found


def _sampling_error(evolution: Evolution, ensemble: Ensemble, found: float) -> float | None:
    """The 95% half-width of one estimate, from repeats with a quarter of the samples."""
    if evolution.samples is None or not found:
        return None
    problem, mapping, samples = evolution.problem, evolution.mapping, max(evolution.samples // 4, 1)
    repeats = [
        threshold(Evolution(problem, mapping, "de", samples, seed, 64), ensemble, guess=found)
        for seed in evolution.seed.spawn(_REPLICATES)
    ]
    return (half_width(repeats) or 0.0) * math.sqrt(_REPLICATES / 4)


def analyze(
    design: Source,
    problem: ProblemLike | None = None,
    *,
    mutual_information: float | None = None,
    t: float | None = None,
    method: str = "de",
    mapping: Any = None,
    samples: int | None = None,
    seed: int = 0,
) -> Analysis:
    """Curves, thresholds and the synchronization verdict, for a design, an ensemble or a code.

    The operating point is by default the design's own. DE uses a table where that is practical,
    and Monte Carlo with `seed` otherwise, or when `samples` is given.

    >>> result = analyze("regular:5,3", "erasure:2", mutual_information=0.5)
    >>> round(result.threshold, 4), round(result.solvable_threshold, 4), result.synchronized
    (0.4375, 0.5176, False)
    """
    opened = open_source(design, problem=problem, mapping=mapping)
    subject = as_design(opened, method)
    problem, ensemble = subject.problem, subject.ensemble
    if samples is not None and subject.method == "ea":
        raise InputError("the erasure approximation is a closed form, so it takes no samples")
    samples = None if samples is None else whole_number("samples", samples, 64, 2**22)
    seeds = np.random.SeedSequence(whole_number("the seed", seed, 0))
    evolution = Evolution(problem, subject.mapping, subject.method, samples, seeds)
    found = subject.threshold
    if evolution.samples is not None:
        found = threshold(evolution, ensemble, guess=found)
        subject = dataclasses.replace(subject, threshold=found)
    own = opened.design if opened.design and samples is None else subject
    channel = Channel.at(problem, mutual_information, t) or operating_channel(own)
    information = channel.information
    solvable = max(threshold(evolution, ensemble, overshoot, found), found)

    curve = evolution.curve(ensemble, information)
    if not curve.converged:
        note("DE did not converge at every point, so the curves are unreliable", ConvergenceWarning)
    tolerance = 1e-8 if evolution.closed_form else 4e-5
    failures = _failures(ensemble, curve, tolerance)
    shares, a_step = np.linspace(0, 1, _SHARES), np.zeros(_SHARES)
    if 1 in ensemble.check_edge_fractions or overshoot(curve) > 1 + tolerance:
        a_step = a_step_curve(evolution, ensemble, information, shares)
    where = f"at I_u = {information:.5f} (the threshold is {found:.5f})"
    if failures:
        verdict = " ".join([f"Not synchronized {where}.", *failures])
    else:
        verdict = (
            f"Synchronized {where}. The EBP curve rises from the origin, with I_u·s(x) at most "
            f"{min(curve.peak, 1):.5f}, so the conditions of both a-steps and b-steps hold."
        )
    return Analysis(
        problem=problem,
        ensemble=ensemble,
        method=subject.method,
        rate=subject.rate,
        rank=opened.graph.rank() if opened.graph else None,
        mutual_information=information,
        t=channel.t,
        level_informations=tuple(evolution.levels(information).tolist()),
        threshold=found,
        threshold_ci95=_sampling_error(evolution, ensemble, found),
        solvable_threshold=solvable,
        synchronized=not failures and curve.converged,
        verdict=verdict if curve.converged else f"Undecided {where}: DE did not converge.",
        area=curve.area_under(curve.prior),
        lower_bp_area=curve.area_under(curve.lower_bp()),
        upper_bp_area=curve.area_under(curve.upper_bp()),
        map_area=curve.area_under(curve.maxwell()),
        a_step_area=float(np.trapezoid(a_step, shares)),
        marginal_error_bound=math.log(2) / 2 * _widest_gap(curve)[0] if failures else 0.0,
        a_step_error_bound=math.log(2) / 2 * float(a_step[-1]),
        converged=curve.converged,
        _curve=curve,
        shares=shares,
        a_step=a_step,
    )
