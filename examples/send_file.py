"""Send a file over 16-QAM in Gaussian noise, under a 5G code of rate 2/3.

python examples/send_file.py FILE COPY [EBN0_DB]
"""

import sys
from pathlib import Path

import numpy as np

from ddopt import ldpc, modulation

CODE, QAM = ldpc.build("5g:4000,6000"), modulation.constellation("qam16")
HEADER = 8  # bytes that give the file's length


def send(data, ebn0_db, seed=1):
    """The bytes that arrive, and the number of frames that the decoder flagged."""
    rng = np.random.default_rng(seed)
    bits = np.unpackbits(np.frombuffer(len(data).to_bytes(HEADER) + data, np.uint8))
    messages = np.pad(bits, (0, -len(bits) % CODE.k)).reshape(-1, CODE.k)

    # Two of a symbol's four bits are weak. An interleaver spreads those over the codeword.
    order = rng.permutation(len(CODE.sent))
    symbols = QAM.modulate(CODE.encode(messages)[:, order])

    variance = 10 ** (-ebn0_db / 10) / (CODE.rate * QAM.bits_per_symbol)  # N0, as Es is 1
    noise = rng.normal(0, np.sqrt(variance / 2), (2, *symbols.shape))
    llrs = QAM.llrs(symbols + noise[0] + 1j * noise[1], variance)

    result = CODE.decode(llrs[:, np.argsort(order)], iterations=50)
    arrived = np.packbits(result.bits).tobytes()
    return arrived[HEADER:][: int.from_bytes(arrived[:HEADER])], int((~result.converged).sum())


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    ebn0_db = float(sys.argv[3]) if len(sys.argv) > 3 else 5.0
    arrived, failed = send(Path(sys.argv[1]).read_bytes(), ebn0_db)
    if failed:
        sys.exit(f"{failed} frames failed at Eb/N0 = {ebn0_db} dB, so nothing was written.")
    Path(sys.argv[2]).write_bytes(arrived)
    print(f"{len(arrived):,} bytes arrived at Eb/N0 = {ebn0_db} dB.")
