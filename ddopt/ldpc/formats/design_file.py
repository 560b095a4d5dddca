"""LDPC design files, and JSON that gives `lambda` and `rho` under the same names."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ddopt.formats.degrees.design_file import stated_fractions
from ddopt.formats.format import Degrees
from ddopt.ldpc.model.design import FORMAT, VERSION, Design
from ddopt.theory.density import Density
from quantizer.toolkit import InputError, files, finite_numbers, note


def _density(points: Any) -> Density:
    if not isinstance(points, dict) or not {"deltas", "masses"} <= points.keys():
        raise InputError("the field 'density' must hold the channel's 'deltas' and 'masses'")
    deltas = finite_numbers(points["deltas"], "the deltas").clip(0, 1)
    with np.errstate(divide="ignore"):
        return Density.from_llrs(2 * np.arctanh(deltas), points["masses"])


def from_record(record: Mapping[str, Any]) -> Design | Degrees:
    """A design, or bare degrees if no channel is named. Stated results are never believed.

    This undoes `Design.to_dict`. The record's keys are in lower case.
    """
    if "format" in record:
        files.check_format(record["format"], record.get("version"), FORMAT, VERSION)
    variables = stated_fractions(record, "lambda", "edge", "variable")
    checks = stated_fractions(record, "rho", "edge", "check")
    if (channel := record.get("channel")) is None:
        if record.get("punctured") or record.get("shortened"):
            note("the file names no channel, so its degrees were read as if every bit were sent")
        return Degrees(variables, checks)
    return Design(
        channel=_density(record.get("density")) if channel == "density" else channel,
        lambda_=variables,
        rho=checks,
        punctured=record.get("punctured") or 0.0,
        n=record.get("n"),
        request=record.get("request") or {},
    )
