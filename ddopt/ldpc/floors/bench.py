"""A code, its decoder and its channel, tried on frames of standard normal values."""

import dataclasses
import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ddopt.ldpc.channels.latent import Latent, latent_of
from ddopt.ldpc.codes.code import Code
from ddopt.ldpc.kernels.decoder import Decisions
from ddopt.ldpc.kernels.transmission import send_gaussian
from ddopt.ldpc.measure.simulator import Trial
from quantizer.support.arrays import Array
from quantizer.support.threads import Tick

_WIDEST = 2**12  # of the steps in a margin
_PIECE = 2**20  # bits that are decoded at once
PATIENCE, _BEYOND = 50, 5  # iterations that show a set; and that many times a usual frame's


@dataclass(frozen=True, eq=False)
class Bench:
    """The word is all zeros, and a bit that is left undecided is wrong."""

    code: Code
    trial: Trial
    rng: np.random.Generator
    tick: Tick

    @property
    def few(self) -> int:
        """The most wrong bits of a small failure. A waterfall's grow with the length."""
        return few_bits(self.code)

    @property
    def piece(self) -> int:
        """The frames that are handled at once."""
        return max(_PIECE // self.code.n, 16)

    @functools.cached_property
    def places(self) -> Array:
        """Each column's place in a frame, or -1."""
        places = np.full(self.code.n, -1)
        places[self.code.sent] = np.arange(len(self.code.sent))
        return places

    def latent(self, noise: float) -> Latent:
        return latent_of(self.trial.family, noise)

    def normals(self, frames: int) -> Array:
        values = np.empty((frames, len(self.code.sent)), np.float32)
        send_gaussian(values, np.zeros(values.shape[1], np.float32), 2.0, self.rng)
        return values

    @functools.cached_property
    def _zeros(self) -> Array:
        return np.zeros((1, self.code.n), np.int8)

    def wrong(self, normals: Array, noise: float) -> Array:
        """How many bits of each frame end wrong."""
        return self._outcomes(normals, noise)[:, 0]

    def _outcomes(self, normals: Array, noise: float) -> Array:
        decoder = self.code._decoder(self.trial.working_arithmetic)
        llrs = self.latent(noise).llrs(normals)
        self.tick(0)
        return decoder.errors(llrs, self._zeros, None, self.trial.iterations, self.tick)

    def impatient(self, noise: float) -> "Bench":
        """For finding and ranking sets. That only steers the sampling, so it may give up sooner."""
        if self.trial.iterations <= PATIENCE:
            return self
        usual = np.median(self._outcomes(self.normals(16), noise)[:, 1])
        limit = min(max(PATIENCE, round(_BEYOND * usual)), self.trial.iterations)
        return dataclasses.replace(self, trial=dataclasses.replace(self.trial, iterations=limit))

    def totals(self, llrs: Array, iterations: int | None = None) -> Array:
        """The posteriors of frames of LLRs, which hold the sent bits or all."""
        whole, into = llrs.shape[1] == self.code.n, Decisions.empty(len(llrs), self.code.n)
        decoder = self.code._decoder(self.trial.working_arithmetic, whole)
        decoder.decode(llrs, None, iterations or self.trial.iterations, into, self.tick)
        self.tick(0)
        return into.llrs

    def first_margin(self) -> float:
        """One at which about one frame in twenty fails, as `Family.noise_with_margin` counts it."""

        def fails(margin: float) -> bool:
            return (self.wrong(self.normals(48), self.noise_at(margin)) > 0).sum() > 1

        low, step = -1.0, 2.0
        while step < _WIDEST and fails(low + 2 * step):
            low, step = low + 2 * step, 2 * step
        while step > 0.2:
            low, step = low + step * fails(low + step), step / 2
        return low

    def noise_at(self, margin: float) -> float:
        code = self.code
        return self.trial.family.noise_with_margin(code.rate, len(code.sent), margin)


def pieces(count: int, size: int) -> Iterator[slice]:
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def few_bits(code: Code) -> int:
    return max(round(2 * math.sqrt(len(code.sent) * (1 - code.rate))), 12)
