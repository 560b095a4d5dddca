"""Resolving a DESIGN or CODE argument, and completing it from the options."""

import dataclasses
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import scipy

from ddopt import shipped
from ddopt.analysis.evolution import check_method
from ddopt.channel import Channel, highest_information
from ddopt.designs import ERASURE_MARGIN, Design
from ddopt.ensemble import Ensemble, realised
from ddopt.formats.degrees import PERSPECTIVES, Degrees
from ddopt.formats.registry import Content, read_expression, read_file
from quantizer.code import Code
from quantizer.errors import InputError, note, whole_number
from quantizer.graph import Graph
from quantizer.problems import Problem, ProblemLike, as_problem, from_definition

Source: TypeAlias = Any
"""A design, ensemble, code or matrix; a file; a catalogue name; `regular:DB,DC`; a polynomial."""


@dataclass(frozen=True)
class Opened:
    """All that is known about a source. A code has a graph too, and a design has degrees."""

    problem: Problem | None = None
    mapping: Any = None
    degrees: Ensemble | None = None
    graph: Graph | None = None
    design: Design | None = None
    code: Code | None = None

    def require_problem(self) -> Problem:
        if self.problem is None:
            what = "degrees do" if self.graph is None else "matrix does"
            raise InputError(
                f"the {what} not say which problem to solve; add --problem, such as mse:4"
            )
        return self.problem

    @property
    def ensemble(self) -> Ensemble:
        if self.degrees is None:
            assert self.graph is not None
            return realised(self.graph)
        return self.degrees


def _content(source: Source, perspective: str | None, transpose: bool | None) -> Content:
    if isinstance(source, Design | Code | Graph):
        return source
    if isinstance(source, Ensemble):
        return [Degrees(dict(source.check_edge_fractions), dict(source.variable_edge_fractions))]
    if isinstance(source, np.ndarray) or scipy.sparse.issparse(source):
        return Graph.from_matrix(source.T if transpose else source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"expected a design, a code, a name or a path, not {type(source).__name__}"
        )
    name = str(source).strip()
    if isinstance(source, os.PathLike) or (os.path.exists(source) and not os.path.isdir(source)):
        return read_file(source, perspective, transpose)
    if name.lower() in shipped.names():
        return shipped.entry(name.lower())
    if name.lower().startswith("regular:"):
        if not (pair := re.fullmatch(r"\s*([0-9]{1,9})\s*,\s*([0-9]{1,9})\s*", name[8:])):
            raise InputError(
                f"write a regular ensemble as regular:DB,DC (regular:5,3), not {name!r}"
            )
        return _content(Ensemble.regular(int(pair[1]), int(pair[2])), None, None)
    if "x" in name.lower() and not re.search(r"[a-df-wyz_]", name.lower().split("=")[-1]):
        return [read_expression(name, perspective)]
    hint = (
        "" if Path(name).suffix else f"{shipped.suggestion(name)}; `ddopt catalog` lists the names"
    )
    raise InputError(f"there is no file or catalogue design named {name!r}{hint}")


def _choose(
    found: list[Degrees], problem: Problem | None, variable_degree: int | None, rate: float | None
) -> Degrees:
    """The one distribution of a table that the options leave."""
    fitting = [
        item
        for item in found
        if (problem is None or item.problem in (None, problem.name.lower()))
        and (variable_degree is None or list(item.variables or []) == [variable_degree])
        and (rate is None or abs((item.rate or 0) - rate) < 1e-4)
    ]
    if len(found) > 1 and len(fitting) != 1:
        listed = [f"{d.problem} at rate {d.rate}, d_b {max(d.variables or [0])}" for d in found]
        raise InputError(
            f"the table holds {len(found)} designs, and {len(fitting)} fit the options; choose one "
            f"with --problem, --rate and --db: {'; '.join(listed[:8])}{'; ...' * (len(found) > 8)}"
        )
    return (fitting or found)[0]


def _from_degrees(
    degrees: Degrees, problem: Problem | None, mapping: Any, variable_degree: int | None
) -> Opened:
    variables = degrees.variables or (variable_degree and {variable_degree: 1.0})
    if not variables:
        raise InputError("this gives the check degrees only; add the bits' degree with --db")
    try:
        stated = None if degrees.problem is None else from_definition(degrees.problem)
    except InputError:  # a table names a custom problem without defining it
        stated = None
    problem = problem or stated
    if (
        mapping is None
        and problem
        and (problem == stated or degrees.problem == problem.name.lower())
    ):
        mapping = degrees.mapping
    return Opened(problem, mapping, Ensemble(variables, degrees.checks))


def _in_planes(graph: Graph, symbol_bits: int) -> Graph:
    """Reorder a matrix whose degrees show that each symbol's checks are consecutive columns."""
    degrees = graph.check_degrees
    if graph.lift > 1 or len(degrees) % symbol_bits:
        return graph
    planes, runs = degrees.reshape(symbol_bits, -1), degrees.reshape(-1, symbol_bits)
    if (planes == planes[0]).all() or (runs != runs[:, :1]).any():
        return graph.compacted(symbol_bits)
    note(
        f"each {symbol_bits} consecutive columns share a degree, so they were taken as one symbol: "
        f"column {symbol_bits}j + k became column kn + j"
    )
    order = np.arange(graph.checks).reshape(-1, symbol_bits).T.ravel()
    return Graph.from_matrix(graph.matrix().tocsc()[:, order])


def open_source(
    source: Source,
    problem: ProblemLike | None = None,
    mapping: Any = None,
    variable_degree: int | None = None,
    rate: float | None = None,
    perspective: str | None = None,
    transpose: bool | None = None,
) -> Opened:
    """Read `source`, and complete it from the options."""
    if isinstance(source, Opened) and problem is None and mapping is None:
        return source
    if perspective not in (None, *PERSPECTIVES):
        raise InputError(f"the perspective must be edge or node, not {perspective!r}")
    if variable_degree is not None:
        variable_degree = whole_number("the variable degree", variable_degree, 1)
    wanted = None if problem is None else as_problem(problem)
    content = _content(source, perspective, transpose)
    if isinstance(content, list):
        chosen = _choose(content, wanted, variable_degree, rate)
        opened = _from_degrees(chosen, wanted, mapping, variable_degree)
    elif isinstance(content, Graph):
        opened = Opened(wanted, mapping, graph=_in_planes(content, wanted.bits if wanted else 1))
    else:
        same = wanted in (None, content.problem)
        wanted = wanted or content.problem
        labels = content.mapping if same and mapping is None else wanted.labels(mapping)
        kept: Any = content if same and labels == content.mapping else None
        if kept is None:
            note("with another problem or mapping, only the degrees or the graph carry over")
        if isinstance(content, Code):
            opened = Opened(wanted, labels, graph=content.graph, code=kept)
        else:
            opened = Opened(wanted, labels, content.ensemble, design=kept)
    if variable_degree is not None and opened.ensemble.variable_degree != variable_degree:
        own = ", ".join(map(str, opened.ensemble.variable_edge_fractions))
        raise InputError(f"its bits have degree {own}, not {variable_degree}; leave out --db")
    if rate is not None and opened.problem:
        own_rate = opened.ensemble.rate(opened.problem.bits)
        if abs(own_rate - rate) > 1e-3:
            raise InputError(f"its degrees give rate {own_rate:.4f}, not {rate}; leave out --rate")
    return opened


def as_design(opened: Opened, method: str | None = None) -> Design:
    """The design itself, or one for these degrees, with its threshold by `method`."""
    known = opened.design
    method = check_method(method or (known.method if known else "de"))
    if known and known.method == method:
        return known
    design = Design.of(opened.ensemble, opened.require_problem(), opened.mapping, method)
    if opened.code and opened.code.problem.zero_distortion:
        return dataclasses.replace(design, operating_point=opened.code.mutual_information)
    return design


def operating_channel(design: Design) -> Channel:
    """The test channel at which a design runs by default."""
    information = design.mutual_information
    if not information:
        information = ERASURE_MARGIN * min(design.rate, highest_information(design.problem))
        note(
            f"checks of degree 1 leave no threshold to run at, so I_u = {information:.4f} (96% of "
            "the rate) is used; choose another with --mi"
        )
    return Channel.at_information(design.problem, information)
