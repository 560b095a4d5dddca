"""LDPC design files, and JSON that gives `lambda` and `rho` under the same names."""

import json
import os
import re
from typing import Any

import numpy as np

from ddopt.formats.degrees.fractions import edge_fractions
from ddopt.formats.format import Degrees
from ddopt.formats.text.cells import number
from ddopt.ldpc.model.design import FORMAT, VERSION, Design
from ddopt.theory.density import Density
from quantizer.toolkit import InputError, files, finite_numbers, limits

_OURS = re.compile(rf'\s*\{{.*("{FORMAT}"|"(lambda|rho)"\s*:\s*\{{)', re.DOTALL | re.IGNORECASE)


def small_text(source: object) -> str:
    """The text of a small file; nothing if the source is anything else."""
    named = isinstance(source, str | os.PathLike) and os.path.isfile(source)
    try:
        small = named and os.path.getsize(source) <= limits.MAX_TEXT_BYTES  # type: ignore[arg-type]
        return files.read_text(source) if small else ""  # type: ignore[arg-type]
    except InputError:  # the table of formats will read it, or say why not
        return ""


def holds_design(text: str) -> bool:
    return _OURS.match(text) is not None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keys = [key.strip().lower() for key, _ in pairs]
    if len(set(keys)) < len(keys):
        raise InputError(f"the key {max(keys, key=keys.count)!r} is repeated")
    return dict(zip(keys, (value for _, value in pairs), strict=True))


def _side(record: dict[str, Any], key: str, side: str) -> dict[int, float]:
    if not isinstance(table := record.get(key), dict):
        raise InputError(
            f'{key} must map degrees to edge fractions, such as {{"2": 0.4, "3": 0.6}}'
        )
    entries: list[Any] = [(0, number(d, "."), number(str(share))) for d, share in table.items()]
    for entry, given in zip(entries, table.items(), strict=True):
        if None in entry:
            raise InputError(f"{key} has {given[0]!r}: {given[1]!r}, and both must be numbers")
    try:
        return edge_fractions(entries, "edge", side)
    except InputError as error:
        raise InputError(f"{key}: {str(error).removeprefix('line 0: ')}") from None


def _density(points: Any) -> Density:
    if not isinstance(points, dict) or not {"deltas", "masses"} <= points.keys():
        raise InputError("the field 'density' must hold the channel's 'deltas' and 'masses'")
    deltas = finite_numbers(points["deltas"], "the deltas").clip(0, 1)
    with np.errstate(divide="ignore"):
        return Density.from_llrs(2 * np.arctanh(deltas), points["masses"])


def read_design(text: str) -> Design | Degrees:
    """A design, or bare degrees if no channel is named. Stated results are never believed."""
    try:
        record = json.loads(text, object_pairs_hook=_unique)
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError(f"not valid JSON ({str(error)[:80]})") from None
    if "format" in record:
        files.check_format(record["format"], record.get("version"), FORMAT, VERSION)
    variables, checks = _side(record, "lambda", "variable"), _side(record, "rho", "check")
    if (channel := record.get("channel")) is None:
        return Degrees(variables, checks)
    return Design(
        channel=_density(record.get("density")) if channel == "density" else channel,
        lambda_=variables,
        rho=checks,
        punctured=record.get("punctured") or 0.0,
        n=record.get("n"),
        request=record.get("request") or {},
    )
