"""Runs LDGM quantization codes. The names in `__all__` are the public API; modules are private."""

from quantizer.algorithms.exact import ExactSample, sample_exactly
from quantizer.block import Trace
from quantizer.code import Code
from quantizer.coding import quantize, quantize_priors, reconstruct
from quantizer.errors import ConvergenceWarning, InputError, Note
from quantizer.problems.table import CustomProblem
from quantizer.quantized import Quantized
from quantizer.settings import Settings

__all__ = [
    "Code",
    "ConvergenceWarning",
    "CustomProblem",
    "ExactSample",
    "InputError",
    "Note",
    "Quantized",
    "Settings",
    "Trace",
    "quantize",
    "quantize_priors",
    "reconstruct",
    "sample_exactly",
]
