"""What the search for a target changes between two codes: the degrees for the floor, and the rate
for the waterfall."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import scipy

from ddopt.core.constraints import Constraint
from ddopt.core.degrees import reweighted
from ddopt.ldpc.designer import low_rate
from ddopt.ldpc.designer.best import constrained
from ddopt.ldpc.designer.estimator import Tried, z_of
from ddopt.ldpc.designer.request import Request, fewer_nodes
from ddopt.ldpc.ensembles.degrees import at_rate
from ddopt.ldpc.ensembles.ensemble import Ensemble
from ddopt.ldpc.ensembles.unstructured import Unstructured
from ddopt.ldpc.model.design import Design
from quantizer.support.errors import InputError

_FLOORED, _FAR = 3, 12  # floor over waterfall, from which nodes of low degree go; and twice as many
_FEWEST = {2: 0.0, 3: 0.4}  # the shares of the nodes that stay. Past these the waterfall suffers
_THINNER, _NONE = 0.08, 1e-3  # shares of the nodes: the least that go at once; and as good as none


@dataclass
class Degrees:
    """The degrees for each rate that the search tries. `request` is that of the last."""

    request: Request
    designed: Design | None = None

    def _design(self, rate: float, *more: Constraint) -> Design:
        limits = *self.request.constraints, *more
        request = dataclasses.replace(self.request, rate=rate, threshold=None, constraints=limits)
        self.designed, self.request = constrained(request), request
        return self.designed

    def at(self, rate: float) -> Ensemble:
        design, logit = self.designed, scipy.special.logit
        if design is None or abs(logit(rate) - logit(design.rate)) > 0.1:
            design = self._design(rate)
        if design.multi_edge:
            return low_rate.at_rate(design.multi_edge, rate)
        return Unstructured(at_rate(design.lambda_, rate))

    def thin(self, tried: Tried, target: float) -> bool:
        """Take fewer nodes of the lowest degree, if this code's floor holds it back. That lowers a
        floor far more cheaply than a lower rate does. Return whether it was done."""
        assert self.designed is not None
        nodes = reweighted(self.designed._designed, -1)
        spare = [each for each, least in _FEWEST.items() if nodes.get(each, 0) > least + _NONE]
        if not spare or (excess := tried.floor / max(tried.waterfall, target / 10)) < _FLOORED:
            return False
        share, fewest = nodes[spare[0]], _FEWEST[spare[0]]
        share -= max(share / 4, _THINNER) * (2 if excess > _FAR else 1)
        try:
            self._design(self.designed.rate, fewer_nodes(max(share, fewest), spare[0]))
        except InputError:  # the user's own limits need these nodes
            return False
        return True


@dataclass
class Steering:
    """The next rate, from the codes that were tried with one limit on the degrees."""

    target: float
    wanted: tuple[float, ...] = ()
    boost: int = 1

    def moved(self, tried: Tried, move: float, rough: bool) -> float:
        """A `rough` estimate is noisy, and may be far too low, so the last few decide together. A
        floor answers slowly to the rate, so the moves grow while one stands in the way."""
        floored = tried.floor > _FLOORED * max(tried.waterfall, self.target)
        self.boost = 2 * self.boost if floored else 1
        earlier = self.wanted[-3:] if rough and not floored and move > -tried.width else ()
        move = min(move, tried.width) if rough else move
        self.wanted = *earlier, tried.code.nominal_rate + self.boost * move
        return float(np.mean(self.wanted))


def move_for(aim: float, tried: Tried, fer: float, gap: float) -> float:
    """The change of rate that takes a waterfall like this code's from `fer` to `aim`."""
    rate = tried.code.nominal_rate
    # The gap to capacity changes with the rate, as at the ends of the range.
    slope = min(max(rate * (1 - rate) / ((rate + gap) * (1 - rate - gap)), 0.5), 2)
    return min(max(z_of(fer) - z_of(aim), -20), 20) * tried.width * slope
