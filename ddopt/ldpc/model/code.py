"""A parity-check matrix. Every number is computed from it."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from ddopt.ldpc.model.columns import checked_columns, lifted_columns, refuse_overlap
from ddopt.ldpc.theory.ensemble import Fractions, LdpcEnsemble
from ddopt.theory.ensemble import by_degree, realised
from quantizer.toolkit import (
    LONGEST_CYCLE,
    Array,
    Graph,
    InputError,
    degree_two_girth,
    frozen,
    instance,
)


@dataclass(frozen=True, eq=False)
class Code:
    """An LDPC code. Make one with `ddopt.ldpc.build`.

    Attributes:
        punctured_columns: The bits that are not sent, and that the decoder must find.
        punctured_blocks: The columns of blocks that are punctured whole.
        shortened: The bits that are always 0, and are not sent. All columns count from 0.
        requested, seed: The degrees and the seed that it was built from, if it was built here.

    The (7, 4) Hamming code:

    >>> import numpy as np
    >>> from ddopt import ldpc
    >>> matrix = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    >>> code = ldpc.build(matrix)
    >>> code.n, code.rank, code.four_cycles
    (7, 3, 3)
    """

    graph: Graph = field(repr=False)
    punctured_blocks: tuple[int, ...] = ()
    requested: LdpcEnsemble | None = field(default=None, repr=False)
    seed: int | None = None
    punctured_columns: Any = field(default=(), kw_only=True)
    shortened: Any = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        graph = instance("the graph", self.graph, Graph)
        for degrees, what, cause in (
            (graph.row_degrees, "row", "it checks nothing"),
            (graph.column_degrees, "column", "nothing protects its bit"),
        ):
            if empty := int((degrees == 0).sum()) * graph.lift:
                more = f" and {empty - 1:,} more" if empty > 1 else ""
                raise InputError(
                    f"{what} {degrees.argmin() * graph.lift + 1:,} of H is empty, so {cause}; "
                    f"remove it{more}"
                )
        blocks = checked_columns(self.punctured_blocks, "the punctured blocks", self.n // self.lift)
        punctured = np.union1d(
            checked_columns(self.punctured_columns, "the punctured columns", self.n),
            lifted_columns(blocks, self.lift),
        )
        shortened = checked_columns(self.shortened, "the shortened columns", self.n)
        refuse_overlap(punctured, shortened)
        whole = np.flatnonzero(np.bincount(punctured // self.lift) == self.lift)
        vars(self).update(
            punctured_blocks=tuple(whole.tolist()),
            punctured_columns=frozen(punctured),
            shortened=shortened,
        )
        if self.punctured >= self.checks:
            raise InputError(
                f"{self.punctured:,} bits are punctured, and {self.checks:,} checks cannot restore "
                "so many and correct errors too"
            )
        if not len(self.sent):
            raise InputError("every bit is punctured or shortened, so none is sent")
        if self.nominal_rate <= 0 and not self.k:
            cause = f"with {len(shortened):,} columns shortened, " if len(shortened) else ""
            raise InputError(
                f"{cause}the checks of H leave no bit free, so the code carries nothing; H has "
                f"{self.checks:,} rows and {self.n:,} columns, and a row for each check"
            )

    def __repr__(self) -> str:
        return f"<LDPC code with n = {self.n:,}, {self.checks:,} checks and lift {self.lift}>"

    @property
    def n(self) -> int:
        """The columns of `H`, the punctured ones too."""
        return self.graph.width

    @property
    def checks(self) -> int:
        """The rows of `H`."""
        return self.graph.height

    @property
    def lift(self) -> int:
        """The size of the circulant blocks; 1 for an unstructured matrix."""
        return self.graph.lift

    @property
    def punctured(self) -> int:
        """How many bits are punctured."""
        return len(self.punctured_columns)

    @property
    def unsent(self) -> Array:
        """Whether each bit is punctured."""
        return np.bincount(self.punctured_columns, minlength=self.n) > 0

    @functools.cached_property
    def sent(self) -> Array:
        """The columns that are sent, rising: those that are neither punctured nor shortened."""
        return frozen(np.delete(np.arange(self.n), np.r_[self.punctured_columns, self.shortened]))

    @functools.cached_property
    def _unknown(self) -> Graph:
        """`H` without its shortened columns, and without any row that only they were in."""
        if not len(self.shortened):
            return self.graph
        matrix = self.graph.matrix()[:, np.delete(np.arange(self.n), self.shortened)]
        return Graph.from_matrix(matrix[np.flatnonzero(np.diff(matrix.indptr))])

    @property
    def matrix(self) -> scipy.sparse.csr_array:
        """`H` written out."""
        return self.graph.matrix().astype(int)

    @functools.cached_property
    def ensemble(self) -> LdpcEnsemble:
        """The realised degrees: `lambda_` and `rho` together."""
        return LdpcEnsemble.dual_of(realised(self.graph))

    @property
    def lambda_(self) -> Fractions:
        """The realised shares of edges at variable nodes."""
        return self.ensemble.lambda_

    @property
    def rho(self) -> Fractions:
        """The realised shares of edges at checks."""
        return self.ensemble.rho

    @functools.cached_property
    def rank(self) -> int | None:
        """Over GF(2); None where it would take more than several seconds."""
        return self.graph.rank(math.inf)

    @functools.cached_property
    def _free_bits(self) -> int | None:
        rank = self._unknown.rank(math.inf) if len(self.shortened) else self.rank
        return None if rank is None else self._unknown.width - rank

    @property
    def k(self) -> int:
        """The bits of a message: the columns that are not shortened, less their rank."""
        assert self._free_bits is not None
        return self._free_bits

    @property
    def nominal_rate(self) -> float:
        """The rate if the checks are independent."""
        return (self.n - len(self.shortened) - self.checks) / len(self.sent)

    @property
    def rate(self) -> float:
        """Information bits for each bit sent. It is the nominal rate if `rank` is None."""
        if self._free_bits is None and self.nominal_rate > 0:
            return self.nominal_rate
        return self.k / len(self.sent)

    @functools.cached_property
    def four_cycles(self) -> int:
        """The number of cycles of length 4."""
        return self.graph.four_cycles()

    @functools.cached_property
    def degree_two_girth(self) -> int | None:
        """The fewest degree-2 variable nodes that form a cycle, and so a codeword of that weight.

        None if no cycle has 32 or fewer.
        """
        return degree_two_girth(self.graph)

    def to_dict(self) -> dict[str, Any]:
        """The sizes, rates, short cycles and degrees, as JSON holds them."""
        names = "n", "checks", "lift", "punctured", "rank", "rate", "nominal_rate", "seed"
        record = {name: getattr(self, name) for name in (*names, "four_cycles", "degree_two_girth")}
        record |= {"k": self._free_bits, "sent": len(self.sent), "shortened": len(self.shortened)}
        record |= {"edges": self.graph.edges, **self.ensemble.to_dict()}
        if self.requested is not None:
            record["requested_lambda"] = by_degree(self.requested.lambda_)
            record["requested_rho"] = by_degree(self.requested.rho)
        return record

    def size_facts(self) -> list[tuple[str, str]]:
        """The size, the rank and the rate, as labels and values to print."""
        size = (
            f"n = {self.n:,}, {self.checks:,} checks, {self.graph.edges:,} edges, lift {self.lift}"
        )
        frame = [f"{len(self.sent):,} bits sent"]
        if self._free_bits is not None:
            frame[0] = f"{self.k:,} message bits in {len(self.sent):,} sent"
        for count, what in ((self.punctured, "punctured"), (len(self.shortened), "shortened")):
            if count:
                frame.append(f"{count:,} {what}")
        return [
            ("Code", size),
            ("Frame", ", ".join(frame)),
            ("Rank", "too slow to find" if self.rank is None else f"{self.rank:,}"),
            ("Nominal rate" if self.rank is None else "True rate", f"{self.rate:.6f}"),
        ]

    def facts(self) -> list[tuple[str, str]]:
        """`size_facts`, and the short cycles."""
        girth = self.degree_two_girth
        return [
            *self.size_facts(),
            ("4-cycles", f"{self.four_cycles:,}"),
            (
                "Degree-2 cycles",
                f"the shortest has {girth} nodes"
                if girth
                else f"none of up to {LONGEST_CYCLE} nodes",
            ),
        ]
