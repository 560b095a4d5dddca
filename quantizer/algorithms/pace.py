"""The pace that all algorithms share."""


def wanted_advance(progress: float, remaining: int, exponent: float) -> float:
    """The progress to make in this sweep, of `remaining` that are left.

    The entropy `1 - progress` follows `(1 - l/L)^exponent`. Planning from what is left, and not
    from the start, absorbs any lag, so the run ends on its budget.
    """
    return (1 - progress) * (1 - (1 - 1 / remaining) ** exponent)
