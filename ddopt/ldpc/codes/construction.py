"""From an ensemble to a code."""

import numpy as np

from ddopt.ldpc.codes.code import Code
from ddopt.ldpc.codes.mending import mended, word_dangers
from ddopt.ldpc.ensembles.ensemble import Ensemble
from ddopt.ldpc.kernels.distance import try_work
from quantizer.support.errors import note

_MOVES, _WORK = 60, 1.2e9  # the most that mending takes, and its edge updates
_SEEDS = 24  # for each move, all told
_HARMLESS = 1e-7


def drawn_code(ensemble: Ensemble, n: int | None, lift: int | None, seed: int) -> Code:
    """A lift of the ensemble, with the light codewords broken that a second's work can break."""
    lifted = ensemble.lifted(n, lift, rng := np.random.default_rng(seed))
    code = Code(**lifted._asdict(), seed=seed)
    moves = min(int(_WORK / _SEEDS / try_work(code.graph)), _MOVES)
    if not ensemble.mendable or code.four_cycles or moves < 10:
        return code
    return mended(code, word_dangers(ensemble.rate, rng), _HARMLESS, moves, rng)


def note_shortfalls(code: Code, n: int | None, fitted: bool) -> None:
    """Of a code that was drawn for the length `n`. Its ensemble may be `fitted` to that."""
    if n not in (None, sent := len(code.sent)):
        note(f"{sent:,} bits are sent, the nearest to n that a lift of {code.lift} allows")
    if code.four_cycles:
        advice = "A design for this length (ldpc design -n) has room, or says that none has"
        if fitted:
            advice = "A longer code or a lower rate has more room"
        note(
            f"{sent:,} bits are too few to free this ensemble of 4-cycles, and "
            f"{code.four_cycles:,} are left. {advice}"
        )
