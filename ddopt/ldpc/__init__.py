"""LDPC codes for the erasure, binary symmetric and Gaussian channels, or for any `Density`.

Variable nodes and checks have their usual LDPC meaning here.
"""

from ddopt.ldpc.api.functions import analyze, build, design, simulate
from ddopt.ldpc.api.plotting import plot_ebp, plot_exit, plot_waterfall
from ddopt.ldpc.model.analysis import Analysis
from ddopt.ldpc.model.code import Code
from ddopt.ldpc.model.design import Design
from ddopt.ldpc.model.simulation import Point, Simulation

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
