"""The numbers of the feedback algorithm, under the names that docs/implementing.md gives them."""

from typing import Any

from quantizer.codes.block import SETTLED, plan_of, prior_t
from quantizer.codes.code import Code


def resolved_settings(code: Code) -> dict[str, Any]:
    """Every setting with its default filled in, and the `t` that the priors use."""
    plan = plan_of(code)
    return vars(plan) | {"prior_t": prior_t(code, plan)}


def constants() -> dict[str, float]:
    """Those that a run uses, whatever its settings."""
    from quantizer.bp import beliefs, leaning, priors, sweep, thinning
    from quantizer.schedules import feedback

    return {
        "prior_floor": priors.FLOOR,
        "message_one": sweep.ONE,
        "headroom": thinning.HEADROOM,
        "least_progress": thinning.LEAST_PROGRESS,
        "least_spread": feedback._LEAST_SPREAD,
        "strongest_start": beliefs._STRONGEST_START,
        "reference_leverage": feedback._REFERENCE_LEVERAGE,
        "least_leverage": feedback._LEAST_LEVERAGE,
        "strongest_tilt": feedback._STRONGEST_TILT,
        "quiet_bits": feedback._QUIET_BITS,
        "noise_power": feedback._NOISE_POWER,
        "response_floor": feedback._RESPONSE_FLOOR,
        "response_power": feedback._RESPONSE_POWER,
        "leaning": feedback._LEANING,
        "surest_leaning": leaning._SUREST,
        "reinforcing_sweeps": feedback._REINFORCING_SWEEPS,
        "weakest_limit": feedback._WEAKEST_LIMIT,
        "settled": SETTLED,
    }
