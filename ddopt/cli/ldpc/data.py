"""The commands that put bits through an LDPC code."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

import typer

from ddopt import ldpc
from ddopt.cli import options as o
from ddopt.cli.command import Record
from ddopt.cli.console import say, working
from ddopt.cli.frames import FrameFiles, first_of, in_frames, report_frames
from ddopt.cli.ldpc import options as lo
from ddopt.formats.text.choices import refuse_unused
from quantizer.support import files
from quantizer.support.errors import InputError, note

Code = Annotated[
    str,
    typer.Argument(
        metavar="CODE", help="A matrix H, a name from ldpc catalog, a design or a family."
    ),
]


@dataclass(frozen=True)
class MatrixOptions(lo.UnsentOptions):
    """How to read CODE, or to build it."""

    perspective: o.Perspective = None
    transpose: o.Transpose = None
    read_as: o.ReadAs = None
    lift: o.Lift = None
    n: lo.Length = None

    def code(self, source: str, seed: int) -> ldpc.Code | ldpc.RedundancyFamily:
        if isinstance(opened := self.open_either(source), ldpc.CodeFamily):
            if not isinstance(opened, ldpc.RedundancyFamily):
                raise InputError("this family is for keys; use `syndromes` and `reconcile`")
            return opened
        if opened.code is None:
            note(
                "a matrix was built at random for this. Another machine or release may build "
                "another, so save it with `ddopt ldpc build` before you store or send any codewords"
            )
        return ldpc.build(opened, self.n, lift=self.lift, seed=seed)


def encode(
    source: Code,
    bits: Annotated[Path, typer.Argument(metavar="BITS", help="The messages, a row for each.")],
    output: o.Output,
    seed: o.Seed = 0,
    *,
    matrix: MatrixOptions,
    data: FrameFiles,
) -> Record:
    """Turn messages into the bits to send, a row for each frame."""
    data.check(output, 2)
    with working("Encoding"):
        code = matrix.code(source, seed)
        fillers = (code if isinstance(code, ldpc.Code) else code.mother).shortened
        messages, _ = data.read_bits(bits, code.k, len(fillers))
        with files.naming(bits):
            words = code.encode(messages)
        data.write_bits(output, words)
    say(
        f"Wrote {output}. Frames: {len(words):,}, each of {code.k:,} message bits in "
        f"{words.shape[1]:,} sent."
    )
    return {"frames": len(words), "k": code.k, "sent": words.shape[1]}


def decode(
    source: Code,
    llrs: Annotated[
        Path, typer.Argument(metavar="LLRS", help="ln P(0)/P(1) of each bit, a row for each frame.")
    ],
    output: o.Output,
    syndrome: Annotated[
        Path | None, o.option("--syndrome", help="H times each word. The output is then the words.")
    ] = None,
    bits: lo.Bits = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    *,
    decoding: lo.DecoderOptions,
    matrix: MatrixOptions,
    data: FrameFiles,
) -> Record:
    """Find the messages. If a frame fails, all are still written, and the exit status is 1."""
    data.check(output, 2)
    with working("Decoding"):
        values, code = data.read(llrs, unbounded=True), matrix.code(source, seed)
        options = {key: value for key, value in asdict(decoding).items() if value is not None}
        if isinstance(code, ldpc.Code):
            refuse_unused("one code", bits=bits)
            with files.naming(llrs):
                values = in_frames(values, len(code.sent), code.n)
            if syndrome:
                options["syndrome"] = data.for_second_file().read_bits(syndrome, code.checks)[0]
        else:
            refuse_unused("a family", syndrome=syndrome)
            with files.naming(llrs):
                fitting = [size for size in values.shape if code.least <= size <= code.most]
                values = first_of(in_frames(values, *fitting[-1:] or [bits or code.most]), bits)
        result = code.decode(values, jobs=jobs, **options)
        data.write_bits(output, result.word if syndrome else result.bits)
    mean = float(result.iterations.mean())
    return report_frames(output, result.converged, "a last guess") | {"mean_iterations": mean}
