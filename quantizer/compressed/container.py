"""A whole file: its stamp, header, blocks and checksum."""

import itertools
import zlib
from collections.abc import Callable, Sequence

import numpy as np

from quantizer.compressed.bitstream import Reader, Writer
from quantizer.compressed.blocks import unpack_block
from quantizer.compressed.header import PLAIN_BLOCK, Header
from quantizer.support import files, limits
from quantizer.support.arrays import Array
from quantizer.support.errors import InputError

MAGIC, FORMAT, VERSION = b"DDQ", "ddopt-compressed", 2
_STAMP, _CHECKSUM = len(MAGIC) + 1, 4


def pack(header: Header, blocks: Sequence[bytes]) -> bytes:
    """Any blocks of the map of shared values come first."""
    lengths = Writer()
    lengths.integers(map(len, blocks))
    parts, checksum = [MAGIC, bytes([header.version]), header.data(), lengths.data(), *blocks], 0
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return b"".join([*parts, checksum.to_bytes(_CHECKSUM, "little")])


def stored(numbers: Array, dtype: np.dtype) -> Array:
    """Decoded doubles as the real numbers of an array of that type."""
    kind = np.empty(0, dtype).real.dtype
    if kind.kind == "b":
        return numbers > 0.5
    if kind.kind == "f":
        least, most = float(np.finfo(kind).min), float(np.finfo(kind).max)
    else:  # a double cannot hold the widest types' bounds, and a cast past them varies by machine
        least, most = max(np.iinfo(kind).min, -(2**53)), min(np.iinfo(kind).max, 2**53)
    return np.clip(numbers, least, most).astype(kind)


def unpack(data: bytes | memoryview) -> Array:
    """A file's values, or an error. Nothing large is made before the claimed sizes are checked."""
    data = memoryview(data)
    if data[: len(MAGIC)] != MAGIC or len(data) < _STAMP + _CHECKSUM:
        cause = (
            "it is cut short"
            if MAGIC.startswith(data[: len(MAGIC)])
            else "it does not start with DDQ"
        )
        raise InputError(f"not a file from `compress`: {cause}")
    if zlib.crc32(data[:-_CHECKSUM]) != int.from_bytes(data[-_CHECKSUM:], "little"):
        files.check_format(FORMAT, max(data[len(MAGIC)], 1), FORMAT, VERSION)
        raise InputError("the file is damaged or cut short: its checksum does not match")
    files.check_format(FORMAT, data[len(MAGIC)], FORMAT, VERSION)
    body = data[_STAMP:-_CHECKSUM]
    header = Header.read(reader := Reader(body), data[len(MAGIC)])
    body = body[reader.used :]
    if (count := header.map_blocks + header.blocks) > 8 * len(body):
        raise InputError(f"the header claims shape {header.shape}, far more than the file holds")
    lengths = (reader := Reader(body)).integers("a block's length", count, 0, len(body))
    if (start := reader.used) + sum(lengths) != len(body):
        raise InputError("the blocks' lengths do not add up to the file's")
    real = np.empty(0, header.dtype).real.dtype
    beside = 12 * header.numbers if header.shared else 0  # the marks, and the others' places
    needed = header.numbers * real.itemsize + beside
    limits.require_memory(needed, f"an array of shape {header.shape}")
    ends = itertools.accumulate(lengths, initial=start)
    blocks = [body[first:last] for first, last in itertools.pairwise(ends)]
    places: Callable[[Array], Array] = np.asarray
    if shared := header.shared:
        counts = np.diff([*range(0, header.numbers, PLAIN_BLOCK), header.numbers]).tolist()
        marks = shared.marks(list(zip(blocks, counts, strict=False)))
        result = stored(np.append(0, shared.values), header.dtype)[marks]
        places = np.flatnonzero(marks == 0).take
    else:
        result = np.empty(header.numbers, real)
    for block, part in enumerate(blocks[header.map_blocks :]):
        indices, numbers = unpack_block(header, block, part, places)
        result[indices] = stored(numbers, header.dtype)
    return result.view(header.dtype).reshape(header.shape)


def header_of(data: bytes) -> Header:
    """Of a file that is known to be sound."""
    return Header.read(Reader(memoryview(data)[_STAMP:]), data[len(MAGIC)])
