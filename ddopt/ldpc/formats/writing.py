"""LDPC's designs and codes, as the values that the registry's formats write."""

from ddopt.formats.format import BothSides, LdpcRecord, ParityChecks
from ddopt.ldpc.model.code import Code
from ddopt.ldpc.model.design import Design

_SYMBOLS = {"σ": r"$\sigma$", "ε": r"$\varepsilon$", "p": "$p$", "H": "$H$"}


def _caption(design: Design) -> str:
    gap = f"{design.gap_bits:.5f} bits" if design.gap_db is None else f"{design.gap_db:.4f} dB"
    return (
        f"LDPC, {design.family.title}, rate {design.rate:.4f}: threshold "
        f"{_SYMBOLS[design.family.symbol]} = {design.threshold:#.5g}, {gap} from capacity."
    )


def sides_of(design: Design) -> BothSides:
    about = {"channel": design.family.title, "rate": design.rate, "threshold": design.threshold}
    record = LdpcRecord(design.to_dict())
    return BothSides(design.lambda_, design.rho, about, _caption(design), record)


def checks_of(code: Code) -> ParityChecks:
    return ParityChecks(code.graph, code.punctured_columns, code.shortened)
