"""A parity-check matrix. Every number is computed from it."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from ddopt.ldpc.theory.ensemble import Fractions, LdpcEnsemble
from ddopt.theory.ensemble import by_degree, realised
from quantizer.toolkit import (
    LONGEST_CYCLE,
    Array,
    Graph,
    InputError,
    degree_two_girth,
    instance,
    whole_number,
)


@dataclass(frozen=True, eq=False)
class Code:
    """An LDPC code. Make one with `ddopt.ldpc.build`.

    Attributes:
        punctured_blocks: The columns of blocks whose bits are not sent, counted from 0.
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

    def __post_init__(self) -> None:
        graph = instance("the graph", self.graph, Graph)
        for degrees, what, cause in (
            (graph.bit_degrees, "row", "it checks nothing"),
            (graph.check_degrees, "column", "nothing protects its bit"),
        ):
            if empty := int((degrees == 0).sum()) * graph.lift:
                raise InputError(
                    f"{what} {degrees.argmin() * graph.lift + 1:,} of H is empty, so {cause}; "
                    f"remove it{f' and {empty - 1:,} more' * (empty > 1)}"
                )
        last = len(graph.check_degrees) - 1
        blocks = {whole_number("a punctured block", at, 0, last) for at in self.punctured_blocks}
        object.__setattr__(self, "punctured_blocks", tuple(sorted(blocks)))
        if graph.bits >= graph.checks:
            raise InputError(
                f"H has {graph.bits:,} rows and {graph.checks:,} columns; a code needs fewer "
                "checks than bits, so transpose it, or remove its redundant rows"
            )
        if self.punctured >= graph.bits:
            raise InputError(
                f"{self.punctured:,} bits are punctured, and {graph.bits:,} checks cannot restore "
                "so many and correct errors too"
            )

    def __repr__(self) -> str:
        return f"<LDPC code with n = {self.n:,}, {self.checks:,} checks and lift {self.lift}>"

    @property
    def n(self) -> int:
        """The columns of `H`, the punctured ones too."""
        return self.graph.checks

    @property
    def checks(self) -> int:
        """The rows of `H`."""
        return self.graph.bits

    @property
    def lift(self) -> int:
        """The size of the circulant blocks; 1 for an unstructured matrix."""
        return self.graph.lift

    @property
    def punctured(self) -> int:
        """How many bits are not sent."""
        return len(self.punctured_blocks) * self.lift

    @property
    def unsent(self) -> Array:
        """Whether each bit is punctured."""
        return np.isin(np.arange(self.n) // self.lift, self.punctured_blocks)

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

    @property
    def nominal_rate(self) -> float:
        """`(n - checks) / (n - punctured)`: the rate if the checks are independent."""
        return (self.n - self.checks) / (self.n - self.punctured)

    @property
    def rate(self) -> float:
        """Information bits for each bit sent. It is the nominal rate if `rank` is None."""
        return (self.n - (self.rank or self.checks)) / (self.n - self.punctured)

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
        return [
            ("Code", size + f", {self.punctured:,} bits punctured" * (self.punctured > 0)),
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
