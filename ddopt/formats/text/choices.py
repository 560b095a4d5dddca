"""Choosing among a file's columns, variables and sheets."""

import numbers
import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from quantizer.support.errors import InputError, note

Columns: TypeAlias = str | int | Sequence[str | int]
"""Headings, or numbers from 1. One string may list several, and ranges: `"time,2:4"`."""

_SHOWN = 12


def listing(names: Iterable[object]) -> str:
    """Names for a message, cut short if they are many."""
    shown = [repr(name[:40]) if isinstance(name, str) else str(name) for name in names]
    more = f" and {len(shown) - _SHOWN:,} more" if shown[_SHOWN:] else ""
    return ", ".join(shown[:_SHOWN]) + more


def checked_columns(columns: Columns | None) -> tuple[str, ...] | None:
    """A caller's choice of columns, as words."""
    if columns is None:
        return None
    words = columns.split(",") if isinstance(columns, str) else columns
    words = words if isinstance(words, list | tuple | range) else [words]  # type: ignore[list-item]
    if not words or not all(isinstance(word, str | numbers.Integral) for word in words):
        raise InputError(f"the columns must be headings or numbers from 1, not {columns!r}")
    return tuple(str(word).strip() for word in words)


def column_places(words: Sequence[str], names: Sequence[str], width: int) -> list[int]:
    """Where the chosen columns are, from 0. A number is a place before it is a heading."""
    places: list[int] = []
    for word in words:
        span = re.fullmatch(r"([0-9]{1,9})(?:[:-]([0-9]{1,9}))?", word)
        named = [i for i, name in enumerate(names) if name == word]
        named = named or [i for i, name in enumerate(names) if name.lower() == word.lower()]
        if span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= width:
            places += range(int(span[1]) - 1, int(span[2] or span[1]))
        elif len(named) == 1 and named[0] < width and word != "0":
            places += named
        else:
            headings = f", or its heading: {listing(filter(None, names))}" if any(names) else ""
            raise InputError(
                f"{len(named) if named[1:] else 'no'} columns answer to {word!r}; --columns takes "
                f"a column's number, from 1 to {width:,}{headings}"
            )
    return places


def choose(what: str, names: Sequence[str], fitting: Sequence[str], wanted: str | None) -> str:
    """The variable or sheet that is wanted, or else the only one that fits."""
    if wanted is not None:
        if wanted not in names:
            raise InputError(f"there is no {what} {wanted!r}; it has {listing(names) or 'none'}")
        return wanted
    if not fitting:
        raise InputError(f"found no {what} with numbers; it has {listing(names) or 'none'}")
    if len(fitting) > 1:
        raise InputError(f"it has the {what}s {listing(fitting)}; choose one with --{what}")
    note_unused(what, names, fitting)
    return fitting[0]


def note_unused(what: str, names: Iterable[str], used: Sequence[str]) -> None:
    if others := [name for name in names if name not in used]:
        plural = "s" if used[1:] else ""
        note(f"read the {what}{plural} {listing(used)}, and left out {listing(others)}")


def refuse_unused(kind: str, **options: object) -> None:
    """Refuse options that mean nothing to this kind of file or request, and would be ignored."""
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name.replace('_', '-')} does not apply to {kind}; leave it out")
