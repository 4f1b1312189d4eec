"""The lines of a DIMACS file that the scanner sets aside: header, shown sets and the like."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

from pgcompile._base.text import quoted, warn
from pgcompile.errors import FormatError
from pgcompile.formula.dimacs.numerals import is_numeral, read_weight
from pgcompile.formula.weights import MAX_VARIABLES, Weight

KINDS = (b"cnf", b"wcnf", b"pcnf", b"pwcnf", b"wpcnf")
KEYWORDS = ("weight", "show", "distribution")
OTHER_PROBLEMS = {
    b"e": "a quantifier line ('e'), as in QBF",
    b"a": "a quantifier line ('a'), as in QBF",
    b"r": "a quantifier line ('r'), as in stochastic SAT",
    b"x": "an XOR line ('x')",
    b"h": "a hard clause ('h'), as in MaxSAT",
}
# No count in a file that fits the size limit has more digits.
LONGEST_INTEGER = 30


class DimacsHeader(NamedTuple):
    line: int
    kind: bytes
    num_vars: int
    num_clauses: int
    has_fifth_field: bool


class Multiplier(NamedTuple):
    """The number `factor * 2**doublings`, whose factor is odd if the number is a positive int."""

    line: int
    factor: Weight
    doublings: int


class Directives:
    """What the directives of a file say, each checked by itself."""

    def __init__(self, lines: Iterable[tuple[int, list[bytes]]]) -> None:
        self.header: DimacsHeader | None = None
        self.shown: set[int] | None = None
        self.distributions: list[list[Weight]] = []
        # From the preprocessor Arjun: variables that the shown ones define, and the count's factor.
        self.defined: set[int] = set()
        self.multiplier: Multiplier | None = None
        # The words of miniC2D's list of weights, each with its line.
        self.listed_weights: list[tuple[bytes, int]] = []
        # The largest variable that is shown, and the first line that has it.
        self.largest = self.largest_line = 0
        for self._line, words in lines:
            try:
                self._read(words)
            except FormatError as error:
                raise FormatError(f"line {self._line}: {error}") from None

    def _read(self, words: list[bytes]) -> None:
        match words:
            case [b"c", b"p", b"distribution", *rest]:
                self._read_distribution(rest)
            case [b"c", b"p", b"show", *rest] | [b"vp", *rest]:
                self._read_shown(rest)
            case [b"c", b"p", b"optshow", *rest]:
                self.defined.update(_variables(rest))
            # These may also begin a sentence.
            case [b"c", b"must", b"multiply", b"by", *rest] if _mostly_numerals(rest[:1]):
                self._read_multiplier(rest)
            case [b"c", b"ind", first, *rest] if is_numeral(first):
                self._read_shown([first, *rest])
            case [b"c", b"weights", *rest] if _mostly_numerals(rest):
                self.listed_weights += [(word, self._line) for word in rest]
            case [b"c", b"p", keyword, first, *_] if is_numeral(first):
                _rule_out_misspelling(keyword)
            case [b"p", *rest]:
                self._read_header(rest)
            case [first, *_] if not first.startswith((b"c", b"#")):
                if problem := OTHER_PROBLEMS.get(first.rstrip(b"-0123456789")):
                    raise FormatError(f"{problem}: only plain CNF clauses can be compiled")
                raise FormatError(f"{quoted(first)} starts no clause, comment or known directive")

    def _read_header(self, words: list[bytes]) -> None:
        if len(words) < 3 or words[0] not in KINDS or not all(map(bytes.isdigit, words[1:3])):
            found = quoted(b" ".join([b"p", *words]))
            raise FormatError(f"the header must read 'p cnf VARIABLES CLAUSES', not {found}")
        if float(words[1]) > MAX_VARIABLES:
            raise FormatError(
                f"the header claims {quoted(words[1])} variables: the limit is {MAX_VARIABLES:,}"
            )
        counts = _integer(words[1], "a count"), _integer(words[2], "a count")
        header = DimacsHeader(self._line, words[0], *counts, len(words) > 3)
        if self.header is None:
            self.header = header
        elif (header.kind, header.num_vars) != (self.header.kind, self.header.num_vars):
            raise FormatError(f"this header contradicts the one on line {self.header.line}")

    def _read_distribution(self, words: list[bytes]) -> None:
        if not words:
            raise FormatError("a distribution needs at least one weight")
        self.distributions.append(list(map(read_weight, words)))

    def _read_multiplier(self, words: list[bytes]) -> None:
        if words[1:2] not in ([], [b"0"]):
            if words[-1] != b"0" and not _mostly_numerals(words):
                warn(f"line {self._line}: this reads like a multiplier, but is a comment")
                return
            raise FormatError("a multiplier must read 'c MUST MULTIPLY BY NUMBER 0'")
        factor: Weight
        if words[0].startswith(b"2**") and words[0][3:].isdigit():
            factor, doublings = 1, _integer(words[0][3:], "an exponent")
        else:
            try:
                factor, doublings = read_weight(words[0]), 0
            except FormatError:
                raise FormatError(f"{quoted(words[0])} is not a multiplier") from None
            if factor == (whole := int(factor)) >= 1:
                doublings = (whole & -whole).bit_length() - 1
                factor = whole >> doublings
        if self.multiplier is None:
            self.multiplier = Multiplier(self._line, factor, doublings)
        elif self.multiplier[1:] != (factor, doublings):
            raise FormatError(f"this multiplier contradicts the one on line {self.multiplier.line}")

    def _read_shown(self, words: list[bytes]) -> None:
        variables = _variables(words)
        for variable in variables:
            if variable > self.largest:
                self.largest, self.largest_line = variable, self._line
        if self.shown is None:
            self.shown = set()
        self.shown.update(variables)


def _variables(words: list[bytes]) -> list[int]:
    variables = [_integer(word, "a variable") for word in words]
    if variables[-1:] == [0]:
        variables.pop()
    for variable in variables:
        if not 0 < variable <= MAX_VARIABLES:
            raise FormatError(
                f"only variables from 1 to {MAX_VARIABLES:,} can be shown, not {variable}"
            )
    return variables


def _rule_out_misspelling(keyword: bytes) -> None:
    """Other tools have `c p` lines of their own, but a slip in ours would change the count."""
    for meant in get_close_matches(keyword[:30].decode(errors="replace"), KEYWORDS, 1, 0.8):
        raise FormatError(f"{quoted(b'c p ' + keyword)} is no directive: write 'c p {meant}'")


def _integer(word: bytes, role: str) -> int:
    if len(word) <= LONGEST_INTEGER and (word[1:] if word[0] in b"+-" else word).isdigit():
        return int(word)
    raise FormatError(f"{quoted(word)} is not {role}")


def _mostly_numerals(words: list[bytes]) -> bool:
    """Whether `words` are a list of numbers, perhaps a faulty one, and not prose."""
    return bool(words) and 2 * sum(word[0] in b"+-.0123456789" for word in words) > len(words)
