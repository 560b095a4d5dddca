"""The error for bad input, and the two warnings."""

import warnings


class InputError(ValueError):
    """A request or a file that cannot be served. The message names the cause.

    >>> import quantizer
    >>> try:
    ...     quantizer.Settings(iterations=0)
    ... except quantizer.InputError as error:
    ...     print(error)
    iterations must be at least 1, not 0
    """


class ResourceError(InputError):
    """Memory or a worker was lacking. The same request may succeed another time."""


class Note(UserWarning):
    """Something was adjusted or assumed, and the caller should know.

    It goes through `warnings`, so it can be recorded, silenced or made an error:

    >>> import numpy as np, pathlib, quantizer, tempfile, warnings
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     np.savez(path := pathlib.Path(folder, "bare.npz"), bits=[1, 0, 1, 1])
    ...     with warnings.catch_warnings(record=True, action="always") as notes:
    ...         quantized = quantizer.Quantized.load(path)
    >>> notes[0].category is quantizer.Note, "which code made it" in str(notes[0].message)
    (True, True)
    """


class ConvergenceWarning(Note):
    """A loop reached its limit before it settled. The result is still returned.

    It is a `Note`, so a script that silences those can still stop at this one:

    >>> import quantizer, warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", quantizer.Note)
    ...     warnings.simplefilter("error", quantizer.ConvergenceWarning)
    ...     try:
    ...         warnings.warn("the loop did not settle", quantizer.ConvergenceWarning)
    ...     except quantizer.ConvergenceWarning as warning:
    ...         print("stopped:", warning)
    stopped: the loop did not settle
    """


def note(message: str, category: type[Note] = Note) -> None:
    """Tell the caller, through the warnings module."""
    warnings.warn(message, category, stacklevel=3)
