"""The figures of LDPC codes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ddopt.ldpc.model.analysis import Analysis
from ddopt.ldpc.model.simulation import Simulation
from ddopt.plots import style
from ddopt.plots.layers import UNNAMED, Layer, Name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CLOSE = 0.05  # bits from the threshold to capacity, below which the EBP curve gets a zoom


def _upright(layer: Layer, index: int, x: float, label: str) -> None:
    layer.draw(index, label.lower(), [x, x], layer.ax.get_ylim(), label, linewidth=0.9)


def plot_exit(analysis: Analysis, ax: Axes | None = None, name: Name = UNNAMED) -> Axes:
    variables, checks = analysis.exit_chart.T
    ax = style.axes(ax, "Information from checks", "Information from variable nodes")
    layer, noise = Layer(ax, name), f"${_symbol(analysis)}$ = {analysis.exit_noise:.4g}"
    before = np.append(0, checks[:-1])
    layer.draw(0, "variable nodes", before, variables, f"Variable nodes, {noise}")
    layer.draw(1, "checks", checks, variables, "Checks")
    style.widen(ax, xlim=(0, 1), ylim=(max(variables[0] - 0.3 * (1 - variables[0]), 0), 1))
    if len(checks) > 2 and (tunnel := layer.canvas.inset("tunnel", (0.6, 0.37, 0.36, 0.24))):
        layer.draw(2, "gain", checks[:-1], np.diff(variables), on=tunnel)
        tunnel.set_yscale("log")
        tunnel.minorticks_off()
        tunnel.set_title("Gain in an iteration", fontsize="x-small", pad=2)
        tunnel.set_xlabel("Information from checks", fontsize="x-small", labelpad=1)
    layer.finish("lower right")
    return ax


def _symbol(analysis: Analysis | Simulation) -> str:
    symbol = analysis.family.symbol
    return {"σ": r"\sigma", "ε": r"\varepsilon"}.get(symbol, symbol)


def plot_ebp(analysis: Analysis, ax: Axes | None = None, name: Name = UNNAMED) -> Axes:
    channel, extrinsic = analysis.ebp_curve.T
    ax = style.axes(ax, "Entropy of the channel (bits)", "Extrinsic entropy (bits)")
    layer = Layer(ax, name)
    layer.draw(0, "ebp", channel, extrinsic, "EBP curve")
    style.widen(ax, xlim=(0, 1), ylim=(0, 1))
    threshold, capacity = analysis.family.entropy(analysis.threshold), 1 - analysis.rate
    _upright(layer, 1, threshold, "Threshold")
    _upright(layer, 2, capacity, "Capacity")
    place = (0.15 if capacity > 0.55 else 0.65, 0.2, 0.3, 0.5)
    if capacity - threshold < _CLOSE and (zoom := layer.canvas.inset("ebp zoom", place)):
        layer.draw(0, None, channel, extrinsic, on=zoom)
        for index, x in enumerate((threshold, capacity), 1):
            layer.draw(index, None, [x, x], [0, 1], on=zoom, linewidth=0.9)
        span = max(capacity - threshold, 1e-4)
        style.widen(zoom, xlim=(threshold - 0.3 * span, capacity + 0.5 * span), ylim=(0, 1))
        zoom.locator_params("x", nbins=2)
        zoom.ticklabel_format(axis="x", useOffset=False)
        zoom.set_title("Zoom", fontsize="x-small", pad=2)
    layer.finish("upper left" if analysis.rate < 0.6 else "center right")
    return ax


def plot_curves(analysis: Analysis, ax: Axes) -> Axes:
    """Both curves side by side, in a figure of two columns' width that held `ax` alone."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    left, right = style.panels(figure, 2)
    plot_exit(analysis, left)
    return plot_ebp(analysis, right)


def noise_label(simulation: Simulation) -> str:
    """Of a waterfall's horizontal axis."""
    if simulation.points[0].ebn0_db is not None:
        return "$E_b/N_0$ (dB)"
    return f"{simulation.family.meaning.capitalize()} ${_symbol(simulation)}$"


def plot_waterfall(simulation: Simulation, ax: Axes | None = None, name: Name = UNNAMED) -> Axes:
    family = simulation.family

    def place(noise: float) -> float:
        decibels = family.ebn0_db(noise, simulation.code.rate)
        return noise if decibels is None else decibels

    points = sorted(simulation.points, key=lambda point: point.noise)
    layer = Layer(ax := style.axes(ax, noise_label(simulation), "Error rate", exclusive=True), name)
    ax.set_yscale("log")
    seen = [point.to_dict() for point in points if point.frame_errors]
    for index, (key, label) in enumerate((("fer", "Frames"), ("ber", "Bits")) if seen else ()):
        rates, low, high = (
            np.array([row[key + end] for row in seen]) for end in ("", "_low", "_high")
        )
        x, sides = [place(row["noise"]) for row in seen], np.maximum([rates - low, high - rates], 0)
        look: dict = {"linestyle": "-", "mfc": "white" if index else None}
        layer.draw(index, key, x, rates, label, points=True, yerr=sides, **look)
    if clean := [(place(p.noise), p.fer_high) for p in points if not p.frame_errors]:
        marks: dict = {"linestyle": "none", "marker": "v", "markersize": 4, "mfc": "white"}
        places, highs = zip(*clean, strict=True)
        layer.draw(0, "fer at most", places, highs, "No error: at most", **marks)
    least = [row["ber_low"] or row["ber"] for row in seen] + [high for _, high in clean]
    style.widen(ax, ylim=(min(0.7 * min(least), 0.05), 1.5))
    ends = {"Threshold": simulation.threshold, "Capacity": simulation.capacity_threshold}
    for index, (label, noise) in enumerate(ends.items(), 2):
        if noise and math.isfinite(noise):
            _upright(layer, index, place(noise), label)
    for line in ax.lines:
        if (line.get_gid() or "").endswith(("threshold", "capacity")):
            line.set_ydata(ax.get_ylim())
    layer.finish("lower left")
    return ax
