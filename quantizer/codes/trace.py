"""The record of a run."""

from dataclasses import dataclass

from quantizer.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Trace:
    """One block's run, with an entry for each iteration.

    Attributes:
        information: One minus the mean entropy of the bits' marginals.
        check_information: The mean information of check-to-bit messages.
        gain: The feedback gain `beta`, or under decimation the strength of recovery.
        fixed: The share of bits that are fixed.

    >>> import quantizer
    >>> from quantizer.codes.example import hamming_code
    >>> quantized = quantizer.quantize(hamming_code(), [1, 0, 1, 1, 1, 0, 1], trace=True)
    >>> (trace,) = quantized.traces
    >>> len(trace.information) == quantized.iterations
    True
    >>> bool(trace.information[0] < 0.9 < trace.information[-1])
    True
    """

    information: Array
    check_information: Array
    gain: Array
    fixed: Array
