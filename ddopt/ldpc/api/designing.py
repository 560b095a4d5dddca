"""Designing LDPC codes."""

from collections.abc import Iterable

from ddopt.ldpc.model.design import Design
from ddopt.ldpc.optimize import designer
from ddopt.ldpc.optimize.request import Request
from ddopt.ldpc.theory.channels import family_of
from ddopt.theory.density import Density


def design(
    channel: str | Density,
    rate: float | None = None,
    *,
    threshold: float | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_degree_two: float | None = None,
    n: int | None = None,
    modulation: str | None = None,
) -> Design:
    """The best threshold at a `rate`, or the best rate at a `threshold`. It chooses the checks.

    Args:
        channel: "bec", "bsc" or "biawgn". A `Density` with no rate gets the best rate on itself.
        threshold: The erasure probability, the crossover probability or the standard deviation.
        max_degree, degrees: The largest variable degree, by default 30; or all that are allowed.
        max_degree_two: The largest share of the variable nodes that may have degree 2.
        n: A length. The degrees then fit it, and give up some threshold for a lower error floor.

    >>> from ddopt import ldpc
    >>> round(ldpc.design("bec", 0.5, max_degree=8).threshold, 3)
    0.484
    """
    limits = max_degree, degrees, max_degree_two, n
    return designer.design(
        Request.checked(family_of(channel, modulation), rate, threshold, *limits)
    )
