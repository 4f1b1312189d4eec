"""A file named on the command line, and what kind of thing it holds."""

import argparse
import io
import os
import re
import sys
from enum import Enum
from importlib import import_module
from typing import Any

from pgcompile._base.text import CIRCUIT_LIMIT, COMPRESSION_BY_SUFFIX, compression_of, drain
from pgcompile.circuit.io.archive import MAGIC

# Comments may come before a header, and this much of them is looked through.
HEAD_BYTES = 1 << 20

_DIMACS = re.compile(rb"^[ \t]*+p[ \t]++[pw]*cnf[ \t]++\d", re.IGNORECASE | re.MULTILINE)
_NNF = re.compile(
    rb"(?:\s*+[c#].*+)*+\s*+(?:nnf(?:[ \t]++\d++){3}|[oatf] 1 0)[ \t]*+(?:\n|$)", re.I
)


class Kind(Enum):
    GRAPH = "a graph"
    FORMULA = "a DIMACS formula"
    NNF = "an .nnf circuit"
    SAVED = "a saved file"


class Input:
    """A path that can be read more than once, even if it is a pipe or `-`."""

    def __init__(self, path: str) -> None:
        self._path = path
        self.name = "standard input" if path == "-" else path
        self._content: bytes | None = None
        if path == "-":
            self._content = drain(sys.stdin.buffer, CIRCUIT_LIMIT)
        elif not os.path.isfile(path):
            with open(path, "rb") as file:
                self._content = drain(file, CIRCUIT_LIMIT)

    def file(self) -> Any:
        """What to hand to a reader."""
        if self._content is None:
            return self._path
        file = io.BytesIO(self._content)
        file.name = self.name
        return file

    def kind(self, options: argparse.Namespace) -> Kind:
        if options.format is not None:
            return Kind.GRAPH
        head = self._head()
        if head.startswith(MAGIC[:4]):
            return Kind.SAVED
        # Without its zeros and its byte-order mark, ASCII is the same in every encoding.
        head = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").replace(b"\r", b"\n")
        if _DIMACS.search(head):
            return Kind.FORMULA
        if _NNF.match(head):
            return Kind.NNF
        named = {".cnf": Kind.FORMULA, ".dimacs": Kind.FORMULA, ".nnf": Kind.NNF}
        return named.get(suffix(self._path), Kind.GRAPH)

    def _head(self) -> bytes:
        with open(self._path, "rb") if self._content is None else self.file() as file:
            head = file.read(HEAD_BYTES)
            compression = compression_of(head)
            if compression is None:
                return head
            file.seek(0)
            try:
                return import_module(compression).open(file).read(HEAD_BYTES)
            except Exception:  # Whichever reader comes next will say what is wrong.
                return b""


def suffix(path: str) -> str:
    """The suffix that says the format, in lower case: `.nnf` for `out.NNF.gz`."""
    stem, last = os.path.splitext(path.lower())
    return os.path.splitext(stem)[1] if last in COMPRESSION_BY_SUFFIX else last
