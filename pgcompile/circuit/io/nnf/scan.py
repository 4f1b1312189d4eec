# distutils: language = c++
"""One pass over .nnf text. In both dialects, a line is one letter at most and then integers."""

from typing import NamedTuple, NoReturn

import cython
import numpy as np
from cython.cimports.libc.string import strcspn
from cython.cimports.pgcompile._base.characters import ends_word, is_blank, is_digit, lower
from cython.cimports.pgcompile._base.limits import Budget
from numpy.typing import NDArray

from pgcompile._base.arrays import Offsets
from pgcompile._base.text import quoted
from pgcompile.errors import FormatError

MAX_DIGITS = cython.declare(cython.int, 18)
BYTES_PER_LINE = 25


class ScannedLines(NamedTuple):
    """The lines that are not blank and no comments."""

    # The letter that each starts with, in lower case: "0" for a number, "?" for another word.
    kind: NDArray[np.uint8]
    # Its number in the file, and where its first word is in the text.
    number: Offsets
    position: Offsets
    # Line i has integers[start[i]:start[i + 1]].
    start: Offsets
    integers: Offsets


def scan(text: bytes, position: int, number: int, budget: Budget) -> ScannedLines:
    """The lines from `position` on, where line `number` starts. `text` has no zero byte."""
    scanner: _Scanner = _Scanner(text, position, number, budget)
    with cython.nogil:
        scanner.read()
    return ScannedLines(
        np.asarray(scanner.kind)[: scanner.lines],
        np.asarray(scanner.number)[: scanner.lines],
        np.asarray(scanner.position)[: scanner.lines],
        np.asarray(scanner.start)[: scanner.lines + 1],
        np.asarray(scanner.integers)[: scanner.filled],
    )


class _Scanner:
    def __init__(self, text: bytes, position: int, number: int, budget: Budget) -> None:
        self.text: cython.p_const_char = text
        self.length, self.budget = len(text), budget
        self.at, self.line, self.lines, self.filled = position, number, 0, 0
        lines, integers = self.measure()
        budget.claim(BYTES_PER_LINE * lines + 8 * integers)
        self.kind, self.start = np.empty(lines, np.uint8), np.zeros(lines + 1, np.int64)
        self.number, self.position = np.empty(lines, np.int64), np.empty(lines, np.int64)
        self.integers = np.empty(integers, np.int64)

    def measure(self) -> tuple[int, int]:
        """At most this many lines and integers follow."""
        lines: cython.Py_ssize_t = 1
        integers: cython.Py_ssize_t = 0
        text: cython.p_const_char = self.text
        with cython.nogil:
            for at in range(self.length):
                lines += text[at] == ord("\n")
                integers += is_digit(text[at]) & (not is_digit(text[at + 1]))
        return lines, integers

    def read(self) -> None:
        while self.at < self.length:
            begin = self.at
            first: cython.char = self._skip_blanks()
            if lower(first) == ord("c") or first == ord("#"):
                self.at += strcspn(self.text + self.at, b"\n")
            elif not ends_word(first):
                self._read_line()
            self.at += 1
            self.line += 1
            self.budget.poll(self.at - begin)

    def _read_line(self) -> None:
        self.number[self.lines], self.position[self.lines] = self.line, self.at
        first: cython.char = self.text[self.at]
        self.kind[self.lines] = ord("0")
        if not is_digit(first):
            is_letter: cython.bint = ord("a") <= lower(first) <= ord("z") and ends_word(
                self.text[self.at + 1]
            )
            self.kind[self.lines] = lower(first) if is_letter else ord("?")
            self.at += 1 if is_letter else strcspn(self.text + self.at, b"\n")
        while not ends_word(self._skip_blanks()):
            self._read_integer()
        self.lines += 1
        self.start[self.lines] = self.filled

    def _read_integer(self) -> None:
        text: cython.p_const_char = self.text
        at: cython.Py_ssize_t = self.at
        negative: cython.bint = text[at] == ord("-")
        at += negative or text[at] == ord("+")
        first_digit: cython.Py_ssize_t = at
        value: cython.longlong = 0
        while is_digit(text[at]) and at - first_digit < MAX_DIGITS:
            value = 10 * value + (text[at] - ord("0"))
            at += 1
        if at == first_digit or not ends_word(text[at]):
            with cython.gil:
                self._refuse()
        self.integers[self.filled] = -value if negative else value
        self.filled += 1
        self.at = at

    def _skip_blanks(self) -> cython.char:
        while is_blank(self.text[self.at]):
            self.at += 1
        return self.text[self.at]

    def _refuse(self) -> NoReturn:
        word = self.text[self.at : min(self.at + 61, self.length)].split()[0]
        raise FormatError(
            f"line {self.line}: expected an integer of at most {MAX_DIGITS} digits, "
            f"not {quoted(word)}"
        )
