"""Designs in words, for the terminal, the report and Jupyter alike."""

import shlex

from ddopt.designs import Design
from ddopt.formats.rows import proportions
from ddopt.measurement import Validation

REQUEST_FLAGS = {
    "rate": "--rate",
    "mutual_information": "--mi",
    "t": "--t",
    "variable_degree": "--db",
    "max_degree": "--max-degree",
    "degrees": "--degrees",
    "max_distinct": "--max-distinct",
    "n": "-n",
    "iterations": "--iterations",
}


def _expected(loss: float | None, distortion: float) -> str:
    return f"D = {distortion:.5f}" if loss is None else f"{loss:.4f} dB"


def facts(design: Design) -> list[tuple[str, str]]:
    """Labels and values."""
    bits = design.variable_degree or proportions(design.ensemble.variable_edge_fractions, 4)
    rows = [
        ("Problem", design.problem.name),
        ("Rate", f"{design.rate:.4f} bits per symbol"),
        ("Bit degree", str(bits)),
        ("Threshold", f"I_u = {design.threshold:.5f}, by {design.method.upper()}"),
    ]
    if design.t is not None:
        predicted = _expected(design.predicted_loss_db, design.predicted_distortion or 0)
        rows.append(("t", f"{design.t:.4f}"))
        rows.append(
            ("Predicted", f"{predicted} (at the threshold, unlimited length and iterations)")
        )
    if design.mutual_information != design.threshold:
        rows.append(("Runs at", f"I_u = {design.mutual_information:.5f}"))
    if design.budget_distortion is not None:
        predicted = _expected(design.budget_loss_db, design.budget_distortion)
        rows.append(("Predicted", f"{predicted} ({design.settings.iterations:,} iterations)"))
    if not design.settled:
        rows.append(("Loop", f"did not settle in {design.rounds} rounds"))
    return rows + [("Measured", str(validation)) for validation in design.validations]


def design_command(design: Design) -> str | None:
    """The command that makes these degrees, if `design` made them."""
    if not design.request:
        return None
    problem = design.problem
    named = problem.name if isinstance(problem.definition, str) else f"{problem.name}.toml"
    words = ["ddopt", "design", "--problem", named]
    for key, flag in REQUEST_FLAGS.items():
        if (value := design.request.get(key)) is not None:
            words += [flag, ",".join(map(str, value)) if isinstance(value, list) else str(value)]
    if design.method != "de":
        words += ["--method", design.method]
    if design.mapping != problem.labels():
        words += ["--mapping", ",".join(map(str, design.mapping))]
    return shlex.join(words)


def validate_command(design: Design, validation: Validation, name: str) -> str:
    """The command that repeats a measurement of the design in the file `name`."""
    words = ["ddopt", "validate", name, "-n", validation.n, "--lift", validation.lift]
    words += ["--iterations", validation.iteration_limit, "--blocks", validation.blocks]
    words += ["--seed", validation.seed, "--algorithm", validation.algorithm]
    if validation.algorithm != "feedback" and not validation.recovery:
        words.append("--no-recovery")
    if abs(validation.mutual_information - design.mutual_information) > 1e-9:
        words += ["--mi", validation.mutual_information]
    return shlex.join(map(str, words))
