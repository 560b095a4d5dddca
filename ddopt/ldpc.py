"""LDPC codes for the erasure, binary symmetric and Gaussian channels, or for any `Density`.

Variable nodes and checks have their usual LDPC meaning here.
"""

from ddopt.api.ldpc.functions import analyze, build, design, simulate
from ddopt.api.ldpc.plotting import plot_ebp, plot_exit, plot_waterfall
from ddopt.model.ldpc.analysis import Analysis
from ddopt.model.ldpc.code import Code
from ddopt.model.ldpc.design import Design
from ddopt.model.ldpc.simulation import Point, Simulation

__all__ = [
    "Analysis",
    "Code",
    "Design",
    "Point",
    "Simulation",
    "analyze",
    "build",
    "design",
    "plot_ebp",
    "plot_exit",
    "plot_waterfall",
    "simulate",
]
