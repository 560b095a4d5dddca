"""Checks that decide all the others, and the bits that give them any values."""

from __future__ import annotations

import math

import numpy as np
import scipy

from quantizer.support import limits
from quantizer.support.arrays import Array
from quantizer.support.errors import InputError

_WORDS = 8  # of 64 guesses each, followed through the graph in one pass


class TooDenseError(InputError):
    """Peeling leaves more of a matrix than its caller will solve densely."""


def lists(matrix: scipy.sparse.sparray) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """Each bit's checks and each check's bits, rising, in the form that the kernels take."""
    by_check = matrix.tocsr().tocsc()  # each conversion sorts
    by_bit = by_check.tocsr()
    first, second = (
        (side.indptr.astype(np.int64), side.indices.astype(np.int32, copy=False))
        for side in (by_bit, by_check)
    )
    return first, second


def _place(count: int) -> tuple[Array, Array]:
    """The word and the mask of each of `count` packed bits."""
    index = np.arange(count)
    return index // 64, np.uint64(1) << (index % 64).astype(np.uint64)


class InformationSet:
    """A largest set of independent checks of a matrix, bits by checks, over GF(2).

    It holds the checks that peeling uses, and then each further one, in rising order, that is
    independent of those before it. Only the matrix's entries decide it.

    Attributes:
        peeled, givers: The bits that peeling finds, in order, and the check that gives each.
        guesses, dense: The bits that it must guess, and the set's other checks.
        spare: The checks outside the set, rising.
    """

    def __init__(self, matrix: scipy.sparse.sparray, most_guesses: float = math.inf) -> None:
        from quantizer.graphs import peeling

        self._bits, checks = matrix.shape
        by_bit, self._by_check = lists(matrix)
        order, givers = peeling.peel(by_bit, self._by_check)
        guessed = givers == peeling.GUESSED
        self.guesses, self.peeled, self.givers = order[guessed], order[~guessed], givers[~guessed]
        unused = np.delete(np.arange(checks, dtype=np.int32), self.givers)
        count = len(self.guesses)
        if count > most_guesses:
            raise TooDenseError(
                f"it leaves a dense system of {count:,} unknowns, and the limit is {most_guesses:,}"
            )
        words = -(-count // 64)
        limits.require_memory(
            8 * words * (len(unused) + 2 * count) + 8 * min(words, _WORDS) * sum(matrix.shape),
            f"solving a matrix in which peeling must guess {count:,} bits",
        )
        rows = np.empty((len(unused), words), np.uint64)
        for first in range(0, words, _WORDS):
            batch = self.guesses[64 * first : 64 * (first + _WORDS)]
            word, mask = _place(len(batch))
            values = np.zeros((self._bits + len(unused), word[-1] + 1), np.uint64)
            values[batch, word] = mask
            rows[:, first : first + _WORDS] = self._follow(values, unused)
        basis = np.zeros((count, words), np.uint64)
        word, mask = _place(count)
        basis[np.arange(count), word] = mask
        chosen = peeling.independent(rows, basis)
        self.dense, self._rows, self._basis = unused[chosen], rows[chosen], basis
        self.spare = np.delete(unused, chosen)

    def inverse(self) -> Array:
        """For each dense check, the guesses that change it and no other of them, as packed bits."""
        from quantizer.graphs import peeling

        return peeling.dual(self._rows, self._basis[: len(self._rows)].copy())

    def _follow(self, values: Array, checks: Array) -> Array:
        """Complete the bits' rows of `values` by peeling, and add up `checks` in the rows after."""
        from quantizer.graphs import peeling

        sums = np.arange(self._bits, self._bits + len(checks), dtype=np.int32)
        peeling.substitute(self._by_check, self.givers, self.peeled, values)
        peeling.substitute(self._by_check, checks, sums, values)
        return values[self._bits :]

    def _attempt(self, word: Array, guesses: Array | int, checks: Array) -> tuple[Array, Array]:
        """The bits that follow from the guesses, and where `checks` then differ from the word."""
        values = np.zeros((self._bits + len(checks), 1), np.uint64)
        values[self.guesses, 0] = guesses
        values[self.peeled, 0] = word[self.givers]
        values[self._bits :, 0] = word[checks]
        left = self._follow(values, checks)
        return values[: self._bits, 0].astype(np.uint8), left[:, 0].astype(np.uint8)

    def split(self, word: Array) -> tuple[Array, Array]:
        """Bits whose codeword equals `word` on the set, and the difference on the spare checks."""
        from quantizer.graphs import peeling

        packed = peeling.solve(self._rows, self._basis, self._attempt(word, 0, self.dense)[1])
        index, mask = _place(len(self.guesses))
        return self._attempt(word, packed[index] & mask != 0, self.spare)
