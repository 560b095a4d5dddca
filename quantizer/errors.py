"""The error for bad input, the two warnings, and checks that raise them."""

import math
import numbers
import warnings


class InputError(ValueError):
    """A request or a file that cannot be served. The message names the cause."""


class Note(UserWarning):
    """Something was adjusted or assumed, and the caller should know."""


class ConvergenceWarning(Note):
    """A loop reached its limit before it settled."""


def note(message: str, category: type[Note] = Note) -> None:
    """Tell the caller, through the warnings module."""
    warnings.warn(message, category, stacklevel=3)


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """Return `value` if it is an integer in the range, or raise InputError."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 != 0:
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number = int(math.floor(value))
    if number < least:
        raise InputError(f"{name} must be at least {least:,}, not {number:,}")
    if most is not None and number > most:
        raise InputError(f"{name} is {number:,}, and the limit is {most:,}")
    return number


def real_number(
    name: str, value: object, above: float = -math.inf, below: float = math.inf
) -> float:
    """Return `value` if it is finite and strictly inside the range, or raise InputError."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    if not -1e300 < value < 1e300:  # type: ignore[operator]
        raise InputError(f"{name} must be a finite number, not {value}")
    number = float(value)
    if not above < number < below:
        upper = f" and below {below:g}" if below < math.inf else ""
        raise InputError(f"{name} must be above {above:g}{upper}, not {number:g}")
    return number
