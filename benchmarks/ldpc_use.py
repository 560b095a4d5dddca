"""Encoding and decoding, as ratios of CPU time on one core.

    python benchmarks/ldpc_use.py [--peer FOLDER --dvb FILE] [--release FOLDER] [--avx2]

--peer     holds time_xdsopl.cc and xdsopl/, a copy of the decoder of github.com/xdsopl/LDPC
--dvb      the addresses of DVB-S2's normal frame at rate 1/2 (ETSI EN 302 307, table B.4)
--release  a checkout of an earlier release, whose `simulate` is timed in turns with ours
--avx2     compiles both sides for AVX2 alone
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np

ROUNDS = 11
SIMULATING = """
import sys, time, warnings
warnings.simplefilter("ignore")
from ddopt import ldpc
codes = {}
for line in sys.stdin:
    path, ebn0, frames = line.split()
    code = codes.setdefault(path, codes.get(path) or ldpc.build(path))
    options = {"ebn0": float(ebn0), "frame_errors": int(frames), "iterations": 50, "jobs": 1}
    spent = []
    for count in (1, int(frames)):  # the difference leaves out the rank and the threshold
        started = time.process_time()
        ldpc.simulate(code, "biawgn", frames=count, **options)
        spent.append(time.process_time() - started)
    print(spent[1] - spent[0], flush=True)
"""


def cpu_seconds(work):
    started = time.process_time()
    work()
    return time.process_time() - started


def ratio(first, second):
    """The median of `first() / second()`, and their medians. They take turns."""
    first(), second()
    pairs = [(first(), second()) for _ in range(ROUNDS)]
    medians = map(statistics.median, zip(*pairs, strict=True))
    return statistics.median(a / b for a, b in pairs), *medians


def frames_of(code, ebn0, count):
    rng, sigma = np.random.default_rng(1), 10 ** (-ebn0 / 20) / np.sqrt(2 * code.rate)
    messages = rng.integers(2, size=(count, code.k), dtype=np.int8)
    llrs = 2 * rng.normal(1 - 2 * code.encode(messages), sigma) / sigma**2
    return messages, llrs.astype(np.float32)


def against_peer(folder, addresses, march, scratch):
    code = ldpc.build(addresses, 64_800, lift=360, read_as="addresses")
    flags = ["-std=c++17", "-O3", f"-march={march}", "-I", folder / "xdsopl"]
    subprocess.run(["g++", *flags, folder / "time_xdsopl.cc", "-o", scratch / "peer"], check=True)
    messages, llrs = frames_of(code, 1.2, 256)

    def decoded(offset=None):
        return code.decode(llrs, 25, decoder="min-sum", offset=offset, jobs=1).bits

    def theirs():
        printed = subprocess.run([scratch / "peer", "1.2", "4", "25"], capture_output=True).stdout
        return json.loads(printed)["frames_per_second"]

    found = ratio(lambda: len(llrs) / cpu_seconds(decoded), theirs)
    print(
        "DVB-S2, min-sum over the peer: {:.2f} ({:,.0f} and {:,.0f} frames a second)".format(*found)
    )
    found = ratio(lambda: len(llrs) / cpu_seconds(lambda: decoded(0.5)), theirs)
    print(f"  with offset 0.5, which is the peer's own rule: {found[0]:.2f}")
    failed = 0
    for seed in range(4):
        rng, sigma = np.random.default_rng(seed), 10 ** (-1.2 / 20)
        llrs = 2 * rng.normal(1 - 2 * code.encode(messages), sigma) / sigma**2
        failed += (decoded() != messages).any(axis=1).sum()
    print(f"  {failed} of {4 * len(llrs):,} frames failed")


def both_decoders():
    code = ldpc.build("5g:8448,16896")
    llrs = frames_of(code, 1.0, 128)[1]

    def updates(decoder):
        results = []
        spent = cpu_seconds(lambda: results.append(code.decode(llrs, 50, decoder=decoder, jobs=1)))
        return results[0].iterations.sum() * code.graph.edges / spent / 1e9

    found = ratio(lambda: updates("min-sum"), lambda: updates("sum-product"))
    print(
        "5g:8448,16896, min-sum over sum-product: {:.1f} ({:.1f} and {:.2f} G edges)".format(*found)
    )


def encoding():
    design = ldpc.design("biawgn", 0.5, max_degree=20, n=100_000)
    cases = {  # each with an Eb/N0 near a frame error rate of 0.01
        "5g:1040,2080": (ldpc.build("5g:1040,2080"), 1.2, 2048),
        "wifi:1944,5/6": (ldpc.build("wifi:1944,5/6"), 3.45, 2048),
        "regular:3,6, n = 10,000": (ldpc.build("regular:3,6", 10_000), 1.4, 256),
        "a design, n = 100,000": (ldpc.build(design), 0.48, 64),
    }
    for name, (code, ebn0, count) in cases.items():
        messages, llrs = frames_of(code, ebn0, count)
        works = (lambda c=code, m=messages: c.encode(m)), lambda c=code, x=llrs: c.decode(x, jobs=1)
        share = ratio(*(lambda work=work: cpu_seconds(work) for work in works))[0]
        tracemalloc.start()
        failed = 1 - works[1]().converged.mean()
        peak = tracemalloc.get_traced_memory()[1] / llrs.nbytes
        tracemalloc.stop()
        print(f"{name}: encode/decode {share:.3f} (FER {failed:.3f}), memory/LLRs {peak:.1f}")


def against_release(folder, scratch):
    design = ldpc.design("biawgn", 0.5, max_degree=20, n=102_400)
    cases = {
        "(3,6), n = 1,000, no lift": (ldpc.build("regular:3,6", 1000, lift=1), 2.0, 20_000),
        "wifi:1944,1/2": (ldpc.build("wifi:1944,1/2"), 1.6, 8000),
        "5g:8448,16896": (ldpc.build("5g:8448,16896"), 1.0, 600),
        "a design, n = 102,400": (ldpc.build(design), 0.7, 50),
    }
    sides = [
        subprocess.Popen(
            [sys.executable, "-c", SIMULATING],
            cwd=root,
            env=os.environ | {"PYTHONPATH": str(root)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        for root in (folder.resolve(), Path(__file__).resolve().parents[1])
    ]
    for index, (name, (code, ebn0, frames)) in enumerate(cases.items()):
        ddopt.export(code, path := scratch / f"{index}.qc")

        def seconds(side, line=f"{path} {ebn0} {frames}"):
            print(line, file=side.stdin, flush=True)
            return float(side.stdout.readline())

        found = ratio(*(lambda side=side: seconds(side) for side in sides))
        print(f"{name}: simulate/release {found[0]:.2f} ({frames / found[2]:,.0f} frames a second)")
    for side in sides:
        side.communicate()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    for flag in ("--peer", "--dvb", "--release"):
        parser.add_argument(flag, type=Path)
    parser.add_argument("--avx2", action="store_true")
    options = parser.parse_args()
    if options.avx2:
        os.environ |= {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}

    import ddopt
    from ddopt import ldpc

    warnings.simplefilter("ignore", ddopt.Note)
    with tempfile.TemporaryDirectory() as folder:
        if options.peer:
            march = "haswell" if options.avx2 else "native"
            against_peer(options.peer, options.dvb, march, Path(folder))
        both_decoders()
        encoding()
        if options.release:
            against_release(options.release, Path(folder))
