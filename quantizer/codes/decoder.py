"""The sweep as a decoder of parity-check codes: a check is a symbol whose value is certain."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from quantizer.bp.layout import Layout
from quantizer.graphs.graph import Graph
from quantizer.support import limits
from quantizer.support.arrays import Array, aligned

_FRAME_LANES = 16  # wider vectors would push short codes out of the cache


@dataclass(frozen=True, eq=False)
class Decoder:
    """Layered sum-product for one `H`. `slots` frames share the lanes; `graph` joins them."""

    graph: Graph
    layout: Layout
    slots: int

    @classmethod
    def of(cls, parity_checks: Graph) -> Self:
        """A frame fills the lanes if its lift allows. Otherwise each lane takes a frame."""
        graph, slots = parity_checks.compacted().transposed(), 1
        if graph.lift % _FRAME_LANES:
            limits.require_memory(60 * graph.edges, f"a matrix with {graph.edges:,} ones")
            pointers, rows, _ = graph.with_lift(1)
            slots = _FRAME_LANES
            graph = Graph(slots, graph.bits, pointers, rows, np.zeros_like(rows))
        return cls(graph, Layout.of(graph, 1, by_degree=False), slots)

    @property
    def n(self) -> int:
        return self.graph.bits // self.slots

    def memory(self, frames: int) -> int:
        """The bytes that one call of `errors` takes."""
        return 4 * self.graph.edges + 32 * self.graph.bits + 4 * frames * self.n

    def errors(
        self,
        channel: Callable[[Array, Array], None],
        frames: int,
        iterations: int,
        rng: np.random.Generator,
        unsent: Array,
        erasures: bool = False,
    ) -> Array:
        """Send and decode `frames`. Return a row for each: its wrong bits, and its iterations.

        `channel(signs, ratios)` fills a row for each frame with `P(0) / P(1)` of bits sent as +1
        and -1, and `unsent` marks the bits that miss it. All send one random word, whose syndrome
        the decoder is told. That scrambles the code, so no bias towards zeros can hide.
        """
        from quantizer.bp import frames as kernels
        from quantizer.bp.sweep import ring_size

        layout, width = self.layout, self.layout.width
        word = rng.integers(2, size=self.n, dtype=np.uint8)
        words = np.repeat(word, self.slots)
        syndrome = self.graph.multiply(words)[layout.symbols]
        priors = aligned(2 * syndrome.size, np.float32)
        priors[:] = np.stack([1 - syndrome, syndrome], axis=1).ravel()
        places = np.arange(width, dtype=np.uint64)
        sent = np.bitwise_or.reduce(words[layout.bits].astype(np.uint64) << places, axis=1)

        order = layout.bits.ravel() if self.slots == 1 else slice(None)
        signs = 1 - 2 * word[order].astype(np.float32)
        ratios = np.empty((frames, self.n), np.float32)
        channel(signs, ratios)
        ratios[:, np.flatnonzero(unsent[order])] = 1

        totals = aligned(len(sent) * ring_size.py_func(width), np.float32)
        totals[:] = 1
        messages = aligned(int(layout.pointers[-1]) * width, np.float32)
        scratch = aligned(3 * layout.largest_symbol * width, np.float32)
        state = totals, np.zeros(len(sent), np.uint8), messages, aligned(width, np.float32), scratch
        tables = layout.pointers, layout.edges, priors, 1
        options = self.slots, iterations, erasures, layout.lanes
        return kernels.decode(tables, state, sent, ratios, *options)
