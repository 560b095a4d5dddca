"""Designing LDPC codes."""

import dataclasses
from collections.abc import Iterable
from typing import Any

from ddopt.core.constraints import ConstraintsLike
from ddopt.core.costs import Costs, note_broken, revalued
from ddopt.core.density import Density
from ddopt.formats.text.choices import refuse_unused
from ddopt.ldpc.api.simulation import MOST_EFFORT
from ddopt.ldpc.channels.families import Mixed, family_of
from ddopt.ldpc.codes.decoders import SUM_PRODUCT, arithmetic_of
from ddopt.ldpc.designer.best import with_costs
from ddopt.ldpc.designer.protograph import search
from ddopt.ldpc.designer.request import Request
from ddopt.ldpc.designer.shapes import sizes_for
from ddopt.ldpc.designer.target import reach
from ddopt.ldpc.measure.simulator import Trial
from ddopt.ldpc.model.design import Design
from ddopt.runs.workers import Workers
from quantizer.support import limits
from quantizer.support.checkpoints import CheckpointLike, resumable
from quantizer.support.checks import real_number, whole_number
from quantizer.support.errors import InputError
from quantizer.support.threads import Progress

_LEAST_FER, _MOST_FER, _REPORTED_ERRORS = 1e-15, 0.5, 100


def design(
    channel: str | Density,
    rate: float | None = None,
    *,
    threshold: float | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_degree_two: float | None = None,
    n: int | None = None,
    constraints: ConstraintsLike = None,
    multi_edge: bool | None = None,
    modulation: str | None = None,
    protograph: bool = False,
    target_fer: float | None = None,
    lift: int | None = None,
    iterations: int | None = None,
    decoder: str | None = None,
    effort: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    checkpoint: CheckpointLike = None,
) -> Design:
    """The best threshold at a `rate`, or the best rate at a `threshold`. It chooses the checks.

    With `protograph` or `target_fer`, the design is one very code, chosen by simulation.

    Args:
        channel: "bec", "bsc" or "biawgn". A `Density` with no rate gets the best rate on itself.
        threshold: The erasure probability, the crossover probability or the standard deviation.
        max_degree, degrees: The largest variable degree, by default 30; or all that are allowed.
        max_degree_two: The largest share of the variable nodes that may have degree 2.
        constraints: On the variable nodes, as for `ddopt.design`.
        n: A length. The degrees then fit it, and give up some threshold for a lower error floor.
        multi_edge: Design a small core under an LDGM code, for rates up to 0.3. The limits on
            degrees are then the core's. It is the default with `n` and no such limit, up to 0.25.
        modulation: For the Gaussian channel, such as "qam16".
        protograph: Search for a protograph and its shifts, with `n` sent bits and at least `rate`.
        target_fer: Find the highest rate that has this frame error rate at the noise `threshold`.
            With `protograph`, find the code that has it with the least signal.
        lift: The size of the circulants, for either of those two.
        iterations, decoder: What the code will be decoded by: sum-product, with 50 iterations for
            a protograph and 200 for a target.
        effort: The work to spend on simulation, where 1 takes a few minutes.
        seed, jobs, scheduler, progress, checkpoint: As for `simulate`.

    >>> from ddopt import ldpc
    >>> round(ldpc.design("bec", 0.5, max_degree=8).threshold, 3)
    0.484
    """
    family = family_of(channel, modulation)
    shaping = {"max_degree": max_degree, "degrees": degrees, "max_degree_two": max_degree_two}
    measuring = {"lift": lift, "iterations": iterations, "decoder": decoder, "effort": effort}

    def request_for(rate: float | None) -> Request:
        return Request.checked(
            family,
            rate,
            threshold,
            max_degree,
            degrees,
            max_degree_two,
            n,
            multi_edge,
            constraints,
            target_fer is not None,
        )

    if not protograph and target_fer is None:
        refuse_unused(
            "a design without --protograph or --target-fer", **measuring, scheduler=scheduler
        )
        return with_costs(request_for(rate))
    if n is None:
        raise InputError("a code that is chosen by simulation needs its length; add -n")
    iterations = (50 if protograph else 200) if iterations is None else iterations
    iterations = whole_number("iterations", iterations, 1, limits.MAX_ITERATIONS)
    arithmetic = arithmetic_of(SUM_PRODUCT if decoder is None else decoder, None, None)
    effort = real_number("the effort", 1 if effort is None else effort, 0, MOST_EFFORT)
    seed = whole_number("the seed", seed, 0)
    trial = Trial(family, iterations, _REPORTED_ERRORS, 1, seed, arithmetic)
    asked: dict[str, Any] = {"iterations": iterations, "decoder": trial.decoder, "effort": effort}
    asked["seed"] = seed
    if lift is not None:
        asked["lift"] = whole_number("the lift", lift, 1)
    if target_fer is not None:
        name = "the target frame error rate"
        asked["target_fer"] = target_fer = real_number(name, target_fer, _LEAST_FER, _MOST_FER)
    costs: Costs = ()
    with resumable(checkpoint) as store:
        workers = Workers(jobs, scheduler, progress, store)
        if protograph:
            refuse_unused(
                "a design with --protograph",
                threshold=threshold,
                **shaping,
                multi_edge=multi_edge or None,
                constraint=constraints or None,
            )
            if rate is None:
                raise InputError("a protograph design needs its rate; add --rate")
            rate = real_number("the rate", rate, 0, 1)
            sizes = sizes_for(n, rate, lift)
            code, evidence = search(sizes, n, target_fer, trial, effort, workers)
            asked = {"rate": rate, "n": len(code.sent), "protograph": True} | asked
        else:
            refuse_unused("--target-fer alone, which finds the rate", rate=rate)
            if threshold is None and not isinstance(family, Mixed):
                raise InputError("--target-fer needs the noise at which it holds; add --threshold")
            request = request_for(None)
            assert target_fer is not None
            code, evidence, costs = reach(request, target_fer, lift, trial, effort, workers)
            asked = request.arguments | asked
    about = {"n": len(code.sent), "request": asked, "code": code, "evidence": evidence}
    found = Design.of_code(
        code, family, **about, protograph=code.protograph if protograph else None
    )
    note_broken(costs, found._designed)
    return dataclasses.replace(found, constraints=revalued(costs, found._designed))
