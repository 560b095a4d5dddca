"""Reconcile two keys that differ in a few bits, as in quantum key distribution.

    python examples/reconcile.py

Alice tells Bob the syndrome of her key, and Bob decodes his own against it. Every bit that she
tells is one that a listener learns, so the best code is the one with the fewest checks.
"""

import numpy as np
import scipy

from ddopt import ldpc


def reconcile(flips, n, keys, seed=1):
    """Alice's keys, Bob's once he has corrected them, and the bits that she told for each."""
    rng = np.random.default_rng(seed)
    alice = rng.integers(2, size=(keys, n))
    bob = alice ^ (rng.random(alice.shape) < flips)

    # A finite key needs a margin: here, four standard deviations of its share of flipped bits.
    worst = flips + 4 * np.sqrt(flips * (1 - flips) / n)
    code = ldpc.build(ldpc.design("bsc", threshold=worst, max_degree=15, n=n))

    llrs = (1 - 2 * bob) * np.log((1 - flips) / flips)
    result = code.decode(llrs, syndrome=code.syndrome(alice))
    kept = result.converged  # Bob can see a failure, and both drop that key
    return alice[kept], result.word[kept], code.checks


if __name__ == "__main__":
    flips, n, keys = 0.03, 64_000, 20
    alice, bob, told = reconcile(flips, n, keys)
    least = n * scipy.stats.entropy([flips, 1 - flips], base=2)
    print(f"{len(bob)} of {keys} keys of {n:,} bits were kept; {(alice != bob).sum()} bits differ.")
    print(f"Alice told {told:,} bits for each: {told / least:.2f} times Slepian and Wolf's limit.")
