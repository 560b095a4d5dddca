"""From a design to a concrete code."""

import dataclasses
import hashlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ddopt.channel import Channel
from ddopt.designs import Design, degree_fields
from ddopt.ensemble import Ensemble, realised
from ddopt.sources import Opened, Source, as_design, open_source, operating_channel
from quantizer.arrays import Array
from quantizer.code import Code
from quantizer.construction import construct
from quantizer.errors import InputError, note, whole_number
from quantizer.graph import Graph
from quantizer.problems import ProblemLike

DEFAULT_LENGTH = 100_000


def _uniforms(label: str, shape: tuple[int, ...]) -> Array:
    """Numbers in `[0, 1)` that no library's random stream decides, so they never change."""
    data = hashlib.shake_256(label.encode()).digest(4 * math.prod(shape))
    return (np.frombuffer(data, "<u4") / 2**32).reshape(shape)


def _assemble(design: Design, graph: Graph, channel: Channel | None, seed: int) -> Code:
    problem, channel = design.problem, channel or operating_channel(design)
    shape = graph.checks // problem.bits, *problem.sample_shape
    return Code(
        problem=problem,
        mapping=design.mapping,
        graph=graph,
        scrambling=_uniforms(f"scrambling {seed}", (graph.checks,)) >= 0.5,
        dither=problem.dither_from(_uniforms(f"dither {seed}", shape)),
        mutual_information=channel.information,
        t=channel.t,
        settings=design.settings,
    )


def as_code(
    opened: Opened,
    n: int | None = None,
    lift: int | None = None,
    seed: int = 0,
    mutual_information: float | None = None,
    t: float | None = None,
) -> Code:
    """The code itself, a matrix with its scrambling and dither, or a new code from degrees."""
    channel = Channel.at(opened.require_problem(), mutual_information, t)
    seed = whole_number("the seed", seed, 0)
    if opened.graph is None:
        design = as_design(opened)
        n = (design.n or DEFAULT_LENGTH) if n is None else n
        lift = design.lift if lift is None and n == design.n else lift
        sides = design.ensemble.variable_edge_fractions, design.ensemble.check_edge_fractions
        graph = construct(*sides, design.problem.bits, n, np.random.default_rng([seed, 0]), lift)
        if graph.bits >= graph.checks:
            note(
                f"this code has rate {design.rate:.4g}, so it compresses nothing. Bits come first "
                "here: the dual of a (3,6) LDPC code is regular:6,3"
            )
        code = _assemble(design, graph, channel, seed)
    else:
        code = opened.code or _assemble(as_design(opened), opened.graph, channel, 0)
        if n not in (None, code.n) or lift not in (None, code.lift):
            raise InputError(
                f"this code has n = {code.n:,} and lift {code.lift}, and is used as it is; leave "
                "those options out, or export its degrees and build from them"
            )
    if channel is None:
        return code
    return dataclasses.replace(code, mutual_information=channel.information, t=channel.t)


def build(
    design: Source,
    n: int | None = None,
    *,
    lift: int | None = None,
    seed: int = 0,
    problem: ProblemLike | None = None,
    mapping: Any = None,
    mutual_information: float | None = None,
    t: float | None = None,
    iterations: int | None = None,
    algorithm: str | None = None,
) -> Code:
    """A random code of about `n` symbols (by default the design's length, or 100,000).

    `lift` is the size of the circulants. By default it is the largest of 64, 16 and 4 that leaves
    room for the degrees; 1 gives a plain unstructured graph. The code keeps its operating point
    and settings. Given a matrix, this adds a fixed scrambling and dither to it.
    """
    opened = open_source(design, problem=problem, mapping=mapping)
    code = as_code(opened, n, lift, seed, mutual_information, t)
    settings = code.settings.updated(iterations=iterations, algorithm=algorithm)
    if mutual_information is not None or t is not None:  # the caller's point is taken as given
        settings = settings.updated(t_scale=1.0)
    return code if settings == code.settings else dataclasses.replace(code, settings=settings)


@dataclass(frozen=True)
class CodeSummary:
    """What a code really has: its degrees, their DE threshold, and its short cycles."""

    n: int
    bits: int
    edges: int
    lift: int
    rate: float
    threshold: float
    four_cycles: int
    ensemble: Ensemble

    def to_dict(self) -> dict[str, Any]:
        sizes = {key: value for key, value in vars(self).items() if key != "ensemble"}
        return sizes | degree_fields(self.ensemble)


def describe(code: Code) -> CodeSummary:
    """A code's realised degrees, to hold against those requested."""
    design = Design.of(realised(code.graph), code.problem, code.mapping)
    sizes = code.n, code.bits, code.edges, code.lift, code.rate
    return CodeSummary(*sizes, design.threshold, code.graph.four_cycles(), design.ensemble)
