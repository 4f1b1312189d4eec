"""The container of a saved file: a version, a JSON header, flat arrays and a checksum."""

import hashlib
import json
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pgcompile._base.text import File, open_output, read_bytes
from pgcompile.errors import FormatError

# As in PNG, these bytes do not survive a transfer in text mode.
MAGIC = b"\x89PGC\r\n\x1a\n"
VERSION = 2
# The magic, the version, the size of the header, and the size of the file.
PREFIX = struct.Struct("<8sQQQ")
ALIGNMENT = 8
CHECKSUM_BYTES = 32
DTYPES = ("<u4", "<i4", "<i8", "<f8")


class Archive:
    """Named entries, each an array or a JSON value. Reading one checks its type."""

    def __init__(self, entries: Mapping[str, Any], version: int) -> None:
        self._entries = entries
        self.version = version

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def has_array(self, name: str) -> bool:
        return isinstance(self._entries.get(name), np.ndarray)

    def value(self, name: str, kind: type) -> Any:
        value = self._entries.get(name)
        if type(value) is not kind:
            raise FormatError(f"the entry {name!r} is missing or has the wrong type")
        return value

    def array(self, name: str, dtype: Any) -> NDArray[Any]:
        array = self.value(name, np.ndarray)
        if array.dtype != np.dtype(dtype).newbyteorder("<"):
            raise FormatError(f"the array {name!r} has the wrong type")
        return array.astype(dtype, copy=False)


def write_archive(entries: Mapping[str, Any], path: File) -> None:
    arrays = {
        name: np.ascontiguousarray(entry, entry.dtype.newbyteorder("<")).reshape(-1)
        for name, entry in entries.items()
        if isinstance(entry, np.ndarray)
    }
    header = {
        "values": {name: entry for name, entry in entries.items() if name not in arrays},
        "arrays": [[name, array.dtype.str, len(array)] for name, array in arrays.items()],
    }
    text = json.dumps(header, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    sections: list[Any] = [text.encode(errors="surrogatepass")]
    sections += [array.view(np.uint8).data for array in arrays.values()]
    size = PREFIX.size + sum(_padded(len(section)) for section in sections) + CHECKSUM_BYTES
    checksum = hashlib.sha256()
    with open_output(path, binary=True) as file:
        for section in (PREFIX.pack(MAGIC, VERSION, len(sections[0]), size), *sections):
            for piece in (section, bytes(-len(section) % ALIGNMENT)):
                checksum.update(piece)
                file.write(piece)
        file.write(checksum.digest())


def read_archive(path: File) -> Archive:
    """The arrays are read-only views of the file's content."""
    content = read_bytes(path, limit=2**62)
    version, header_size = _check_frame(content)
    offset, stop = PREFIX.size + _padded(header_size), len(content) - CHECKSUM_BYTES
    try:
        text = content[PREFIX.size : PREFIX.size + header_size].decode(errors="surrogatepass")
        header = json.loads(text)
        entries = dict(header["values"])
        for name, dtype, length in header["arrays"]:
            if dtype not in DTYPES or type(length) is not int or length < 0:
                raise ValueError(name)
            entries[name] = np.frombuffer(content, dtype, length, offset)
            offset += _padded(entries[name].nbytes)
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise FormatError("the header is malformed") from None
    if offset != stop:
        raise FormatError("the header does not match the size of the file")
    return Archive(entries, version)


def _check_frame(content: bytes) -> tuple[int, int]:
    """Check what surrounds the header and the arrays. Give the version and the header's size."""
    if not content:
        raise FormatError("the file is empty")
    if not MAGIC.startswith(content[: len(MAGIC)]):
        if content.startswith(MAGIC[:4]):
            raise FormatError("the file is damaged: it may have been copied as text")
        raise FormatError(
            "this is not a file that pgcompile saved: other formats are read by read_graph, "
            "read_dimacs and read_nnf"
        )
    if len(content) < PREFIX.size:
        raise FormatError(f"the file is truncated: it has only {len(content)} bytes")
    _, version, header_size, size = PREFIX.unpack_from(content)
    if version > VERSION:
        raise FormatError(
            f"the file has format version {version}, which is newer than the version {VERSION} "
            "that this pgcompile reads: upgrade pgcompile"
        )
    if len(content) != size:
        fault = "is truncated" if len(content) < size else "was altered"
        raise FormatError(f"the file {fault}: it has {len(content):,} bytes, not {size:,}")
    checksum = hashlib.sha256(memoryview(content)[:-CHECKSUM_BYTES]).digest()
    if checksum != content[-CHECKSUM_BYTES:] or version < 1:
        raise FormatError("the file is damaged or was altered: its checksum does not match")
    return version, header_size


def _padded(size: int) -> int:
    return size + -size % ALIGNMENT
