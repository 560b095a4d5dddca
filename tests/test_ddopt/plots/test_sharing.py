"""Several designs on one Axes: their colours, their names, one inset, and a legend off the data."""

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.legend import Legend

import ddopt

QUICK = {"n": 200, "iterations": 5}


@pytest.fixture(scope="module")
def pair():
    return [ddopt.load(f"regular:{d}", problem="erasure:2") for d in ("4,2", "5,2")]


def texts(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def colours(lines):
    return {to_hex(line.get_color()) for line in lines if line.get_gid()}


def hidden(ax):
    """How many insets, and points along the lines, lie under the legend as it is drawn."""
    box = ax.get_legend().get_window_extent()
    count = sum(box.overlaps(small.bbox) for small in ax.child_axes if small.get_visible())
    for line in ax.lines:
        points = line.get_transform().transform(line.get_xydata())
        if line.get_linestyle() != "None" and len(points) > 1:
            points = np.linspace(points[:-1], points[1:], 50).reshape(-1, 2)
        count += box.count_contains(points)
    return count


@pytest.mark.parametrize(
    ("plot", "options"),
    [
        (ddopt.plot_ebp, {}),
        (ddopt.plot_bp_and_map, {}),
        (ddopt.plot_exit, {}),
        (ddopt.plot_degrees, {}),
        (ddopt.plot_run, QUICK),
        (ddopt.plot_thresholds, {}),
        (ddopt.plot_losses, {}),
    ],
)
def test_a_second_call_adds_a_colour_to_one_legend_and_one_inset(pair, plot, options):
    ax = plot(pair[0], ax=Figure().subplots(), **options)
    first, count, entries = colours(ax.lines), len(ax.lines), len(texts(ax))
    plot(pair[1], ax=ax, label="B", **options)
    assert len(colours(ax.lines[:count])) == len(colours(ax.lines[count:]) - first) == 1
    assert len(ax.findobj(Legend)) == 1 >= len(ax.child_axes)
    assert {text.split(",")[0] for text in texts(ax)[:entries]} == {"Binary erasure"}
    assert {text.split(",")[0] for text in texts(ax)[entries:]} == {"B"}
    assert hidden(ax) == 0


def test_lists_of_measurements_and_ldpc_results(pair):
    runs = [[ddopt.validate(design, blocks=2, **QUICK)] for design in pair]
    analysis = ddopt.ldpc.analyze("regular:3,6", "bec")
    for plot, items in (
        (ddopt.plot_measurements, runs),
        (ddopt.ldpc.plot_ebp, [analysis, analysis]),
    ):
        ax = plot(items, Figure().subplots(), label=["A", "B"])
        assert {text[0] for text in texts(ax)} == {"A", "B"}
        assert len(colours(ax.lines)) == 2
        with pytest.raises(ddopt.InputError, match="one for each design: 2, not 1"):
            plot(items, ax, label=["A"])


def test_a_distortion_is_not_drawn_on_an_axis_of_losses():
    ax = ddopt.plot_measurements(ddopt.load("mse4-db9").validations, Figure().subplots())
    with pytest.raises(ddopt.InputError, match="use another Axes"):
        ddopt.plot_measurements(ddopt.load("erasure2-r0.5").validations, ax)


def test_the_legend_leaves_data_that_comes_later_and_stays_in_the_figure():
    ax = ddopt.plot_degrees("regular:5,3", Figure(layout="constrained").subplots())
    assert ax.bbox.overlaps(ax.get_legend().get_window_extent())
    ax.plot(np.linspace(2, 4, 40), [0, 1.25] * 20)
    assert hidden(ax) > 0
    ax.figure.draw_without_rendering()
    assert hidden(ax) == 0
    assert ax.figure.bbox.count_contains(ax.get_legend().get_window_extent().get_points()) == 2


def test_a_legend_below_stays_in_a_figure_with_a_tight_layout_or_none():
    ax = Figure(figsize=(3, 3)).subplots()
    ax.plot(np.linspace(2, 4, 40), [0, 1.25] * 20)
    ddopt.plot_degrees("regular:5,3", ax, label="A")
    for arrange in (lambda: None, ax.figure.tight_layout):
        arrange()
        ax.get_tightbbox()
        assert 0 < ax.get_legend().get_window_extent().y0 < ax.bbox.y0


def test_names_stay_text_and_a_cleared_axes_starts_afresh():
    ax = ddopt.plot_degrees(["regular:5,3"] * 2, Figure().subplots(), label=[r"_a $\x$"] * 2)
    ax.figure.draw_without_rendering()  # as mathematics, \x is an error
    assert texts(ax)[::2] == [r"_a \$\x\$, Edges, $v_d$", r"_a \$\x\$ (2), Edges, $v_d$"]
    ax.clear()
    assert texts(ddopt.plot_degrees("regular:5,3", ax)) == ["Edges, $v_d$", "Nodes, $w_d$"]
