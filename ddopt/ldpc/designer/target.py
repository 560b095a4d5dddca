"""The highest rate whose built code has a given frame error rate.

Codes are built and tried in turn, and each moves the next one's number of checks, or its degrees.
"""

import math

from ddopt.core.costs import Costs
from ddopt.ldpc.codes.code import Code
from ddopt.ldpc.codes.construction import drawn_code
from ddopt.ldpc.designer.best import with_costs
from ddopt.ldpc.designer.estimator import AIM, Estimator, Tried, refuse_uncountable, z_of
from ddopt.ldpc.designer.request import LEAST_RATE, Request
from ddopt.ldpc.designer.steering import Degrees, Steering, move_for
from ddopt.ldpc.floors.curve import hindrance
from ddopt.ldpc.measure.simulator import Trial
from ddopt.ldpc.model.evidence import Evidence
from ddopt.runs.cells import identity_of
from ddopt.runs.workers import Workers
from quantizer.support import limits
from quantizer.support.checks import whole_number
from quantizer.support.errors import ConvergenceWarning, InputError, note

LEAST_LENGTH, MOST_LENGTH = 200, 2_000_000
_GLANCE, _FITTED = 24, 400  # frames near the waterfall: for a first look, and at most
_CODES, _CAREFUL, _FINALS = 22, 5, 3  # the most that are built; tried with patience; and finally
_BAND = 0.3, 1.15  # the frame error rates that earn a final trial, as shares of the target
_KEPT = 0.2, 1.6  # and those of a final trial that end the search
_LATE = 0.4  # those bands reach so much further down once many codes were tried
_ROUGHLY = 0.7  # an estimate's interval is wide, so those bands and the aim are lower for it
_MOST_BLOCKS = 300_000  # which a design file has room for


def _lift_for(n: int) -> int:
    """A row of blocks must be a small step beside the waterfall's width, near `sqrt(n)`."""
    most = max(min(int(0.13 * math.sqrt(n)), 128), 1)
    least = min(-(-6 * n // _MOST_BLOCKS), most)
    fitting = [lift for lift in range(most, least - 1, -1) if n % lift == 0]
    return next((lift for lift in fitting if lift % 16 == 0), fitting[0] if fitting else most)


def _checked_lift(lift: int, n: int) -> int:
    lift = whole_number("the lift", lift, 1, limits.MAX_LIFT)
    for fault, cause in (
        (n % lift, f"does not divide n = {n:,}"),
        (6 * n > _MOST_BLOCKS * lift, "leaves too many blocks to save"),
        (lift**2 > n, "changes the rate in steps too large to meet a target"),
    ):
        if fault:
            raise InputError(f"a lift of {lift:,} {cause}; use {_lift_for(n)}, the default")
    return lift


def _candidates(
    request: Request, lift: int, estimator: Estimator
) -> tuple[list[Tried], dict[Code, Request]]:
    """The codes that were tried with care, and what the degrees of each were asked to do. One that
    seems to do is tried again, as the final."""
    assert request.n is not None
    family, n, target = request.family, request.n, estimator.target
    columns, capacity = round(n / lift), 1 - family.entropy(estimator.noise)
    width, aim = 1.15 * estimator.deviation(n), AIM * target
    gap = 2 * width + 0.06 * capacity * (1 - capacity)
    rate = max(capacity - gap - z_of(aim) * width, capacity / 8)
    degrees, steering, origins = Degrees(request), Steering(target), dict[Code, Request]()
    careful, near, lower = list[Tried](), False, 1.0
    for count in range(_CODES):
        estimator.workers.report(1 - 0.8**count)
        if (rate := math.floor(rate * columns + 0.5) / columns) < LEAST_RATE:
            break
        code = drawn_code(degrees.at(rate), n, lift, estimator.trial.seed + count)
        origins[code] = degrees.request
        tried = estimator.fitted(code, gap, _GLANCE)
        gap = 1 - family.entropy(tried.middle) - code.nominal_rate
        near |= abs(z_of(tried.likely) - z_of(aim)) < 0.7 or count >= _CODES - 2 * _CAREFUL
        if near:
            if not (estimator.can_count(tried) or estimator.sees_floor(code)):
                tried = estimator.fitted(code, gap, _FITTED)
            tried, slack = estimator.careful(tried), _LATE if len(careful) >= _CAREFUL else 1
            lower = _ROUGHLY if tried.estimate.extrapolated and estimator.sees_floor(code) else 1
            aim = AIM * lower * target
            if count < _CODES - _CAREFUL and degrees.thin(tried, target):
                # The next code's waterfall will be a little worse.
                move = move_for(aim, tried, max(2 * tried.waterfall, aim), gap)
                rate, steering = max(code.nominal_rate + move, rate / 2), Steering(target)
                continue
            if slack * _BAND[0] <= tried.likely / target / lower <= _BAND[1]:
                tried = estimator.careful(tried, final=True)
            careful.append(tried)
            if tried.final and slack * lower * _KEPT[0] <= tried.likely / target <= _KEPT[1]:
                break
            if len(careful) == 2 * _CAREFUL or sum(each.final for each in careful) == _FINALS:
                break
        move = move_for(aim, tried, tried.likely, gap)
        rough = near and lower < 1 and not tried.final
        rate = min(max(steering.moved(tried, move, rough), code.nominal_rate / 2), capacity)
    return careful, origins


def _chosen(found: list[Tried], estimator: Estimator) -> Tried | None:
    """The final code of the highest rate that does, or else the nearest. While none does, those of
    lower rates get a final trial."""
    finals, most = [each for each in found if each.final], _KEPT[1] * estimator.target

    def order(tried: Tried) -> tuple[float, float]:
        return max(tried.likely, most), -tried.code.nominal_rate

    for tried in sorted(found, key=order)[: 2 * _FINALS]:
        if all(each.likely > most and order(tried)[1] > order(each)[1] for each in finals):
            finals.append(estimator.careful(tried, final=True))
    return min(finals, key=order, default=None)


def _lowered(final: Tried, origins: dict[Code, Request], lift: int, estimator: Estimator) -> Tried:
    """This code if it does, or else the best of a few at lower rates. Rough estimates can be so low
    that the search ends before it has come down far enough."""
    degrees, n, rate = Degrees(origins[final.code]), final.code.n, final.code.nominal_rate
    for step in range(_FINALS):
        rate = math.floor((rate - final.width / 2 * 2**step) * n / lift) * lift / n
        if final.fer <= _KEPT[1] * estimator.target or rate < LEAST_RATE:
            break
        code = drawn_code(degrees.at(rate), n, lift, estimator.trial.seed + _CODES + step)
        origins[code] = degrees.request
        gap = 1 - degrees.request.family.entropy(final.middle) - final.code.nominal_rate
        tried = estimator.careful(estimator.fitted(code, gap, _FITTED), final=True)
        final = min(final, tried, key=lambda each: each.fer)
    return final


def reach(
    request: Request, target: float, lift: int | None, trial: Trial, effort: float, workers: Workers
) -> tuple[Code, Evidence, Costs]:
    """The code; its rate at the noise, on frames that the search did not see; and what the
    request's constraints cost its degrees."""
    n = whole_number("the length n for a target", request.n, LEAST_LENGTH, MOST_LENGTH)
    lift = _lift_for(n) if lift is None else _checked_lift(lift, n)
    if cause := hindrance(trial.family, n):
        refuse_uncountable(target, n, effort, cause)
    assert request.threshold is not None
    workers = workers.resuming(
        "ldpc target",
        *trial.key(),
        request.arguments,
        identity_of(request.constraints),
        target,
        lift,
        effort,
    )
    estimator = Estimator(trial, request.threshold, target, effort, workers)
    found, origins = _candidates(request, lift, estimator)
    if final := _chosen(found, estimator):
        final = _lowered(final, origins, lift, estimator)
    if final is None or final.fer > _KEPT[1] * target:
        nearest = "the rate would be too low"
        if final:
            nearest = f"the best had {final.fer:.1e}, at rate {final.code.rate:.4f}"
        raise InputError(
            f"no code of {n:,} bits was found with a frame error rate of {target:g} in "
            f"{trial.iterations} iterations: {nearest}. Ask for that, or allow more bits, "
            "iterations or --effort"
        )
    code, estimate, points = final.code, final.estimate, final.points
    if estimate.extrapolated:
        frames = max(estimator.frames_for(final) / 40, 8)
        points = estimator.point(code, final.middle, frames, 20, trial.seed), *points
    if estimate.fer_high < _KEPT[0] * target:
        note(
            f"the search did not settle: this code's frame error rate is about {estimate.fer:.1e}, "
            f"and the target {target:g}; more --effort or another --seed may reach a higher rate",
            ConvergenceWarning,
        )
    if code.n != n:
        note(f"n is {code.n:,}, the nearest multiple of the lift of {lift}")
    own = len(request.constraints)  # the search's follow them
    costs = with_costs(origins[code]).constraints[:own] if own else ()
    return code, Evidence(points, trial.decoder, trial.iterations, trial.seed, estimate), costs
