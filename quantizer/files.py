"""Reading and writing files with care: whole or not at all, within limits, and never a pickle."""

import codecs
import contextlib
import math
import os
import secrets
import tokenize
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any, BinaryIO, TypeAlias

import numpy as np

from quantizer import limits
from quantizer.arrays import Array
from quantizer.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
    SyntaxError,
    TypeError,
    tokenize.TokenError,
)


@contextlib.contextmanager
def naming(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def check_writable(path: PathLike) -> Path:
    """Refuse an output path that cannot work, before the work is done."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder; give a file name")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    return path


@contextlib.contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """A file that replaces `path` only once the block has finished."""
    target = check_writable(path).resolve()
    try:
        if target.exists() and not target.is_file():  # a device or a pipe is never replaced
            with target.open("wb") as file:
                yield file
            return
        partial = target.with_name(f".{secrets.token_hex(6)}.partial")
        try:
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8, whole or not at all."""
    with atomic_write(path) as file:
        file.write(text.encode())


def open_checked(path: PathLike, limit: int = limits.MAX_FILE_BYTES, growth: int = 1) -> BinaryIO:
    """Open a file of at most `limit` bytes that takes `growth` times its size in memory."""
    try:
        size = os.stat(path).st_size
        if size > limit:
            raise InputError(f"{path} has {size:,} bytes; the limit for its kind is {limit:,}")
        limits.require_memory(size * growth, f"reading {path}")
        return open(path, "rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_text(path: PathLike, limit: int = limits.MAX_TEXT_BYTES, growth: int = 8) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or Windows-1252, with its line ends made `\\n`."""
    with open_checked(path, limit, growth) as file:
        data = file.read(min(limit, os.fstat(file.fileno()).st_size or limits.MAX_TEXT_BYTES))
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _read_array(file: IO[bytes], size: int) -> Array:
    """One `.npy` stream of `size` bytes, whose header is not believed beyond that."""
    npy = np.lib.format
    version = npy.read_magic(file)
    header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = header(file)
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which are never loaded; save plain numbers")
    if math.prod(shape) * max(dtype.itemsize, 1) > size:
        raise InputError(f"its header claims shape {shape}, more than its {size:,} bytes hold")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)


@contextlib.contextmanager
def _reading(path: PathLike, kind: str) -> Iterator[BinaryIO]:
    with open_checked(path) as file, naming(path):
        try:
            yield file
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"damaged, or not an {kind} file ({error})") from None


def read_array(path: PathLike) -> Array:
    """An `.npy` file."""
    with _reading(path, ".npy") as file:
        return _read_array(file, os.fstat(file.fileno()).st_size)


def read_arrays(path: PathLike) -> dict[str, Array]:
    """Every array of an `.npz` file."""
    with _reading(path, ".npz") as file, zipfile.ZipFile(file) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > limits.MAX_FILE_BYTES:
            raise InputError(f"it unpacks to {size:,} bytes, past {limits.MAX_FILE_BYTES:,}")
        limits.require_memory(2 * size, "unpacking it")
        arrays = {}
        for member in archive.infolist():
            with archive.open(member) as stream:
                arrays[member.filename.removesuffix(".npy")] = _read_array(stream, member.file_size)
        return arrays


def write_arrays(path: PathLike, arrays: Mapping[str, Any], *, compress: bool = False) -> None:
    """An `.npz` file, whole or not at all."""
    with atomic_write(path) as file:
        (np.savez_compressed if compress else np.savez)(file, **arrays)


def scalar(arrays: Mapping[str, Array], key: str) -> Any:
    """The single value stored under `key`."""
    if key not in arrays or arrays[key].size != 1:
        raise InputError(f"the field {key!r} is missing or is not a single value")
    return arrays[key].item()


def check_format(found: object, version: object, expected: str, newest: int) -> None:
    """Refuse a file of another kind, or from a later release."""
    if found != expected:
        other = f"; it is a {found} file" if str(found).startswith("ddopt-") else ""
        raise InputError(f"not a {expected} file{other}")
    if not isinstance(version, int) or isinstance(version, bool) or version < 1:
        raise InputError(f"the format version must be a whole number from 1, not {version!r}")
    if version > newest:
        raise InputError(
            f"format version {version} is newer than this release reads; upgrade ddopt"
        )
