"""A file of costs: data like any other, in which `inf` is a value too."""

import io
import re

import numpy as np

from ddopt.formats.data.kind import DataReading
from ddopt.formats.data.registry import FORMATS, read_data
from ddopt.formats.data.text import TEXT
from quantizer.toolkit import Array, files

_INFINITE = re.compile(r"(?<![\w.+-])\+?(inf(inity)?|∞)(?![\w.])", re.IGNORECASE)
_STAND_IN = "1e308"  # text refuses what is not finite


def read_costs(path: files.PathLike) -> Array:
    """An array from any format of data. Text needs a decimal point."""
    with files.open_checked(path, growth=4) as file, files.naming(path):
        start = file.read(256)
        if not any(kind.recognise(start) for kind in FORMATS if kind is not TEXT):
            text = _INFINITE.sub(_STAND_IN, files.decoded(start + file.read()))
            values = TEXT.read(io.BytesIO(text.encode()), DataReading(decimal="."))
            return np.where(values == float(_STAND_IN), np.inf, values)
    return read_data(path)
