"""Designing, analysing, building and simulating LDPC codes."""

import dataclasses
import numbers
from collections.abc import Iterable
from typing import Any

from ddopt.ldpc.api.opening import EnsembleLike, Opened, open_ensemble
from ddopt.ldpc.model.analysis import Analysis
from ddopt.ldpc.model.code import Code
from ddopt.ldpc.model.design import Design
from ddopt.ldpc.model.simulation import Point, Simulation
from ddopt.ldpc.optimize import designer
from ddopt.ldpc.optimize.request import Request
from ddopt.ldpc.theory.channels import family_of
from ddopt.ldpc.workflows import analyzing, building, simulating
from ddopt.theory.density import Density
from ddopt.workflows.workers import Workers
from quantizer.toolkit import (
    CheckpointLike,
    InputError,
    Progress,
    limits,
    note,
    real_number,
    resumable,
    whole_number,
)

_DEFAULT_LENGTH = 10_000
_MOST_POINTS, _MOST_FRAMES, _MOST_DECIBELS = 1000, 10**15, 60


def design(
    channel: str | Density,
    rate: float | None = None,
    *,
    threshold: float | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_degree_two: float | None = None,
    n: int | None = None,
) -> Design:
    """The best threshold at a `rate`, or the best rate at a `threshold`. It chooses the checks.

    Args:
        channel: "bec", "bsc" or "biawgn". A `Density` with no rate gets the best rate on itself.
        threshold: The erasure probability, the crossover probability or the standard deviation.
        max_degree, degrees: The largest variable degree, by default 30; or all that are allowed.
        max_degree_two: The largest share of the variable nodes that may have degree 2.
        n: A length. The degrees then fit it, and give up some threshold for a lower error floor.

    >>> from ddopt import ldpc
    >>> round(ldpc.design("bec", 0.5, max_degree=8).threshold, 3)
    0.484
    """
    limits = max_degree, degrees, max_degree_two, n
    return designer.design(Request.checked(family_of(channel), rate, threshold, *limits))


def analyze(
    ensemble: EnsembleLike,
    channel: str | Density | None = None,
    *,
    rate: float | None = None,
    **reading: Any,
) -> Analysis:
    """The threshold, the gap to capacity, stability and the curves of any degrees or matrix.

    Args:
        channel: By default a design's own.
        rate: For a source that gives the variable nodes only. The checks get two adjacent degrees.
        reading: What a file may not say, as for `ddopt.load`: `perspective`, `transpose` and so on.

    >>> from ddopt import ldpc
    >>> round(ldpc.analyze("regular:3,6", "biawgn").threshold, 4)
    0.8809
    """
    opened = open_ensemble(ensemble, rate, **reading)
    family, given = opened.family(channel), opened.design
    if opened.code is not None:
        analysis = analyzing.of_code(opened.code, family)
    elif given is not None:
        kept = {field.name: getattr(given, field.name) for field in dataclasses.fields(given)}
        kept["channel"] = family
        analysis = Analysis(**kept)
    else:
        analysis = Analysis(
            channel=family, lambda_=opened.ensemble.lambda_, rho=opened.ensemble.rho
        )
    analyzing.note_limits(analysis, opened.code)
    return analysis


def _code(opened: Opened, n: int | None, lift: int | None, seed: int) -> Code:
    n = None if n is None else whole_number("the length n", n, 2, limits.MAX_LENGTH)
    lift = None if lift is None else whole_number("the lift", lift, 1, limits.MAX_LIFT)
    seed = whole_number("the seed", seed, 0)
    if (code := opened.code) is None:
        if opened.design and opened.design.punctured:
            note("the degrees do not say which bits are punctured, so this code sends them all")
        length = n or (opened.design and opened.design.n) or _DEFAULT_LENGTH
        return building.new_code(opened.ensemble, length, lift, seed)
    if n not in (None, code.n) or lift not in (None, code.lift):
        raise InputError(
            f"this matrix has n = {code.n:,} and lift {code.lift}, and is used as it is; leave "
            "those options out, or save its degrees with `ddopt ldpc analyze -o`"
        )
    return code


def build(
    ensemble: EnsembleLike,
    n: int | None = None,
    *,
    lift: int | None = None,
    seed: int = 0,
    rate: float | None = None,
    **reading: Any,
) -> Code:
    """A random quasi-cyclic `H` of `n` columns: by default the design's length, or 10,000.

    It has no 4-cycles where the length allows, and no short cycles among nodes of degree 2 and 3.
    `lift` is the size of the circulants, and 1 gives an unstructured matrix. A matrix comes back as
    it is. `rate` and `reading` are those of `analyze`.

    >>> from ddopt import ldpc
    >>> code = ldpc.build("regular:3,6", 1000)
    >>> code.matrix.shape, code.four_cycles, code.rate
    ((500, 1000), 0, 0.5)
    """
    return _code(open_ensemble(ensemble, rate, lift=lift, **reading), n, lift, seed)


def _listed(values: float | Iterable[float], name: str) -> list[Any]:
    if isinstance(values, numbers.Real):
        return [values]
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a number or a list of numbers, not {values!r}")
    whole_number("the number of points", len(listed := list(values)), 1, _MOST_POINTS)
    return listed


def simulate(
    ensemble: EnsembleLike,
    channel: str | Density | None = None,
    *,
    ebn0: float | Iterable[float] | None = None,
    noise: float | Iterable[float] | None = None,
    n: int | None = None,
    iterations: int = 200,
    frame_errors: int = 100,
    frames: int | None = None,
    seed: int = 0,
    lift: int | None = None,
    rate: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    checkpoint: CheckpointLike = None,
    **reading: Any,
) -> Simulation:
    """Bit and frame error rates of a matrix, or of one that is built from degrees as by `build`.

    Args:
        ebn0, noise: The points: Eb/N0 in dB at the code's true rate, or the channel's own noise.
        iterations: The limit of layered sum-product. A frame stops once its checks hold.
        frame_errors, frames: A point ends at either. By default the frames hold 10^8 bits.
        seed: Decides the code and the noise, whatever `jobs` and `scheduler` are.
        jobs, scheduler: Cores to use, by default all; or the address of a Dask scheduler.
        checkpoint: A folder from which the same call resumes after a kill.

    Far below the threshold of 0.429 every frame is decoded, and beyond capacity none is:

    >>> from ddopt import ldpc
    >>> result = ldpc.simulate("regular:3,6", "bec", noise=[0.2, 0.6], n=1000, frames=20)
    >>> [point.fer for point in result.points]
    [0.0, 1.0]
    """
    if (ebn0 is None) == (noise is None):
        raise InputError("give the points either as --ebn0, in dB, or as --noise")
    iterations = whole_number("iterations", iterations, 1, limits.MAX_ITERATIONS)
    frame_errors = whole_number("the number of frame errors", frame_errors, 1, _MOST_FRAMES)
    frames = (
        None if frames is None else whole_number("the number of frames", frames, 1, _MOST_FRAMES)
    )
    with resumable(checkpoint) as store:
        workers = Workers(jobs, scheduler, progress, store)
        opened = open_ensemble(ensemble, rate, lift=lift, **reading)
        family = opened.family(channel)
        if ebn0 is None:
            assert noise is not None
            levels = [family.checked("the noise", value) for value in _listed(noise, "the noise")]
        else:
            span = -_MOST_DECIBELS, _MOST_DECIBELS
            levels = [real_number("Eb/N0", value, *span) for value in _listed(ebn0, "Eb/N0")]
            family.noise_of(levels[0], 1)  # refused here if the channel has no energy
        code = _code(opened, n, lift, seed)
        if code.rank is None:
            note("the rank of H would take too long to find, so its rate is the nominal one")
        starts = [
            Point(level, family.ebn0_db(level, code.rate), code.n)
            if ebn0 is None
            else Point(family.noise_of(level, code.rate), level, code.n)
            for level in levels
        ]
        frames = frames or simulating.default_frames(code.n)
        plan = simulating.Plan(family, iterations, frame_errors, frames, int(seed))
        points = simulating.measure(code, starts, plan, workers)
    return Simulation(code, analyzing.of_code(code, family), iterations, int(seed), points)
