"""The fixed numbers of the feedback algorithm. docs/implementing.md shows where each enters."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class FeedbackConstants:
    """Those of a run come first, and then those that give a plan its defaults."""

    least_spread: float = 0.003  # of the random priors; well above the messages' resolution
    reference_leverage: float = 6.0  # the gain and the cap are stated for this leverage
    strongest_tilt: float = 0.2  # past it, a short block locks onto its own messages
    least_leverage: float = 2.5  # below it a tilt has too little grip, so the bits lean as well
    leaning: float = 0.3  # their strength for each unit of tilt, where the tilt has no grip at all
    # With fewer bits progress is noisy, so the gain is less.
    quiet_bits: int = 10_000
    noise_power: float = 0.25
    # Harder reinforcement overshoots a slow pace.
    reinforcing_sweeps: int = 100
    weakest_limit: float = 0.3
    # The progress is read from a sample, unless the bits lean.
    watched_bits: int = 8000
    watched_per_sweep: int = 10
    # A tilt moves the progress least at either end.
    response_floor: float = 0.02
    response_power: float = 0.3

    pace: float = 1.9
    ramp: float = 0.35
    gain: float = 2.0
    # The progress left to decimation: this margin, or so many sweeps' worth if that is less.
    margin: float = 0.005
    margin_sweeps: int = 10
    start_share: float = 0.5  # of the margin: the progress that reinforcement makes
    # Saturated messages cannot tell a cheap error from a ruinous one. So a lead past `soft_lead`
    # is squeezed into the room above it, and the room shrinks as the worst errors cost more.
    soft_lead: float = 3.0
    room: float = 4.7
    stakes_power: float = 0.18
    # Where a random symbol costs ten times the saturation, one bit forced too early spoils a block.
    # The run then ends more slowly, leaves less to decimation, and softens more if it is hurried.
    wary_pace: float = 2.4
    wary_margin: float = 0.02
    wary_softening: float = 0.17
    hurried_sweeps: int = 300
    hurried_power: float = 0.4
    wary_thinning: float = 0.8  # a stale message is costly too, so fewer checks sit a sweep out


FEEDBACK = FeedbackConstants()
