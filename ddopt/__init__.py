"""Degree distributions for LDGM quantization codes, designed and then measured.

The names in `__all__` are the public API; modules are private.
"""

from ddopt.analysis.density import Density
from ddopt.analysis.synchronization import Analysis, analyze
from ddopt.building import CodeSummary, build, describe
from ddopt.channel import Bound, bound
from ddopt.designs import Design
from ddopt.ensemble import Ensemble
from ddopt.exporting import Exported, export
from ddopt.formats.data import read_data
from ddopt.loading import load
from ddopt.measurement import Validation
from ddopt.optimize.designer import design
from ddopt.plots.curves import (
    plot_bp_and_map,
    plot_ebp,
    plot_ebp_area,
    plot_ebp_family,
    plot_exit,
    plot_random_coding_loss,
)
from ddopt.plots.designs import (
    plot_correction,
    plot_degrees,
    plot_losses,
    plot_measurements,
    plot_run,
    plot_thresholds,
)
from ddopt.plots.gallery import figures
from ddopt.reports import report
from ddopt.shipped import catalog
from ddopt.sweep import table
from ddopt.tuning import Tuning, tune
from ddopt.validation import validate
from quantizer import ConvergenceWarning, CustomProblem, InputError, Note

__all__ = [
    "Analysis",
    "Bound",
    "CodeSummary",
    "ConvergenceWarning",
    "CustomProblem",
    "Density",
    "Design",
    "Ensemble",
    "Exported",
    "InputError",
    "Note",
    "Tuning",
    "Validation",
    "analyze",
    "bound",
    "build",
    "catalog",
    "describe",
    "design",
    "export",
    "figures",
    "load",
    "plot_bp_and_map",
    "plot_correction",
    "plot_degrees",
    "plot_ebp",
    "plot_ebp_area",
    "plot_ebp_family",
    "plot_exit",
    "plot_losses",
    "plot_measurements",
    "plot_random_coding_loss",
    "plot_run",
    "plot_thresholds",
    "read_data",
    "report",
    "table",
    "tune",
    "validate",
]
