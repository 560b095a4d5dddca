"""An LDPC ensemble on a channel. Every number is computed from the degrees, so none is stale."""

import functools
import html
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ddopt.ldpc.theory import evolution
from ddopt.ldpc.theory.channels import Family, Mixed, family_of
from ddopt.ldpc.theory.ensemble import Fractions, LdpcEnsemble
from ddopt.theory.ensemble import reweighted
from quantizer.toolkit import (
    InputError,
    files,
    instance,
    read_only,
    real_number,
    whole_number,
    writable,
)

FORMAT, VERSION = "ddopt-ldpc-design", 1


@dataclass(frozen=True, kw_only=True)
class Design:
    """LDPC degrees for a channel. Make one with `ddopt.ldpc.design` or `ddopt.ldpc.analyze`.

    A noise is the erasure probability, the crossover probability or the standard deviation. For a
    `Density` it is the entropy, as erasures or certainty are mixed in.

    Attributes:
        channel: "bec", "bsc", "biawgn" or a `Density`.
        lambda_, rho: The shares of edges at variable nodes and at checks, by node degree.
        punctured: The share of the bits, taken at random, that are not sent.
        n: The length that it was designed for, which `build` and `simulate` use by default.
        request: The arguments that made it.

    >>> from ddopt import ldpc
    >>> design = ldpc.Design(channel="bec", lambda_={3: 1}, rho={6: 1})
    >>> design.rate, round(design.threshold, 5), round(design.gap_bits, 5)
    (0.5, 0.42944, 0.07056)
    """

    channel: Any
    lambda_: Fractions
    rho: Fractions
    punctured: float = 0.0
    n: int | None = None
    request: Mapping[str, Any] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        family, ensemble = family_of(self.channel), LdpcEnsemble(self.lambda_, self.rho)
        ensemble.check_rate()
        if not 0 <= real_number("the punctured share", self.punctured) < 1 - ensemble.rate:
            raise InputError(
                f"a share of {self.punctured:g} is punctured, and it must be below the share of "
                f"parity bits, {1 - ensemble.rate:g}"
            )
        vars(self).update(
            channel=family.density if isinstance(family, Mixed) else family.name,
            lambda_=ensemble.lambda_,
            rho=ensemble.rho,
            n=None if self.n is None else whole_number("the length n", self.n, 1),
            request=read_only(instance("the request", self.request, Mapping)),
            _family=family,
            _ensemble=ensemble,
        )

    @property
    def family(self) -> Family:
        """The channel at every level of noise."""
        return vars(self)["_family"]

    @property
    def ensemble(self) -> LdpcEnsemble:
        """`lambda_` and `rho` together, without the channel."""
        return vars(self)["_ensemble"]

    @property
    def rate(self) -> float:
        """Information bits for each bit sent, if the checks are independent."""
        return self.ensemble.rate / (1 - self.punctured)

    @functools.cached_property
    def threshold(self) -> float:
        """The most noise at which belief propagation clears an endless block of errors."""
        return evolution.threshold(self.ensemble, self.family, self.punctured)

    @property
    def stability_threshold(self) -> float | None:
        """The noise at which `lambda'(0) rho'(1) B = 1`; None if no Gaussian noise is so large.

        `B` is the channel's Bhattacharyya parameter, with punctured bits counted as erasures.
        """
        found = evolution.stability_threshold(self.ensemble, self.family, self.punctured)
        return found if math.isfinite(found) else None

    @property
    def capacity_threshold(self) -> float:
        """The noise at which the capacity is the rate."""
        return self.family.noise_at(1 - self.rate)

    @property
    def threshold_ebn0_db(self) -> float | None:
        """`-10 log10(2 rate threshold^2)` on the Gaussian channel; None on the others."""
        return self.family.ebn0_db(self.threshold, self.rate)

    @property
    def gap_bits(self) -> float:
        """The capacity at the threshold, less the rate."""
        return 1 - self.family.entropy(self.threshold) - self.rate

    @property
    def gap_db(self) -> float | None:
        """`20 log10(capacity_threshold / threshold)` on the Gaussian channel; else None."""
        if self.threshold_ebn0_db is None:
            return None
        return 20 * math.log10(self.capacity_threshold / self.threshold)

    def to_dict(self) -> dict[str, Any]:
        """The design file's content."""
        names = "threshold", "threshold_ebn0_db", "capacity_threshold", "stability_threshold"
        record = {"format": FORMAT, "version": VERSION, "channel": self.family.name}
        record |= {"rate": self.rate, **self.ensemble.to_dict()}
        record |= {
            name: getattr(self, name) for name in (*names, "gap_db", "gap_bits", "punctured")
        }
        record |= {"n": self.n, "request": writable(self.request)}
        if isinstance(self.family, Mixed):
            points = {
                "deltas": self.channel.deltas.tolist(),
                "masses": self.channel.masses.tolist(),
            }
            record["density"] = points
        return record

    def save(self, path: files.PathLike) -> None:
        """Write the design file, which every `ddopt.ldpc` function and `ddopt.export` take."""
        files.write_text(path, json.dumps(self.to_dict(), indent=2) + "\n")

    def facts(self) -> list[tuple[str, str]]:
        """The rate, the thresholds and the gap, as labels and values to print."""
        noise = functools.partial(self.family.described, rate=self.rate)
        stable = self.stability_threshold
        always = stable is None or stable >= self.family.worst
        gap = "" if self.gap_db is None else f"{self.gap_db:.4f} dB, "
        punctured = f", with {self.punctured:.1%} of the bits punctured" * (self.punctured > 0)
        return [
            ("Channel", self.family.name),
            ("Nominal rate", f"{self.rate:.5f}{punctured}"),
            ("Threshold", noise(self.threshold)),
            ("Capacity", noise(self.capacity_threshold)),
            ("Gap", f"{gap}{self.gap_bits:.5f} bits"),
            ("Stable", "at any noise" if always else f"up to {noise(stable or 0.0)}"),
        ]

    def _repr_html_(self) -> str:
        facts = "".join(f"<tr><th>{k}</th><td>{html.escape(v)}</td></tr>" for k, v in self.facts())
        rows = "".join(
            "<tr><td>{}</td><td>{}</td><td>{:.6f}</td><td>{:.6f}</td></tr>".format(*row)
            for row in degree_rows(self.ensemble)
        )
        head = "".join(f"<th>{heading}</th>" for heading in HEADINGS)
        return f"<table>{facts}</table><table><tr>{head}</tr>{rows}</table>"


HEADINGS = "Side", "Degree", "Edge fraction", "Node fraction"


def degree_rows(ensemble: LdpcEnsemble) -> list[tuple[str, int, float, float]]:
    """A row under `HEADINGS` for each degree of each side."""
    return [
        (side, degree, edges[degree], nodes)
        for side, edges in (("variable", ensemble.lambda_), ("check", ensemble.rho))
        for degree, nodes in reweighted(edges, -1).items()
    ]
