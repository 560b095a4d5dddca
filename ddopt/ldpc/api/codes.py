"""From whatever names an LDPC code to its matrix."""

from typing import Any

from numpy.typing import ArrayLike

from ddopt.core.costs import note_broken
from ddopt.ldpc.adaptive.family import CodeFamily
from ddopt.ldpc.api.inputs import EnsembleLike, Opened, open_either, open_ensemble
from ddopt.ldpc.catalogue.names import listed_codes
from ddopt.ldpc.codes.code import Code
from ddopt.ldpc.codes.construction import drawn_code, note_shortfalls
from ddopt.ldpc.codes.systematic import with_invertible_end
from ddopt.ldpc.floors.picking import picked_code
from ddopt.ldpc.model.design import Design
from quantizer.support import limits
from quantizer.support.checks import whole_number
from quantizer.support.errors import InputError

_DEFAULT_LENGTH = 10_000


def _as_given(code: Code, n: int | None, lift: int | None) -> Code:
    """A table of addresses needs its lift to be read, and the matrix then shows none."""
    fits = lift in (None, code.lift) or (lift and code._layers.lift == lift)
    if n not in (None, code.n, len(code.sent)) or not fits:
        raise InputError(
            f"this matrix has n = {code.n:,} and lift {code.lift}, and is used as it is; leave "
            "those options out, or save its degrees with `ddopt ldpc analyze -o`"
        )
    return code


def code_of(opened: Opened, n: int | None, lift: int | None, seed: int) -> Code:
    n = None if n is None else whole_number("the length n", n, 2, limits.MAX_LENGTH)
    lift = None if lift is None else whole_number("the lift", lift, 1, limits.MAX_LIFT)
    seed = whole_number("the seed", seed, 0)
    if opened.code is not None:
        return _as_given(opened.code, n, lift)
    own = opened.design and opened.design.n
    if not opened.ensemble.fixes_length(lift):
        n = n or own or _DEFAULT_LENGTH
    code = (picked_code if own and n == own else drawn_code)(opened.ensemble, n, lift, seed)
    note_shortfalls(code, n, fitted=n == own)
    return code.with_unsent(*opened.unsent) if opened.unsent else code


def build(
    ensemble: EnsembleLike,
    n: int | None = None,
    *,
    lift: int | None = None,
    seed: int = 0,
    rate: float | None = None,
    puncture: ArrayLike | None = None,
    shorten: ArrayLike | None = None,
    systematic: bool = False,
    bits: int | None = None,
    **reading: Any,
) -> Code:
    """A random quasi-cyclic `H` of `n` columns: by default the design's length, or 10,000.

    It has no 4-cycles where the length allows, and no short cycles among nodes of degree 2 and 3.
    A matrix, a standard code, or a design that was measured comes back as it is.

    Args:
        n: For a protograph, the bits that are sent.
        lift: The size of the circulants, where 1 gives an unstructured matrix. For a protograph,
            the number of its copies.
        puncture: Columns that are not sent, counted from 0. For a protograph, its own columns.
        shorten: Columns that are always 0, and are not sent.
        systematic: Drop dependent rows and reorder the columns, so that the last are invertible,
            as MATLAB's and AFF3CT's encoders need. `original_columns` has the order.
        bits: For a family, the sent bits of the member to give.
        rate, reading: As for `analyze`.

    >>> from ddopt import ldpc
    >>> code = ldpc.build("regular:3,6", 1000)
    >>> code.matrix.shape, code.four_cycles, code.rate
    ((500, 1000), 0, 0.5)
    """
    if bits is not None:
        if not isinstance(family := open_either(ensemble), CodeFamily):
            raise InputError("--bits picks a member of a family, and this is one code; use -n")
        ensemble = family.code(bits)
    opened = open_ensemble(ensemble, rate, puncture, shorten, lift=lift, n=n, **reading)
    code = code_of(opened, n, lift, seed)
    if (design := opened.design) and design.constraints and opened.code is None:
        note_broken(
            design.constraints,
            Design.of_code(code, design.family, request=design.request)._designed,
        )
    return with_invertible_end(code) if systematic else code


def catalog() -> dict[str, Code]:
    """The codes that have a name of their own. `5g:K,N`, `ar4ja:A/B` and `coupled:3,6,L` add more.

    >>> from ddopt import ldpc
    >>> ldpc.catalog()["wifi:1944,5/6"].k
    1620
    """
    return {name: build(name) for name in listed_codes()}
