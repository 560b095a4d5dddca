"""Checks of a caller's numbers and arrays, with errors that name the cause."""

import math
import numbers
import typing
from typing import Any

import numpy as np

from quantizer.support.arrays import Array
from quantizer.support.errors import InputError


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
    plain: Any = value if isinstance(value, int) else float(value)  # a huge int has no float
    if not -1e300 < plain < 1e300:
        raise InputError(f"{name} must be a finite number, not {value}")
    number = float(plain)
    if not above < number < below:
        upper = f" and below {below:g}" if below < math.inf else ""
        raise InputError(f"{name} must be above {above:g}{upper}, not {number:g}")
    return number


def position(flat_index: Any, shape: tuple[int, ...]) -> str:
    """An index into an array, as a user would type it."""
    return "[" + ", ".join(str(i) for i in np.unravel_index(flat_index, shape or (1,))) + "]"


def _from_objects(array: Array, name: str) -> Array:
    """Numbers that came as Python objects, as those of a frame with nullable columns do."""
    kinds = set(map(type, array.flat))
    if odd := {kind for kind in kinds if not issubclass(kind, numbers.Number | np.bool_)}:
        index, value = next(pair for pair in enumerate(array.flat) if type(pair[1]) in odd)
        missing = type(value).__name__ in ("NoneType", "NAType", "NaTType", "MaskedConstant")
        what = "a missing value" if missing else f"a {type(value).__name__}"
        raise InputError(
            f"{name} has {what} at index {position(index, array.shape)}; it must hold real numbers"
        )
    imaginary = any(issubclass(kind, complex | np.complexfloating) for kind in kinds)
    try:
        return array.astype(complex if imaginary else float)
    except (OverflowError, ValueError, TypeError):
        raise InputError(f"{name} has a number that is too large, or is not finite") from None


def as_array(values: Any, name: str) -> Array:
    """`values` as a plain array. A masked or missing entry is an error with its position."""
    try:
        if isinstance(values, list | tuple) and np.ma.MaskedArray in set(map(type, values)):
            values = np.ma.array(values)
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be a rectangular array of numbers") from None
    if isinstance(values, np.ma.MaskedArray) and not array.dtype.names and np.any(values.mask):
        where = position(np.ma.getmaskarray(values).argmax(), array.shape)
        raise InputError(f"{name} has a masked entry at index {where}; fill it or leave it out")
    return _from_objects(array, name) if array.dtype == object else array


def finite_numbers(values: Any, name: str) -> Array:
    """`values` as an array of real numbers, or an error with the first bad position."""
    array = as_array(values, name)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    if array.dtype.kind == "f" and not (good := np.isfinite(array)).all():
        bad = good.argmin()
        what = "NaN" if np.isnan(array.flat[bad]) else "infinity"
        raise InputError(f"{name} has {what} at index {position(bad, array.shape)}")
    return array


def integers(values: Any, name: str, least: int, most: int) -> Array:
    """`values` as integers in a range, or an error with the first bad position."""
    array = finite_numbers(values, name)
    array = array.astype(float) if array.dtype == np.float16 else array
    bad = (array < least) | (array > most)
    if array.dtype.kind == "f":
        bad |= array != np.rint(array)
    if bad.any():
        raise InputError(
            f"{name} has {array.flat[bad.argmax()]} at index {position(bad.argmax(), array.shape)};"
            f" it must hold whole numbers from {least} to {most}"
        )
    return array.astype(np.min_scalar_type(most) if least >= 0 else np.int32)


def as_bits(values: Any, name: str) -> Array:
    """`values` as contiguous `int8` with one axis or more, or an error with the first bad place."""
    array = np.atleast_1d(as_array(values, name))
    if array.dtype.kind not in "biu" or array.min(initial=0) < 0 or array.max(initial=0) > 1:
        array = integers(array, name, 0, 1)
    array = array.view(np.int8) if array.itemsize == 1 else array
    return np.require(array, np.int8, ["C", "W"])


def instance(name: str, value: Any, kind: Any) -> Any:
    """Return `value` if it is of the class, or of the union of classes, or raise InputError."""
    if not isinstance(value, kind):
        names = (option.__name__ for option in typing.get_args(kind) or [kind])
        wanted = " or ".join(name.removesuffix("Type") for name in names)
        raise InputError(f"{name} must be of type {wanted}, not {type(value).__name__}")
    return value
