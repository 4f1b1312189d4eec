# distutils: language = c++
"""One pass over DIMACS text, which reads clauses and weight lines and sets the others aside."""

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.string import strcspn
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.characters import (
    ends_line,
    ends_word,
    is_blank,
    is_digit,
    lower,
)
from cython.cimports.pgcompile._base.vectors import to_array

from pgcompile._base.arrays import Ints, Offsets
from pgcompile._base.text import quoted
from pgcompile.errors import FormatError
from pgcompile.formula.weights import MAX_VARIABLES

LINES_BETWEEN_SIGNAL_CHECKS = cython.declare(cython.Py_ssize_t, 1 << 16)
LAST_VARIABLE = cython.declare(cython.int, MAX_VARIABLES)


class DimacsScan:
    """The clauses and weights of a text, and the words of each line that may be a directive.

    The text has line feeds and no zero byte, so the zero that ends a bytes object marks its end.
    """

    def __init__(self, text: bytes) -> None:
        self.directives: list[tuple[int, list[bytes]]] = []
        self.weights: list[tuple[int, bytes, int]] = []
        self.w_lines = self.first_w_line = self.largest = self.largest_line = 0
        self._text: cython.p_const_char = text
        self._at = self._line = 0
        self._literals, self._clause_start = vector[cython.int](), vector[cython.longlong]()
        self._clause_start.push_back(0)
        while self._at < len(text):
            self._line += 1
            if self._line % LINES_BETWEEN_SIGNAL_CHECKS == 0:
                PyErr_CheckSignals()
            first: cython.char = self._skip_blanks()
            if first == ord("%"):
                break
            if is_digit(first) or first == ord("-") or first == ord("+"):
                self._read_literals()
            elif not ends_line(first):
                self._read_directive()
            self._at += self._rest_of_line() + 1
        if self._clause_is_open():
            self._clause_start.push_back(self._literals.size())

    def arrays(self) -> tuple[Ints, Offsets]:
        """The literals, and where each clause starts among them."""
        return to_array(self._literals), to_array(self._clause_start)

    def _read_literals(self) -> cython.int:
        while not ends_line(self._skip_blanks()):
            if self._at_comment() and not self._clause_is_open():
                return self._read_directive()
            literal: cython.int = self._read_number()
            if literal == 0:
                self._clause_start.push_back(self._literals.size())
            else:
                self._literals.push_back(literal)
        return 0

    def _read_number(self) -> cython.int:
        at: cython.Py_ssize_t = self._at
        negative: cython.bint = self._text[at] == ord("-")
        at += negative or self._text[at] == ord("+")
        first_digit: cython.Py_ssize_t = at
        value: cython.int = 0
        while is_digit(self._text[at]):
            value = min(10 * value + self._text[at] - ord("0"), LAST_VARIABLE + 1)
            at += 1
        if at == first_digit or not ends_word(self._text[at]) or (negative and value == 0):
            self._refuse("is not a literal")
        if value > LAST_VARIABLE:
            self._refuse(f"is out of range: the limit is {MAX_VARIABLES:,} variables")
        if value > self.largest:
            self.largest, self.largest_line = value, self._line
        self._at = at
        return -value if negative else value

    def _read_directive(self) -> cython.int:
        start: cython.Py_ssize_t = self._at
        stop: cython.Py_ssize_t = start + self._rest_of_line()
        if self._take(b"w"):
            self.w_lines += 1
            self.first_w_line = self.first_w_line or self._line
            return self._read_weight("w")
        if self._take(b"c") and self._take(b"p") and self._take(b"weight"):
            return self._read_weight("c p weight")
        self._at = start
        if self._at_comment():
            # Most comments are none of `c p`, `c ind`, `c weights` and `c must`.
            self._at += 1
            initial: cython.char = lower(self._skip_blanks())
            if initial not in b"piwm":
                return 0
        self.directives.append((self._line, self._text[start:stop].lower().split()))
        return 0

    def _read_weight(self, keyword: str) -> None:
        literal: cython.int = 0 if ends_line(self._skip_blanks()) else self._read_number()
        self._skip_blanks()
        start: cython.Py_ssize_t = self._at
        while not ends_word(self._text[self._at]):
            self._at += 1
        word: bytes = self._text[start : self._at]
        self._take(b"0")
        if literal == 0 or not word or not (ends_line(self._skip_blanks()) or self._at_comment()):
            raise FormatError(
                f"line {self._line}: a weight line must read '{keyword} LITERAL WEIGHT 0'"
            )
        self.weights.append((literal, word.lower(), self._line))

    def _take(self, word: cython.p_const_char) -> cython.bint:
        """Pass over the next word if it is `word`, in either letter case."""
        self._skip_blanks()
        length: cython.Py_ssize_t = 0
        while word[length] and lower(self._text[self._at + length]) == word[length]:
            length += 1
        if word[length] or not ends_word(self._text[self._at + length]):
            return False
        self._at += length
        return True

    def _refuse(self, cause: str) -> cython.int:
        word = self._text[self._at : self._at + self._rest_of_line()].split(None, 1)[0]
        raise FormatError(f"line {self._line}: {quoted(word)} {cause}")

    def _skip_blanks(self) -> cython.char:
        while is_blank(self._text[self._at]):
            self._at += 1
        return self._text[self._at]

    def _rest_of_line(self) -> cython.Py_ssize_t:
        return 0 if ends_line(self._text[self._at]) else strcspn(self._text + self._at, b"\n")

    def _at_comment(self) -> cython.bint:
        return lower(self._text[self._at]) == ord("c") or self._text[self._at] == ord("#")

    def _clause_is_open(self) -> cython.bint:
        return self._clause_start.back() < cython.cast(cython.longlong, self._literals.size())
