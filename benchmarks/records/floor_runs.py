"""Measures what ldpc_pages.py shows, into results/ldpc/runs/.

    python -m benchmarks.records.floor_runs [PART ...]

A part is one of `PARTS`; together they take about two hours on two cores. Every design has the
seed 0. Nothing was tuned on the seed of these frames, or on the codes of `checks`.
"""

import dataclasses
import json
import math
import sys
import time
from fractions import Fraction
from pathlib import Path

from benchmarks.records.ldpc_runs import RUNS
from ddopt import ldpc
from ddopt.ldpc.catalogue import shipped as ours
from quantizer.support import files

SEED, ITERATIONS = 2028, 50

# The size, its standard, and the most frames in the count that checks our code for 10^-7.
CONTESTS = (
    ("1944,5/6", "wifi:1944,5/6", 10**7),
    ("576,1/2", "5g:288,576", 2 * 10**7),
    ("2080,1/2", "5g:1040,2080", 10**7),
    ("8448,1/2", "5g:4224,8448", 3 * 10**6),
)
# The code, its options, the channel, the decoder, the rate to count at, and the failures to count.
CHECKS = (
    ("5g:64,128", {}, "biawgn", "sum-product", 2e-6, 40),
    ("5g:100,200", {}, "bsc", "min-sum", 2e-6, 40),
    ("5g:128,192", {}, "bec", "sum-product", 2e-6, 40),
    ("regular:3,6", {"n": 504, "lift": 1}, "biawgn", "sum-product", 4e-6, 40),
    ("ar4ja:1/2", {"n": 512}, "bsc", "sum-product", 7e-6, 40),
    ("wifi:648,5/6", {}, "biawgn", "min-sum", 3e-6, 60),
    ("wifi:648,1/2", {}, "bsc", "sum-product", 4e-6, 40),
    ("5g:200,1000", {}, "biawgn", "sum-product", 8e-6, 30),
    ("regular:3,6", {"n": 1008, "lift": 1}, "bec", "sum-product", 5e-6, 40),
    ("wifi:1296,3/4", {}, "bsc", "min-sum", 3e-6, 40),
    ("wifi:1944,2/3", {}, "bec", "sum-product", 3e-6, 40),
    ("5g:6336,8448", {}, "biawgn", "min-sum", 4e-6, 40),
)
# The hardest cases that are known. The work that min-sum gets was chosen on them.
HARD = (
    ("wifi:1296,5/6", {}, "bsc", "min-sum", 3e-6, 40),
    ("5g:7040,8448", {}, "biawgn", "min-sum", 3e-6, 25),
)
SIZES = (1200, "1/2"), (3600, "2/3")
# The channel, the noise, the length, the target, and the decoder's options.
TARGETS = (
    ("bec", 0.3, 1000, 1e-6, {}),
    ("biawgn", 0.8, 1000, 1e-5, {"iterations": 50}),
    ("biawgn", 0.5, 2000, 1e-5, {"iterations": 50, "decoder": "min-sum"}),
    ("biawgn", 1.4, 2000, 1e-4, {"iterations": 50}),
    ("bsc", 0.08, 600, 1e-4, {}),
    ("bsc", 0.03, 4000, 1e-6, {}),
)


def _timed(function, *arguments, **options):
    started = time.process_time()
    return function(*arguments, **options), round(time.process_time() - started)


def _count(code, channel, noise, errors, frames, **options):
    options = {"iterations": ITERATIONS, "seed": SEED} | options
    run = ldpc.simulate(code, channel, noise=noise, frame_errors=errors, frames=frames, **options)
    return dataclasses.asdict(run.points[0])


def _floor(code, channel="biawgn", **options):
    options = {"iterations": ITERATIONS, "seed": SEED, "frames": 0} | options
    found, seconds = _timed(ldpc.floor, code, channel, **options)
    return found.to_dict() | {"cpu_seconds": seconds}


def noise_at(points, fer):
    """On the line between the two points around that rate."""
    for left, right in zip(points, points[1:], strict=False):
        if right["fer"] <= fer <= left["fer"]:
            share = math.log(left["fer"] / fer) / math.log(left["fer"] / right["fer"])
            return left["noise"] + share * (right["noise"] - left["noise"])
    raise ValueError(f"no two points lie around {fer:g}")


def _design(size, target, **options):
    n, rate = size.split(",")
    request = {"n": int(n), "protograph": True, "target_fer": target}
    return _timed(ldpc.design, "biawgn", float(Fraction(rate)), **request, **options)


def shipped():
    for size, *_ in CONTESTS:
        design, seconds = _design(size, 1e-7)
        path = Path(ours.__file__).parent / ours.FILES[f"ddopt:{size},low-floor"]
        if not path.exists():  # a name keeps its matrix
            design.save(path)
        yield {"size": size, "cpu_seconds": seconds}


def curves():
    for size, standard, _ in CONTESTS:
        for name, effort in (
            (f"ddopt:{size},low-floor", 1),
            (standard, 0.3),
            (f"ddopt:{size}", 0.1),
        ):
            yield {"name": name, "size": size} | _floor(name, effort=effort)


def counts():
    """Each winner at about 10^-6, or as low as its frames allow."""
    found = {row["name"]: row["points"] for row in load("curves")}
    for size, _, frames in CONTESTS:
        name = f"ddopt:{size},low-floor"
        point = min(found[name], key=lambda p: abs(math.log(p["fer"] / max(15 / frames, 1e-6))))
        yield {"name": name, "estimate": point} | _count(
            name, "biawgn", point["noise"], 100, frames
        )


def checks(cases=CHECKS):
    for name, building, channel, decoder, fer, errors in cases:
        code = ldpc.build(name, **building)
        pilot = _floor(code, channel, decoder=decoder, effort=0.02, down_to=fer / 2, seed=1)
        noise = float(f"{noise_at(pilot['points'], fer):.4g}")
        found = _floor(code, channel, decoder=decoder, noise=noise)
        about = {"name": name, "channel": channel, "decoder": decoder, "sent": len(code.sent)}
        count = _count(code, channel, noise, errors, round(3 * errors / fer), decoder=decoder)
        yield about | {"lift": code.symmetry, "estimate": found["points"][0]} | count


def hard():
    return checks(HARD)


def seeds():
    for seed in range(SEED, SEED + 5):
        yield _floor("5g:520,1040", ebn0=3.7, seed=seed)


def sizes():
    for n, rate in SIZES:
        design, seconds = _design(f"{n},{rate}", 1e-7, effort=0.3)
        standard = f"5g:{round(n * Fraction(rate))},{n}"
        for name, code in (("ours", design), (standard, standard)):
            found = _floor(code, effort=0.2, down_to=1e-7)
            yield {"name": name, "size": f"{n},{rate}", "design_seconds": seconds} | found


def moderate():
    """A design for 10^-5 and 5G, counted on either side of that."""
    design, seconds = _design("2080,1/2", 1e-5)
    for name, code in (("ours", design), ("5g:1040,2080", "5g:1040,2080")):
        for ebn0, frames in ((1.65, 10**6), (1.8, 3 * 10**6)):
            noise = design.family.noise_of(ebn0, 0.5)
            yield {"name": name, "design_seconds": seconds} | _count(
                code, "biawgn", noise, 50, frames
            )


def targets():
    for channel, noise, n, target, options in TARGETS:
        request = {"threshold": noise, "n": n, "target_fer": target}
        design, seconds = _timed(ldpc.design, channel, **request, **options)
        evidence = design.evidence
        about = {"channel": design.family.title, "target": target, "rate": design.code.rate}
        about |= {"capacity": 1 - design.family.entropy(noise), "cpu_seconds": seconds}
        about |= {"decoder": evidence.decoder, "limit": evidence.iterations}
        limits = {"decoder": evidence.decoder, "iterations": evidence.iterations}
        frames = min(round(40 / target), 15 * 10**9 // n)
        count = _count(design, channel, noise, 40, frames, **limits)
        yield about | {"estimate": dataclasses.asdict(evidence.estimate)} | count


def builds():
    """What `build` makes of plain degrees."""
    for rate, noise in ((0.5, 0.085), (0.6, 0.06)):
        code = ldpc.build(ldpc.design("bsc", rate))
        about = {"name": f"bsc, rate {rate}", "seed": 0, "limit": 200}
        yield about | _count(code, "bsc", noise, 1000, 60_000, iterations=200)
    design = ldpc.design("biawgn", 0.5, n=672)
    for seed in range(5):
        about = {"name": "biawgn, rate 0.5, -n 672", "seed": seed, "limit": ITERATIONS}
        noise = design.family.noise_of(2.9, 0.5)
        yield about | _count(ldpc.build(design, seed=seed), "biawgn", noise, 40, 2 * 10**6)


PARTS = shipped, curves, counts, checks, hard, seeds, sizes, moderate, targets, builds


def load(name):
    return json.loads((RUNS / f"floor-{name}.json").read_text())


if __name__ == "__main__":
    parts = {part.__name__: part for part in PARTS}
    for name in sys.argv[1:] or parts:
        lines = []
        for row in parts[name]():
            lines.append(json.dumps(row))
            files.write_text(RUNS / f"floor-{name}.json", "[\n" + ",\n".join(lines) + "\n]\n")
            print(name, lines[-1][:600], flush=True)
