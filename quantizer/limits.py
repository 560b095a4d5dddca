"""Limits on size, checked before anything is allocated."""

from pathlib import Path

import psutil

from quantizer.errors import InputError

MAX_LENGTH = 50_000_000
MAX_NODES = 200_000_000
MAX_BITS = 60_000_000
MAX_EDGES = 2_000_000_000
MAX_DEGREE = 100_000
MAX_LIFT = 65_536
MAX_ITERATIONS = 10_000_000
MAX_SYMBOL_BITS = 8
MAX_FILE_BYTES = 8 * 2**30
MAX_TEXT_BYTES = 4 * 2**20


def available_memory() -> int:
    """Bytes that this process may still take, within its container if it has one."""
    available = int(psutil.virtual_memory().available)
    try:
        return min(available, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return available


def require_memory(needed: float, purpose: str) -> None:
    """Refuse work that needs more bytes than the machine has free."""
    if needed > 2**24 and needed > (available := available_memory()):
        raise InputError(
            f"{purpose} needs about {needed / 2**30:,.1f} GiB of memory, and "
            f"{available / 2**30:,.1f} GiB is free; use a smaller size"
        )
