"""The best of several matrices for a short code, where floors differ most from one to the next."""

import dataclasses

import numpy as np

from ddopt.ldpc.channels.families import NAMED
from ddopt.ldpc.codes.code import Code
from ddopt.ldpc.codes.construction import drawn_code
from ddopt.ldpc.ensembles.ensemble import Ensemble
from ddopt.ldpc.floors.bench import Bench
from ddopt.ldpc.floors.curve import HARVEST_MARGIN
from ddopt.ldpc.floors.glance import floor_glance, mended_for
from ddopt.ldpc.measure.simulator import Trial

_MOST_EDGES = 6000
_DRAWS, _MENDINGS, _MOVES = 3, 4, 20
_GLANCES, _ITERATIONS = 4, 20
_HARMLESS = 1e-7


def picked_code(ensemble: Ensemble, n: int | None, lift: int | None, seed: int) -> Code:
    """The draw with the lowest floor on the Gaussian channel, with its trapping sets mended."""
    first = drawn_code(ensemble, n, lift, seed)
    if not ensemble.mendable or first.four_cycles or first.graph.edges > _MOST_EDGES:
        return first
    rng = np.random.default_rng([seed, 1])
    bench = Bench(first, Trial(NAMED["biawgn"], _ITERATIONS, 1, 1, seed), rng, lambda _: None)
    noise = bench.noise_at(bench.first_margin() + HARVEST_MARGIN)
    others = [drawn_code(ensemble, n, lift, int(s)) for s in rng.integers(2**62, size=_DRAWS - 1)]
    floors: dict[Code, list[float]] = {
        code: [] for code in (first, *others) if not code.four_cycles
    }

    def leader() -> Bench:
        """A glance misses sets, so the one that leads is glanced at again."""
        while True:
            code = min(floors, key=lambda code: np.mean(floors[code] or 0))
            best = dataclasses.replace(bench, code=code)
            if len(floors[code]) == _GLANCES:
                return best
            floors[code].append(floor_glance(best, noise, noise, _HARMLESS)[0])

    for _ in range(_MENDINGS):  # a move may make a worse set, so the mended code must win too
        floors.setdefault(mended_for(leader(), noise, _HARMLESS, _MOVES), [])
    return dataclasses.replace(leader().code, seed=seed)
