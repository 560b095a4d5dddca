"""Send a message through interference that only the transmitter knows, and measure the power.

The message chooses the scrambling, and so a coset of the code. The transmitter quantizes the
interference to that coset and sends the error, which is small however strong the interference is.
The receiver sees a codeword of the coset modulo 4, and works out which coset it is.

There is no error correction here, so the noise is kept well below the lattice's spacing.
"""

from collections import deque

import numpy as np

import ddopt
import quantizer

PILOTS = 40


def solving_order(code):
    """Pairs (bit, check) that give every bit from one first bit, each from those before it."""
    by_bit, by_check = code.generator, code.generator.T.tocsr()
    unknown = np.diff(by_check.indptr)
    for first in range(code.bits):
        known, left, order = {first}, unknown.copy(), []
        queue = deque([first])
        while queue:
            bit = queue.popleft()
            for check in by_bit.indices[by_bit.indptr[bit] : by_bit.indptr[bit + 1]]:
                left[check] -= 1
                if left[check] == 1:
                    members = by_check.indices[by_check.indptr[check] : by_check.indptr[check + 1]]
                    for other in set(members) - known:
                        known.add(other)
                        queue.append(other)
                        order.append((other, check))
        if len(known) == code.bits:
            return first, order
    raise RuntimeError("no single bit determines the others; build the code with another seed")


def transmit(n=100_000, iterations=1000, interference=100.0, noise=0.07, seed=1):
    rng = np.random.default_rng(seed)
    code = ddopt.build("mse4-db11", n, seed=seed, iterations=iterations)
    generator = code.generator.astype(int).T.tocsr()

    # Both sides agree on which checks carry the message. The others keep the code's scrambling.
    first, order = solving_order(code)
    spare = rng.permutation(np.setdiff1d(np.arange(2 * code.n), [check for _, check in order]))
    pilots, carriers = spare[:PILOTS], spare[PILOTS:]

    # Transmitter
    message = rng.integers(2, size=len(carriers), dtype=np.uint8)
    scrambling = code.scrambling.copy()
    scrambling[carriers] ^= message
    dirt = rng.normal(0, interference, code.n)
    sent = -quantizer.quantize(code, dirt, scrambling=scrambling).error

    # Channel
    received = sent + dirt + rng.normal(0, noise, code.n)

    # Receiver: symbols, then checks, then the bits, and what is left over is the message.
    labels = np.array(code.mapping)[np.rint(received - code.dither).astype(int) % 4]
    checks = np.concatenate([labels & 1, labels >> 1]) ^ code.scrambling
    for guess in (0, 1):
        bits = np.zeros(code.bits, int)
        bits[first] = guess
        for bit, check in order:
            members = generator.indices[generator.indptr[check] : generator.indptr[check + 1]]
            bits[bit] = (checks[check] + bits[members].sum()) % 2
        left_over = (checks + generator @ bits) % 2
        if not left_over[pilots].any():
            break

    rate, power = len(message) / code.n, float(np.mean(sent**2))
    scalar_power = 4**rate / 12  # a scalar modulo precoder, at the same rate and spacing
    return {
        "bits_per_symbol": rate,
        "errors": int((left_over[carriers] != message).sum()),
        "interference_power": float(np.mean(dirt**2)),
        "transmit_power": power,
        "scalar_power": scalar_power,
        "gain_db": float(10 * np.log10(scalar_power / power)),
    }


if __name__ == "__main__":
    for name, value in transmit().items():
        print(f"{name:20}{value:.6g}")
