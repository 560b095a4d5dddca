"""LDPC codes for the erasure, binary symmetric and Gaussian channels, or for any `Density`.

Variable nodes and checks have their usual LDPC meaning here.
"""

from ddopt.ldpc.api.analyzing import analyze
from ddopt.ldpc.api.building import build, catalog
from ddopt.ldpc.api.designing import design
from ddopt.ldpc.api.plotting import plot_ebp, plot_exit, plot_waterfall
from ddopt.ldpc.api.publishing import compare, decade_table, table
from ddopt.ldpc.api.simulating import simulate
from ddopt.ldpc.model.analysis import Analysis
from ddopt.ldpc.model.code import Code
from ddopt.ldpc.model.decoding import Decoded
from ddopt.ldpc.model.design import Design
from ddopt.ldpc.model.point import Point
from ddopt.ldpc.model.simulation import Simulation
from ddopt.ldpc.theory.protograph import Protograph

__all__ = [
    "Analysis",
    "Code",
    "Decoded",
    "Design",
    "Point",
    "Protograph",
    "Simulation",
    "analyze",
    "build",
    "catalog",
    "compare",
    "decade_table",
    "design",
    "plot_ebp",
    "plot_exit",
    "plot_waterfall",
    "simulate",
    "table",
]
