"""A bounded search for light codewords, after Hu, Fossorier and Eleftheriou (ICC 2004).

The decoder is told that one bit is 1, against mild evidence that all are 0. The bits that it then
doubts most are those of the nearest codewords, and elimination among them finds these.
"""

from collections.abc import Iterator

import numpy as np

from ddopt.ldpc.kernels.decoder import Decisions, LayeredDecoder
from quantizer.graphs.graph import Graph
from quantizer.support.arrays import Array

_DOUBTED = 800  # bits among which a codeword is looked for
_BATCH = 8
_ITERATIONS = 16, 8, 16, 4  # the batches take these in turn
_MILDER, _NOISE = 0.7, 0.5  # the evidence's mean and deviation, as shares of the channel's


def try_work(graph: Graph) -> float:
    """What one seed costs, in edge updates."""
    return graph.edges * 11 + 30 * graph.width + min(graph.width, _DOUBTED) ** 3 / 1000


def most_doubted(totals: Array, count: int) -> Array:
    """The places of each frame's `count` lowest posteriors, from the lowest up.

    Ties go by place. NumPy's own order for them depends on the processor, and a matrix would too.
    """
    n = totals.shape[-1]
    keys = (totals.clip(-100, 100) * 2**24).astype(np.int64) * n + np.arange(n)
    return np.sort(np.partition(keys, min(count, n) - 1)[..., :count]) % n


def light_words(
    graph: Graph,
    decoder: LayeredDecoder,
    sent: Array,
    llr: float,
    seeds: Array,
    rng: np.random.Generator,
) -> Iterator[Array]:
    """For each of the bits `seeds`, the ones of the lightest codeword that is found near it.

    The decoder takes all columns. `llr` is a sent bit's mean on a channel that is just good enough.
    """
    from ddopt.ldpc.kernels.circuits import lightest

    n, llr = graph.width, _MILDER * llr
    (starts, rows, _), places = graph.with_lift(1), np.full(graph.height, -1)
    free = np.delete(np.arange(n), decoder.known)
    counted = np.bincount(sent, minlength=n) > 0
    for batch, first in enumerate(range(0, len(seeds), _BATCH)):
        count = len(ones := seeds[first : first + _BATCH])
        noise = rng.standard_normal((count, n), np.float32) * np.float32(_NOISE * np.sqrt(2 * llr))
        llrs = (np.float32(llr) + noise) * counted
        llrs[np.arange(count), ones] = -np.inf
        limit, decoded = _ITERATIONS[batch % len(_ITERATIONS)], Decisions.empty(count, n)
        decoder.decode(llrs, None, limit, decoded, lambda _: None)
        for totals in decoded.llrs:
            order = free[most_doubted(totals[free], _DOUBTED)]
            if len(found := lightest(order, starts, rows, counted, places)):
                yield found
