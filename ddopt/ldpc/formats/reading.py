"""What a file holds, in LDPC's terms."""

from __future__ import annotations

import warnings

from ddopt.formats.format import Content, Degrees, Reading
from ddopt.formats.registry import read_file
from ddopt.ldpc.formats.design_file import holds_design, read_design, small_text
from ddopt.ldpc.formats.polynomials import commented_checks
from ddopt.ldpc.formats.puncturing import read_punctured
from ddopt.ldpc.formats.tables import read_table
from ddopt.ldpc.model.code import Code
from ddopt.ldpc.model.design import Design
from quantizer.toolkit import (
    Graph,
    files,
)


def is_ldpc(source: object) -> bool:
    """Whether an argument of `export` is an LDPC design, its file, or an LDPC code."""
    text = small_text(source)
    return isinstance(source, Design | Code) or (holds_design(text) and '"channel"' in text)


def _matrix_file(path: files.PathLike, options: Reading) -> Content | Code:
    """A file of the table of formats. Its reader tells of puncturing in a note, which is ours."""
    with warnings.catch_warnings(record=True, action="always") as notes:
        content = read_file(path, options)
    others = [said for said in notes if not str(said.message).startswith("the file punctures")]
    for said in others:
        warnings.warn(said.message, stacklevel=2)
    if len(others) == len(notes) or not isinstance(content, Graph):
        return content
    blocks = read_punctured(path, len(content.column_degrees))
    with files.naming(path):
        return Code(content, blocks)


def read_source(path: files.PathLike, options: Reading) -> Content | Code | Design:
    text = small_text(path)
    with files.naming(path):
        own = read_design(text) if holds_design(text) else read_table(text)
        checks = commented_checks(text)
    if own is not None:
        return own if isinstance(own, Design) else [own]
    content = _matrix_file(path, options)
    return [Degrees(content[0].checks, checks)] if checks and isinstance(content, list) else content
