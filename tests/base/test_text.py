import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import pgcompile as pg
from pgcompile._base.text import open_output, read_ascii, read_bytes, read_text

pytestmark = pytest.mark.filterwarnings("error")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links, modes and devices")

TEXT = "Zürich 0.5\nGenève 1\n"
CODECS = {".gz": gzip, ".xz": lzma, ".bz2": bz2}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_any_unicode_with_any_line_ends_is_the_same_text(encoding, ending):
    content = TEXT.replace("\n", ending).encode(encoding)
    assert read_text(io.BytesIO(content)) == TEXT
    assert read_ascii(io.BytesIO(content)) == TEXT.encode()
    assert read_bytes(io.BytesIO(content)) == content


def test_a_code_page_is_guessed_only_with_a_warning():
    with pytest.warns(UserWarning, match="line 1: byte 0xfc .* encoding="):
        assert read_text(io.BytesIO(TEXT.encode("cp1252"))) == TEXT
    assert read_text(io.BytesIO("Тверь".encode("cp1251")), encoding="cp1251") == "Тверь"


def test_a_name_saved_in_two_encodings_stays_one_name():
    with pytest.warns(UserWarning, match="line 3"):
        assert read_text(io.BytesIO(TEXT.encode() + TEXT.encode("cp1252"))) == 2 * TEXT


@pytest.mark.parametrize(
    ("source", "encoding", "cause"),
    [
        (io.BytesIO(TEXT.encode("cp850")), None, "not Windows-1252 either: pass encoding="),
        (io.BytesIO(b"a\n\xff"), "utf-8", "line 2: byte 0xff"),
        (io.BytesIO(b"a"), "klingon", "not a known text encoding"),
        (io.BytesIO(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), None, "not a text file"),
        (io.BytesIO(b"\x28\xb5\x2f\xfd"), None, "zstd"),
        (3, None, "a path or an open file"),
    ],
)
def test_what_is_not_text_is_refused_with_its_cause(source, encoding, cause):
    with pytest.raises(pg.InvalidInput, match=cause):
        read_text(source, encoding=encoding)


@pytest.mark.parametrize("codec", CODECS.values())
def test_compression_is_told_from_the_content(codec, tmp_path):
    path = tmp_path / "plain.txt"
    path.write_bytes(codec.compress(TEXT.encode()))
    with open(path, encoding="utf-8") as as_text, open(path, "rb") as as_bytes:
        assert read_text(path) == read_text(as_text) == read_text(as_bytes) == TEXT
    with pytest.raises(pg.FormatError, match="damaged or cut short"):
        read_text(io.BytesIO(path.read_bytes()[:-9]))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress, bz2.compress])
def test_the_size_limit_counts_decompressed_bytes(pack, tmp_path):
    path = tmp_path / "large"
    path.write_bytes(pack(b"a" * 5000))
    assert len(read_text(path, limit=5000)) == 5000
    with pytest.raises(pg.FormatError, match="size limit"):
        read_text(path, limit=4999)


def test_an_endless_stream_is_refused():
    class Endless:
        def read(self, size):
            return b"a" * size

    with pytest.raises(pg.FormatError, match="size limit of 1 MB"):
        read_text(Endless(), limit=10**6)


@pytest.mark.parametrize("suffix", CODECS)
def test_output_is_compressed_by_its_suffix(suffix, tmp_path):
    with open_output(tmp_path / f"out{suffix}") as file:
        file.write(TEXT)
    assert CODECS[suffix].decompress((tmp_path / f"out{suffix}").read_bytes()) == TEXT.encode()


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("mode", ["w+", "w+b"])
def test_an_open_file_of_either_mode_is_written_and_left_open(mode, binary):
    with tempfile.NamedTemporaryFile(mode) as destination:
        with open_output(destination, binary=binary) as file:
            file.write(b"a\n" if binary else "a\n")
        destination.seek(0)
        assert read_text(destination) == "a\n"


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "kept"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), open_output(path) as file:
        file.write("new")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_an_error_names_the_destination(tmp_path):
    with pytest.raises(FileNotFoundError, match="wanted"), open_output(tmp_path / "no" / "wanted"):
        pass


@posix_only
def test_links_and_permissions_survive_a_write(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    with open_output(link) as file:
        file.write("new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


@posix_only
def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        with open_output(tmp_path / "pipe") as file:
            file.write("through")
        assert reader.read() == b"through"


@posix_only
def test_redirected_standard_output_keeps_what_came_before(tmp_path):
    script = (
        "from pgcompile._base.text import open_output\nprint('first')\n"
        "with open_output('/dev/stdout') as file: file.write('second\\n')\nprint('third')"
    )
    with open(tmp_path / "log", "w") as log:
        root = Path(pg.__file__).parents[1]
        subprocess.run([sys.executable, "-c", script], stdout=log, cwd=root, check=True)
    assert (tmp_path / "log").read_text().split() == ["first", "second", "third"]
