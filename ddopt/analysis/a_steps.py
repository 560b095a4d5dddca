"""The a-step curve: how much the source says about the scrambling, which should be nothing."""

import numpy as np

from ddopt.analysis import erasure
from ddopt.analysis.evolution import Evolution
from ddopt.analysis.grid import grid_of
from ddopt.ensemble import Ensemble
from quantizer.arrays import Array
from quantizer.errors import ConvergenceWarning, note

_LIMIT = 5000


def _by_erasures(ensemble: Ensemble, levels: Array, shares: Array) -> Array:
    """`x` is a fixed point at `I_a` when `I_a I_cb(x)` sustains it; take the largest such `x`."""
    curve = erasure.erasure_curve(ensemble, levels)
    x = np.zeros(len(shares))
    for i, share in enumerate(shares):
        surplus = 1 - erasure.bit_side(ensemble, share * curve.check)[0] - curve.x
        last = np.flatnonzero(surplus >= -1e-15)[-1]
        x[i] = np.interp(0, -surplus[last : last + 2], curve.x[last : last + 2])
    return erasure.erasure_a_step(ensemble, levels, x)


def _revealed(ensemble: Ensemble, bits: int, message: Array, tables: tuple) -> float:
    """The information about a symbol's scrambling bits, averaged along the chain rule.

    That is the mean of one bit's information as the share of the others that is known runs from 0
    to 1: a polynomial of degree `K - 1`, which a Gauss rule integrates exactly.
    """
    from ddopt.analysis.kernels import operator, symbol_message

    _, _, node, rule, _ = tables
    entropies, erased = grid_of(len(message)).entropies, np.eye(len(message))[0]
    points, weights = np.polynomial.legendre.leggauss((bits + 1) // 2)
    step, total = operator(message, rule), 0.0
    for degree, fraction in ensemble.check_node_fractions.items():
        parity = np.linalg.matrix_power(step, degree)[-1].copy()
        through = operator(parity, rule) @ entropies
        for known, weight in zip((points + 1) / 2, weights / 2, strict=True):
            symbol = symbol_message(known * parity + (1 - known) * erased, node)
            total += fraction * weight * (1 - symbol @ through)
    return total


def a_step_curve(
    evolution: Evolution, ensemble: Ensemble, information: float, shares: Array
) -> Array:
    """The upper bound on `I_a,ext`, at each rising share `I_a` of decided scrambling bits.

    The bits are decided in order, so whole symbols join the graph.
    """
    if evolution.closed_form:
        return _by_erasures(ensemble, evolution.levels(information), shares)
    from ddopt.analysis.kernels import bit_side, check_side

    tables, grid = evolution.tables(ensemble, information), grid_of(evolution.points)
    checks, bits, node, check_rule, bit_rule = tables
    message, result, unsettled = np.eye(evolution.points)[-1], np.zeros(len(shares)), 0
    for i in reversed(range(len(shares))):
        for _ in range(_LIMIT):
            incoming = shares[i] * check_side(message, checks, node, check_rule)
            incoming[0] += 1 - shares[i]
            before, message = message, bit_side(incoming, bits, bit_rule)[0]
            if abs((message - before) @ grid.entropies) < 1e-8:
                break
        else:
            unsettled += 1
        if message @ grid.entropies > 1 - 1e-6:
            break
        result[i] = _revealed(ensemble, evolution.problem.bits, message, tables)
    if unsettled:
        note(f"{unsettled} a-step points did not settle; they are upper bounds", ConvergenceWarning)
    return result
