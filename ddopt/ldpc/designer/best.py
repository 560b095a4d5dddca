"""The best ensemble of either kind for a request, and what its constraints cost."""

import dataclasses
from functools import partial

from ddopt.core.constraints import Constraints
from ddopt.core.costs import all_met, costs_of, revalued, within
from ddopt.ldpc.designer import degrees, low_rate
from ddopt.ldpc.designer.request import Request
from ddopt.ldpc.model.design import Design


def _best(request: Request, constraints: Constraints, near: Design | None = None) -> Design:
    request = dataclasses.replace(request, constraints=constraints)
    return low_rate.design(request) if request.multi_edge else degrees.design(request, near)


def constrained(request: Request) -> Design:
    return within(request.constraints, request.degrees, partial(_best, request))


def with_costs(request: Request) -> Design:
    found, key = constrained(request), "threshold" if request.rate else "rate"
    costs = costs_of(
        request.constraints,
        found._designed,
        lambda fewer: [getattr(_best(request, fewer, found), key) - getattr(found, key)],
    )
    if costs and not any(each.binds for each in costs):
        plain = _best(request, ())  # they would still move the last digits
        found = plain if all_met(request.constraints, plain._designed) else found
    return (
        dataclasses.replace(found, constraints=revalued(costs, found._designed)) if costs else found
    )
