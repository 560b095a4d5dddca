"""One side of `against_release.py`: answers each line of JSON with one, in any release."""

import json
import sys
import time
import warnings

import ddopt
import quantizer

try:
    from quantizer.bp import sweep
except ImportError:
    from quantizer.kernels import sweep

SAMPLES = 2_400_000  # for each loss
codes, spent = {}, {"sweep": 0.0, "encode": 0.0}


def timed(part, function):
    def call(*args):
        started = time.perf_counter()
        result = function(*args)
        spent[part] += time.perf_counter() - started
        return result

    return call


def prepare(name, request, seed):
    design = ddopt.load(request) if isinstance(request, str) else ddopt.design("mse:4", **request)
    code = codes[name] = ddopt.build(design, seed=seed)
    measured = ddopt.validate(code, blocks=round(SAMPLES / code.n), seed=seed, jobs=1)
    return (
        f"{measured.result}, rate {code.rate:.3f}, n = {code.n:,}, "
        f"{measured.iteration_limit:,} iterations, {measured.blocks} blocks"
    )


def time_block(name):
    """Nanoseconds for each sample. `validate` times all but the encoding, which is added here."""
    code = codes[name]
    spent.update(sweep=0.0, encode=0.0)
    seconds = ddopt.validate(code, blocks=2, jobs=1).seconds_per_block + spent["encode"] / 2
    return {
        "block": seconds / code.n * 1e9,
        "outside": (seconds - spent["sweep"] / 2) / code.n * 1e9,
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sweep.sweep = timed("sweep", sweep.sweep)
    quantizer.Code.encode = timed("encode", quantizer.Code.encode)
    for line in sys.stdin:
        action, *arguments = json.loads(line)
        print(json.dumps({"prepare": prepare, "time": time_block}[action](*arguments)), flush=True)
