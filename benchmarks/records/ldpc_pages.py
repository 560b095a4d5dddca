"""Writes results/ldpc/codes.md, its figure and floors.md, from the runs in results/ldpc/runs/."""

import dataclasses
import itertools
import json

import numpy as np
from matplotlib.figure import Figure

from benchmarks.records import floor_runs
from benchmarks.records.ldpc_runs import RUNS, SEED
from benchmarks.records.ldpc_tables import FOLDER, interval, table, write
from ddopt import ldpc
from ddopt.ldpc.catalogue import shipped
from ddopt.ldpc.channels.families import family_of
from ddopt.ldpc.channels.normal_approximation import NormalApproximation
from ddopt.plots import style

GAUSSIAN = family_of("biawgn")


def load(name):
    return json.loads((RUNS / f"{name}.json").read_text())


def grouped(rows, *keys):
    return [list(part) for _, part in itertools.groupby(rows, lambda row: [row[k] for k in keys])]


def point_of(row):
    return ldpc.Point(
        **{f.name: row[f.name] for f in dataclasses.fields(ldpc.Point) if f.name in row}
    )


def fer(row):
    point = point_of(row)
    return interval(point.fer, point.fer_low, point.fer_high)


def counts(row):
    return f"{row['frame_errors']} in {row['frames']:,}"


def estimate(point):
    return interval(point["fer"], point["fer_low"], point["fer_high"])


def crossing(points, level):
    """On the line between the two points around it; None if there are no such points."""
    logs = [(point["ebn0_db"], np.log(point["fer"])) for point in points if point["fer"]]
    for (left, high), (right, low) in itertools.pairwise(logs):
        if low <= np.log(level) <= high:
            return left + (right - left) * (high - np.log(level)) / (high - low)
    return None


def as_points(rows):
    return [point_of(row).to_dict() for row in rows]


def bound(row, level):
    limit = NormalApproximation(GAUSSIAN, round(row["rate"] * row["sent"]), row["sent"])
    return GAUSSIAN.ebn0_db(limit.noise_at(level), row["rate"])


def decibels(value):
    return "" if value is None else f"{value:.2f}"


def counts_of(name):
    """Every count of a named code with 50 iterations."""
    rows = load("standards") + load("wimax") + load("floor-counts")
    return [row for row in rows if row["name"] == name and row.get("limit", 50) == 50]


def draw():
    figure = Figure(figsize=(2 * style.SIZE[0], 2.4 * style.SIZE[1]), layout="constrained")
    contests = sorted(grouped(load("floor-curves"), "size"), key=lambda runs: runs[0]["sent"])
    for ax, runs in zip(figure.subplots(2, 2).flat, contests, strict=True):
        for run, colour, marker in zip(runs, style.COLOURS[1:], "os^", strict=False):
            keys = "ebn0_db", "fer", "fer_low", "fer_high"
            x, y, low, high = ([point[key] for point in run["points"]] for key in keys)
            ax.plot(x, y, color=colour, linewidth=1, label=run["name"])
            ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
            seen = [point for point in as_points(counts_of(run["name"])) if point["fer"]]
            x, y, *ends = (np.array([point[key] for point in seen]) for key in keys)
            look = {"marker": marker, "markersize": 3.5, "linestyle": "none", "elinewidth": 0.8}
            ax.errorbar(x, y, abs(np.array(ends) - y), color=colour, **look)
        levels = np.geomspace(0.3, 1e-9, 20)
        ax.plot([bound(runs[0], at) for at in levels], levels, "k:", label="Normal approximation")
        ax.set(yscale="log", ylim=(1e-9, 1), xlabel="$E_b/N_0$ (dB)", ylabel="Frame error rate")
        ax.set_title(f"{runs[0]['sent']:,} bits: lines estimate, marks count", fontsize="medium")
        ax.grid(alpha=0.3)
        ax.legend(fontsize="x-small", loc="upper right", framealpha=0.95)
    for kind in ("png", "pdf"):
        figure.savefig(FOLDER / f"codes.{kind}", dpi=150)


def decades(runs, levels):
    """Where each estimated curve, and then the bound of its size, crosses each level."""
    rows = []
    for group in sorted(grouped(runs, "size"), key=lambda group: group[0]["sent"]):
        for run in group:
            at = [decibels(crossing(run["points"], level)) for level in levels]
            rows.append([f"`{run['name']}`", f"{run['sent']:,}", run["effort"], *at])
        at = [decibels(bound(group[0], level)) for level in levels]
        rows.append(["Normal approximation", f"{group[0]['sent']:,}", "", *at])
    return table(["Code", "Sent bits", "Effort", *(f"dB at {x:.0e}" for x in levels)], rows)


def facts():
    seconds = {f"ddopt:{r['size']},low-floor": r["cpu_seconds"] for r in load("floor-shipped")}
    rows = []
    for name in (name for name in shipped.FILES if "multi-edge" not in name):
        code = (found := ldpc.analyze(name)).code
        shape = " by ".join(map(str, found.protograph.counts.shape))
        cells = f"{code.graph.edges / len(code.sent):.2f}", f"{found.threshold_ebn0_db:.2f}"
        more = code.girth, code.distance_at_most, seconds.get(name, "")
        rows.append([f"`{name}`", shape, code.lift, *cells, *more])
    headings = "Code", "Base", "Lift", "Edges for each sent bit", "Threshold (dB)", "Girth"
    return table([*headings, "Lightest codeword found", "CPU seconds to design"], rows)


def counted(rows):
    cells = [
        [
            f"`{r['name']}`",
            r.get("limit", 50),
            f"{r['ebn0_db']:.2f}",
            counts(r),
            r["undetected"],
            fer(r),
        ]
        for r in rows
    ]
    return table(["Code", "Iterations", "Eb/N0 (dB)", "Failures", "Undetected", "FER"], cells)


def codes():
    winners = [
        [
            f"`{row['name']}`",
            f"{row['ebn0_db']:.2f}",
            estimate(row["estimate"]),
            counts(row),
            fer(row),
        ]
        for row in load("floor-counts")
    ]
    write(
        "codes.md",
        "# LDPC codes for a length",
        "How the codes that ddopt designs for a length really do, on the Gaussian channel. Each is "
        "decoded by layered sum-product, with 50 iterations unless another limit is named. The "
        f"seed, which no design saw, is {floor_runs.SEED}. Brackets hold 95% intervals.",
        "## Against the standards",
        "![Our codes beside the standards'](codes.png)",
        "These are estimates by `ldpc floor`, on the line between two of its points.",
        decades(load("floor-curves"), (1e-2, 1e-3, 1e-5, 1e-7, 1e-9)),
        "Each code for 10⁻⁷ was then counted once, as deep as time allowed.",
        table(["Code", "Eb/N0 (dB)", "Estimate", "Failures", "Counted FER"], winners),
        facts(),
        "## Other sizes",
        "Estimates for `ldpc design --protograph --target-fer 1e-7 --effort 0.3`, and for 5G.",
        decades(load("floor-sizes"), (1e-3, 1e-5, 1e-7)),
        "## A design for 10⁻⁵",
        "Counts for `--target-fer 1e-5` at 2,080 bits and rate ½, and for 5G.",
        counted(load("floor-moderate")),
        "## Counts of the waterfall codes",
        f"These have the seed {SEED}.",
        counted(load("standards") + load("wimax")),
    )


def checks(name):
    rows = [
        [f"`{row['name']}`", f"{row['sent']:,}", row["lift"], row["channel"], row["decoder"]]
        + [row["noise"], estimate(row["estimate"]), counts(row), fer(row)]
        + [f"{row['estimate']['fer'] / point_of(row).fer:.2f}"]
        for row in load(name)
    ]
    headings = "Code", "Sent bits", "Lift", "Channel", "Decoder", "Noise", "Estimate", "Failures"
    return table([*headings, "Counted FER", "Estimate over count"], rows)


def targets():
    rows = [
        [row["channel"], row["noise"], f"{row['n']:,}", f"{row['decoder']}, {row['limit']}"]
        + [f"{row['target']:g}", f"{row['rate']:.4f}", f"{row['capacity']:.4f}"]
        + [f"{row['estimate']['fer']:.1e}", counts(row), fer(row)]
        + [f"{point_of(row).fer / row['target']:.2f}", row["cpu_seconds"]]
        for row in load("floor-targets")
    ]
    headings = "Channel", "Noise", "n", "Decoder, iterations", "Target", "Rate", "Capacity"
    more = "The design's estimate", "Failures", "Counted FER", "Over the target", "CPU seconds"
    return table([*headings, *more], rows)


def floors():
    seeds = [
        [run["seed"], run["runs"], estimate(run["points"][0]), run["cpu_seconds"]]
        for run in load("floor-seeds")
    ]
    builds = [
        [r["name"], r["seed"], f"{r['noise']:.4g}", r["limit"], counts(r), r["undetected"], fer(r)]
        for r in load("floor-builds")
    ]
    write(
        "floors.md",
        "# Error floors",
        "How far the estimates of `ldpc floor`, and the designs that rest on them, can be trusted. "
        f"Frames have the seed {floor_runs.SEED}, which nothing was tuned on, and 50 iterations "
        "unless another limit is named. Brackets hold 95% intervals.",
        "## Estimates beside counts",
        "The estimator was not tuned on these codes. It ran with `--frames 0`.",
        checks("floor-checks"),
        "These two are the hardest that we know. The work that min-sum gets was chosen on them.",
        checks("floor-hard"),
        "## Five seeds",
        "`5g:520,1040` at 3.7 dB, by sum-product, at the default effort.",
        table(["Seed", "Runs", "Estimate", "CPU seconds"], seeds),
        "## Targets",
        "`ldpc design --target-fer` at the default effort. Each code is then counted.",
        targets(),
        "## Built codes",
        "`ldpc build` of a plain `ldpc design`, by sum-product. With no `-n`, it has 10,000 bits.",
        table(
            ["Design", "Built with seed", "Noise", "Iterations", "Failures", "Undetected", "FER"],
            builds,
        ),
    )


if __name__ == "__main__":
    codes()
    floors()
    draw()
