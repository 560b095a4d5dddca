"""Figures keep one size of Axes wherever their legends go, and their insets can be read."""

import io

import numpy as np
import pytest
from matplotlib import image, pyplot
from matplotlib.figure import Figure

import ddopt
from ddopt import ldpc
from ddopt.plots import style


def degrees(ax, crowded):
    """With no room inside for the legend, if `crowded`."""
    ax = style.given_axes(ax)
    if crowded:
        ax.plot(np.linspace(2.4, 3.8, 40), [0, 1.25] * 20, color="0.8")
    ddopt.plot_degrees("regular:5,3", ax, label="A")
    assert ax.bbox.overlaps(ax.get_legend().get_window_extent()) != crowded
    return ax


def test_saved_figures_have_their_frames_in_the_same_pixels():
    def frame(crowded):
        png = style.render(lambda ax: degrees(ax, crowded), "png")["png"]
        dark = image.imread(io.BytesIO(png))[..., :3].max(axis=2) < 0.3
        rows, columns = (np.flatnonzero(dark.sum(axis) > 500) for axis in (1, 0))
        return dark.shape, [rows[0], rows[-1], columns[0], columns[-1]]

    (small, inside), (tall, below) = frame(False), frame(True)
    assert (tall[0] > small[0], tall[1]) == (True, small[1])
    np.testing.assert_allclose(inside, below, atol=1)


@pytest.mark.parametrize(
    ("layout", "order"),
    [(None, (False, True)), ("tight", (True, False)), ("constrained", (False, True))],
)
def test_the_panels_of_a_callers_figure_stay_equal(layout, order):
    figure = Figure(figsize=(9, 4), layout=layout)
    left, right = map(degrees, figure.subplots(1, 2), order)
    figure.draw_without_rendering()
    np.testing.assert_allclose(left.bbox.size, right.bbox.size, atol=0.5)


def test_a_figure_of_our_own_grows_by_just_what_its_legend_needs():
    axes = [degrees(None, crowded) for crowded in (False, True)]
    for ax in axes:
        ax.figure.draw_without_rendering()
        pyplot.close(ax.figure)
    np.testing.assert_allclose(axes[0].bbox.size, axes[1].bbox.size, atol=1)


def test_the_insets_of_exit_charts_say_what_lies_along_them():
    for ax in (
        ddopt.plot_exit("erasure2-r0.5", Figure().subplots()),
        ldpc.plot_exit(ldpc.analyze("regular:3,6", "bec"), Figure().subplots()),
    ):
        (inset,) = ax.child_axes
        assert inset.get_visible()
        assert inset.get_xlabel() == ax.get_xlabel()


def test_the_ldpc_ebp_curve_has_a_zoom_where_its_threshold_is_near_capacity():
    near = ldpc.analyze(ldpc.design("bec", 0.4, max_degree=12))
    (zoom,) = ldpc.plot_ebp(near, Figure().subplots()).child_axes
    low, high = zoom.get_xlim()
    assert zoom.get_visible()
    assert low < near.threshold < 0.6 < high < low + 2 * (0.6 - near.threshold)
    assert not ldpc.plot_ebp(ldpc.analyze("regular:3,6", "bec"), Figure().subplots()).child_axes
