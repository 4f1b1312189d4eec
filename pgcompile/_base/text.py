"""The one place that reads input and writes output: compression, encodings and line ends."""

import codecs
import errno
import io
import os
import re
import stat
import sys
import unicodedata
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import IO, Any, TypeAlias

from pgcompile._base.memory import format_bytes, free_memory
from pgcompile.errors import FormatError, InvalidInput, MemoryLimitExceeded, WrongType

# A path, or an open file in text or binary mode.
File: TypeAlias = str | os.PathLike[str] | IO[Any]

# Both limits hold for a file as stored and for its decompressed content.
TEXT_LIMIT = 256 * 10**6
CIRCUIT_LIMIT = 4 * 10**9
READ_SIZE = 1 << 24

COMPRESSION_BY_SUFFIX = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}
_COMPRESSION_MAGIC = re.compile(
    rb"(?P<gzip>\x1f\x8b)|(?P<lzma>\xfd7zXZ\0|\x5d\0\0[\0\x80].\xff{8})"
    rb"|(?P<bz2>BZh[1-9](?:1AY&SY|\x17rE8P\x90))|(?P<zstd>\x28\xb5\x2f\xfd)",
    re.DOTALL,
)
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Maps each stand-in that "surrogateescape" puts for a byte that is not UTF-8 to its character.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "surrogateescape") for byte in range(128, 256)
}
# What word processors and web pages put between words.
_ODD_BLANKS = {"\xa0": " ", "\u202f": " ", "\ufeff": "", "\u200b": ""}
# Names of a stream that is already open. Opening the file behind one anew would lose its position.
_STREAM_PATH = re.compile(r"/dev/(stdout|stderr)|/(?:dev|proc/self)/fd/([0-9]{1,9})")


def read_text(file: File, *, encoding: str | None = None, limit: int = TEXT_LIMIT) -> str:
    """The decompressed and decoded content, with every line end as a line feed."""
    return decode(read_content(file, limit=limit), encoding)


def read_ascii(file: File, *, limit: int = CIRCUIT_LIMIT) -> bytes:
    """`read_text` as bytes, for formats that are ASCII outside their comments.

    A plain file is not copied. The code page of a comment cannot matter, so none is guessed.
    """
    content = read_content(file, limit=limit)
    if isinstance(content, bytes) and content.isascii() and b"\0" not in content:
        if b"\r" in content:
            content = decode(content).encode()
        return content.rstrip(b"\x1a")
    return as_typed(decode(content, quiet=True)).replace("\u2212", "-").encode(errors="replace")


def as_typed(text: str) -> str:
    """`text` as a keyboard gives it: plain spaces, and each accent joined to its letter."""
    if text.isascii():
        return text
    for odd, plain in _ODD_BLANKS.items():
        text = text.replace(odd, plain)
    return unicodedata.normalize("NFC", text)


def read_bytes(file: File, *, limit: int = CIRCUIT_LIMIT) -> bytes:
    """The decompressed content of a binary file, unchanged."""
    content = read_content(file, limit=limit)
    if isinstance(content, str):
        raise WrongType("the file must be opened in binary mode ('rb')")
    return content


def read_content(file: File, *, limit: int) -> bytes | str:
    """The decompressed bytes, or the text of a file that its caller opened as text."""
    if isinstance(file, str | os.PathLike):
        with open(file, "rb") as opened:
            status = os.fstat(opened.fileno())
            check_size(status.st_size, limit)
            content = drain(opened, limit, status.st_size)
    elif hasattr(file, "read"):
        content = _drain_open_file(file, limit)
    else:
        raise WrongType(f"expected a path or an open file, not {type(file).__name__}")
    return content if isinstance(content, str) else _decompress(content, limit)


def _drain_open_file(file: Any, limit: int) -> Any:
    rewinds = isinstance(file, io.TextIOWrapper) and file.seekable() and file.buffer.tell() == 0
    try:
        return drain(file, limit)
    except UnicodeError as error:
        if not rewinds:
            raise FormatError(
                f"the open file cannot decode its content ({error}): pass its path, or open it "
                "in binary mode"
            ) from None
    # A plain `open(path)` on a compressed or UTF-16 file.
    file.seek(0)
    return drain(file.buffer, limit)


def drain(file: Any, limit: int, expected: int = 0) -> Any:
    """The rest of an open file, which may not exceed `limit`."""
    pieces = [file.read(expected or READ_SIZE)]
    size = len(pieces[0])
    while piece := file.read(READ_SIZE if size > expected else io.DEFAULT_BUFFER_SIZE):
        pieces.append(piece)
        size += len(piece)
        check_size(size, limit)
    check_size(size, limit)
    return pieces[0][:0].join(pieces)


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise FormatError(f"the content is larger than the size limit of {limit / 1e6:,g} MB")
    if size > READ_SIZE and size > free_memory() // 2:
        raise MemoryLimitExceeded(
            f"reading {format_bytes(size)} needs more memory than this machine can spare"
        )


def compression_of(head: bytes) -> str | None:
    """The name of the compression that these first bytes announce, which is that of its module."""
    magic = _COMPRESSION_MAGIC.match(head)
    return magic.lastgroup if magic else None


def _decompress(content: bytes, limit: int) -> bytes:
    compression = compression_of(content)
    if compression is None:
        return content
    if compression == "zstd":
        raise FormatError("zstd compression is not supported: unpack it, or use gzip, xz or bzip2")
    module = import_module(compression)
    try:
        with module.open(io.BytesIO(content)) as file:
            return drain(file, limit)
    except (OSError, EOFError, getattr(module, "LZMAError", zlib.error)) as error:
        raise FormatError(f"the compressed data is damaged or cut short: {error}") from None


def decode(content: bytes | str, encoding: str | None = None, *, quiet: bool = False) -> str:
    """`content` as text without a byte-order mark, with every line end as a line feed.

    A byte-order mark decides, then `encoding`. Bytes that are neither UTF-16 nor UTF-8 are read
    as Windows-1252, with a warning unless `quiet`.
    """
    text = content if isinstance(content, str) else _decoded(content, encoding, quiet)
    if "\r" in text:
        # CR CR LF is a CRLF that went through Windows' text mode once more.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # DOS tools end a file with Ctrl-Z, and some exports pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise FormatError(f"line {line}: a zero byte, so this is not a text file")
    return text


def _decoded(content: bytes, encoding: str | None, quiet: bool) -> str:
    marks = (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    known = next(marks, None) or encoding or _unmarked_utf16(content)
    try:
        return content.decode(known or "utf-8")
    except (LookupError, TypeError):
        raise InvalidInput(f"encoding={encoding!r} is not a known text encoding") from None
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(known or "utf-8", errors="replace")
        line = len(re.findall("\r\n?|\n", before)) + 1
        cause = f"line {line}: byte 0x{content[error.start]:02x} is not {known or 'UTF-8'}"
    if known:
        raise FormatError(cause)
    advice = "pass encoding= to name the code page, such as 'cp1250' or 'cp1251'"
    # A file that two programs have edited may mix both, so whatever is valid UTF-8 stays so.
    text = content.decode(errors="surrogateescape").translate(_WINDOWS_1252)
    if quiet or "\0" in text:
        return text
    if re.search("[\udc80-\udcff]", text):
        raise FormatError(f"{cause}, and the file is not Windows-1252 either: {advice}")
    warn(f"{cause}, so the file was read as Windows-1252; if labels look wrong, {advice}")
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits, separators and line ends have a zero byte in UTF-16, always on the same side."""
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= max(len(head) // 8, 4 * min(even, odd)):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def file_name(file: Any) -> str:
    """The path of `file`, or "" if it has none."""
    name = file if isinstance(file, str | os.PathLike) else getattr(file, "name", "")
    return os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else ""


@contextmanager
def naming(file: Any) -> Iterator[None]:
    """Put the file's name before the message of any FormatError."""
    try:
        yield
    except FormatError as error:
        if name := file_name(file):
            error.args = (f"{name}: {error}",)
        raise


def quoted(text: str | bytes) -> str:
    """A piece of a file, short and printable enough for a message."""
    piece = text[:61] if isinstance(text, str) else text[:61].decode(errors="replace")
    return repr(piece if len(piece) <= 60 else piece[:57] + "...")


def warn(message: str) -> None:
    """Warn about a file, from the line of the caller's own code."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("pgcompile."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


@contextmanager
def open_output(destination: File, *, binary: bool = False) -> Iterator[IO[Any]]:
    """A file to write to: of bytes if `binary`, else of text, stored as UTF-8 with line feeds.

    A path is compressed according to its suffix, and keeps its old content unless the `with` ends
    without an error. An open file, in either mode, is left open.
    """
    with ExitStack() as stack:
        if isinstance(destination, str | os.PathLike):
            path = os.fsdecode(destination)
            file = stack.enter_context(_replacing(path))
            if compression := COMPRESSION_BY_SUFFIX.get(os.path.splitext(path)[1].lower()):
                file = stack.enter_context(_compressing(file, compression))
        elif not hasattr(destination, "write"):
            raise WrongType(f"expected a path or an open file, not {type(destination).__name__}")
        elif not _takes_text(destination):
            file = destination
        elif binary:
            file = stack.enter_context(_bytes_into(destination))
        else:
            yield destination
            return
        writer: Any = file if binary else codecs.getwriter("utf-8")(file)
        try:
            yield writer
        except UnicodeEncodeError as error:
            raise InvalidInput(f"the text cannot be written: {error}") from None


def _takes_text(file: IO[Any]) -> bool:
    try:
        file.write("")
    except TypeError:
        return False
    return True


@contextmanager
def _bytes_into(file: IO[str]) -> Iterator[IO[bytes]]:
    buffer = io.BytesIO()
    yield buffer
    try:
        file.write(buffer.getvalue().decode())
    except UnicodeDecodeError:
        raise WrongType("the file must be opened in binary mode ('wb')") from None


def _compressing(file: IO[bytes], compression: str) -> Any:
    module = import_module(compression)
    if compression == "gzip":
        # With no name and no time in the header, equal content gives equal files.
        return module.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0)
    return module.open(file, "wb")


@contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    """Write beside `path`, and move the result there once it is complete."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    stream = _STREAM_PATH.fullmatch(os.path.abspath(path))
    descriptor = stream and int(stream[2] or {"stdout": 1, "stderr": 2}[stream[1]])
    if descriptor is not None or not (mode is None or stat.S_ISREG(mode)):
        sys.stdout.flush()
        with open(path if descriptor is None else os.dup(descriptor), "wb") as file:
            yield file
        return
    if mode is not None and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)
    if not os.path.basename(path):
        raise InvalidInput(f"{path!r} is not the name of a file")
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".pgcompile-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            if mode is not None:
                os.chmod(temporary, stat.S_IMODE(mode))
            yield file
        os.replace(temporary, target)
    except BaseException as error:
        with suppress(OSError):
            os.remove(temporary)
        if isinstance(error, OSError) and error.filename == temporary:
            raise OSError(error.errno, error.strerror, path) from None
        raise
