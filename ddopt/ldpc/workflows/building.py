"""From LDPC degrees to a matrix."""

import numpy as np

from ddopt.ldpc.model.code import Code
from ddopt.ldpc.theory.ensemble import LdpcEnsemble
from quantizer.toolkit import note, parity_checks


def new_code(ensemble: LdpcEnsemble, n: int, lift: int | None, seed: int) -> Code:
    """A random code, with a note on each way in which it falls short of the request."""
    graph = parity_checks(ensemble.lambda_, ensemble.rho, n, np.random.default_rng(seed), lift)
    code = Code(graph, requested=ensemble, seed=seed)
    if code.n != n:
        note(f"n is {code.n:,}, the nearest multiple of the lift of {code.lift}")
    if code.four_cycles:
        note(
            f"n = {code.n:,} is too short to free these degrees of 4-cycles, and "
            f"{code.four_cycles:,} are left. A design for this length (ldpc design -n) has room"
        )
    return code
