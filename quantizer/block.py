"""Quantizing one block: defaults, priors, and the run itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from quantizer.arrays import Array
from quantizer.code import Code
from quantizer.graph import Graph
from quantizer.layout import Layout
from quantizer.settings import Settings

_ERASURE_T = 10.0  # stands in for infinity, so that a contradiction is survivable
_DEFAULTS: dict[str, dict[str, Any]] = {
    "feedback": {"t_scale": 1.0, "pace": 1.9, "ramp": 0.35, "gain": 2.0},
    "greedy": {"t_scale": 0.94, "pace": 2.0, "ramp": 0.0, "recovery": True},
    "probabilistic": {"t_scale": 1.0, "pace": 2.0, "ramp": 0.0, "recovery": True},
}


@dataclass(frozen=True, eq=False)
class Trace:
    """One block's run, with an entry for each iteration.

    Attributes:
        information: One minus the mean entropy of the bits' marginals.
        check_information: The mean information of check-to-bit messages.
        gain: The feedback gain `beta`, or under decimation the strength of recovery.
        fixed: The share of bits that are fixed.
    """

    information: Array
    check_information: Array
    gain: Array
    fixed: Array


@dataclass(frozen=True, eq=False)
class BlockResult:
    bits: Array
    iterations: int
    trace: Trace | None


def resolve(settings: Settings) -> Settings:
    """The settings with the algorithm's defaults filled in."""
    algorithm = settings.algorithm or "feedback"
    margin = min(0.005, 10 / settings.iterations)  # the progress left to decimation at the end
    chosen = {"start": margin / 2, "finish": 1 - margin} | _DEFAULTS[algorithm]
    chosen |= settings.to_dict() | {"algorithm": algorithm}
    return Settings.from_dict(chosen | {"recovery": algorithm != "feedback" and chosen["recovery"]})


def source_priors(
    code: Code, source: Array, dither: Array, settings: Settings
) -> Callable[[Array], Array]:
    """`exp(-t d(u, y))`, with a row for each symbol `u`, at the positions asked for."""
    t = (_ERASURE_T if code.t is None else code.t) * (settings.t_scale or 1.0)

    def priors(positions: Array) -> Array:
        costs = code.problem.costs(source[positions], dither[positions]).T
        return np.exp((-t * (costs - costs.min(axis=0))).astype(np.float32))

    return priors


def label_priors(
    code: Code, priors: Callable[[Array], Array], scrambling: Array
) -> Callable[[Array], Array]:
    """Priors over symbols, reordered by the unscrambled label that gives each symbol."""
    scrambled = code._labels(scrambling)
    symbol_of = np.argsort(code.mapping)
    labels = np.arange(code.problem.size)[:, None]

    def reordered(positions: Array) -> Array:
        return np.take_along_axis(priors(positions), symbol_of[labels ^ scrambled[positions]], 0)

    return reordered


def block_memory(code: Code) -> float:
    """An upper estimate of the bytes that one block in flight takes."""
    return 2 * code.edges + 30 * code.bits + (12 * code.problem.size + 60) * code.n


def _run(
    layout: Layout,
    priors: Callable[[Array], Array],
    settings: Settings,
    rng: np.random.Generator,
    tick: Callable[[int], None],
    trace: bool,
) -> BlockResult:
    from quantizer.algorithms.beliefs import Beliefs
    from quantizer.algorithms.decimation import decimate
    from quantizer.algorithms.feedback import feed_back
    from quantizer.algorithms.pace import Pace

    beliefs, chosen = Beliefs(layout, priors), settings.to_dict()
    plan = beliefs, settings.iterations, Pace(chosen["pace"], chosen["ramp"])
    if settings.algorithm == "feedback":
        steps = feed_back(*plan, chosen["gain"], chosen["start"], chosen["finish"], rng)
    else:
        sampler = rng if settings.algorithm == "probabilistic" else None
        steps = decimate(*plan, chosen["recovery"], sampler)
    rows, done = [], 0
    for progress, gain in steps:
        done += 1
        if trace:
            rows.append((progress, beliefs.check_information(), gain, beliefs.fixed_fraction()))
        tick(1)
        if (1 - progress) * beliefs.count < 1e-3:
            break
    tick(settings.iterations - done)
    bits = (beliefs.ratios() < 1).astype(np.uint8)
    return BlockResult(bits, done, Trace(*np.array(rows).T) if trace else None)


def run_block(
    code: Code,
    priors: Callable[[Array], Array],
    scrambling: Array,
    settings: Settings,
    rng: np.random.Generator,
    tick: Callable[[int], None] = lambda _: None,
    trace: bool = False,
) -> BlockResult:
    """Choose one block's bits under resolved `settings`, calling `tick` with the sweeps done."""
    return _run(code._layout, label_priors(code, priors, scrambling), settings, rng, tick, trace)


def warm_up(code: Code, settings: Settings) -> None:
    """Compile or load the kernels for this code and algorithm, so that a timing leaves that out."""
    graph = Graph(code._layout.width, 1, np.arange(2), np.zeros(1, int), np.zeros(1, int))
    brief, rng = settings.updated(iterations=9, finish=1e-9), np.random.default_rng(0)
    _run(Layout.of(graph, 1), lambda at: np.ones((2, len(at))), brief, rng, lambda _: None, False)
