"""Time to a loss of `mse:4` on one core, against an earlier commit in the same run.

    python benchmarks/against_release.py [COMMIT]

Each side lives in its own process, and they take turns block by block, so a slow spell hits both.
A time is the median for a whole block: its priors, start, sweeps and steering, and the encoding.
To see the AVX2 kernel on a CPU that has AVX-512, set `NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES=`.
"""

import contextlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
COMMIT, SEED, ROUNDS = "34b3431", 2026, 31
RATE, LENGTH = 0.9531, 100_000
# For each loss: the earlier commit's iterations, and ours for a design of the same rate and length.
ITERATIONS = {0.25: (50, 57), 0.11: (135, 145), 0.023: (1000, 1150)}


@contextlib.contextmanager
def worker(tree):
    """A function that calls one of `release_worker.py`'s, with the packages in `tree`."""
    with subprocess.Popen(
        [sys.executable, HERE / "release_worker.py"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": str(tree), "OMP_NUM_THREADS": "1"},
    ) as process:

        def call(*request):
            print(json.dumps(request), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield call


def race(title, *entrants):
    """Entrants are `(name, worker, design request)`. The ratios are to the first."""
    print(title)
    losses = [call("prepare", name, request, SEED) for name, call, request in entrants]
    times = [[call("time", name) for name, call, _ in entrants] for _ in range(ROUNDS)]
    for place, ((name, _, _), loss) in enumerate(zip(entrants, losses, strict=True)):
        shown = []
        for part in ("block", "outside"):
            own = statistics.median(row[place][part] for row in times)
            ratio = statistics.median(row[0][part] / row[place][part] for row in times)
            shown.append(f"{part} {own:,.0f} ns ({ratio:.2f}x)")
        print(f"  {name}: {loss}", *shown, sep="; ", flush=True)


if __name__ == "__main__":
    commit = sys.argv[1] if sys.argv[1:] else COMMIT
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parent)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        with worker(folder) as theirs, worker(HERE.parent) as ours:
            sized = {"rate": RATE, "n": LENGTH}
            for loss, (before, after) in ITERATIONS.items():
                earlier = sized | {"iterations": before} if before < 1000 else "mse4-fast"
                race(
                    f"Time for each sample to {loss} dB",
                    (commit, theirs, earlier),
                    ("same rate and length", ours, sized | {"iterations": after}),
                    ("--target-loss", ours, {"target_loss": loss}),
                )
            fifty = sized | {"iterations": 50}
            race("At 50 iterations", (commit, theirs, fifty), ("now", ours, fifty))
            race("mse4-fast", (commit, theirs, "mse4-fast"), ("now", ours, "mse4-fast"))
