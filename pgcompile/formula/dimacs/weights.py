"""The weights of a DIMACS file, completed by the rules of its dialect."""

from itertools import chain
from operator import neg
from typing import NoReturn

from pgcompile._base.arrays import Ints
from pgcompile._base.text import quoted
from pgcompile.errors import FormatError
from pgcompile.formula.dimacs.directives import DimacsHeader, Directives
from pgcompile.formula.dimacs.numerals import complement, read_weight
from pgcompile.formula.dimacs.scan import DimacsScan
from pgcompile.formula.weights import Weight

# Each costs memory and no input, so a header alone could ask for gigabytes.
MAX_DEFAULT_WEIGHTS = 1 << 21


class FileWeights:
    """The weights that a file gives. There may be thousands, so they are handled in bulk."""

    def __init__(
        self, scan: DimacsScan, directives: Directives, header: DimacsHeader, num_vars: int
    ) -> None:
        self.header = header
        self.w_line: int = scan.first_w_line
        # Each entry is a literal, the word for its weight, and the line.
        self.entries: list[tuple[int, bytes, int]] = scan.weights
        self.only_w_lines = scan.w_lines == len(self.entries) and not directives.listed_weights
        self.entries += _listed_entries(directives.listed_weights, num_vars)
        self.given = self._read()

    def _read(self) -> dict[int, Weight]:
        given: dict[int, Weight] = {}
        known: dict[bytes, Weight] = {}
        for literal, word, line in self.entries:
            if (weight := known.get(word)) is None:
                try:
                    weight = known[word] = read_weight(word)
                except FormatError as error:
                    raise FormatError(f"line {line}: {error}") from None
            if given.setdefault(literal, weight) != weight:
                raise FormatError(
                    f"line {line}: literal {literal} already has another weight, on line "
                    f"{self._entry(literal)[2]}"
                )
        return given

    def reweigh(self, values: list[Weight]) -> None:
        """A weight line for a value of a distribution replaces its weight, as in `Formula`."""
        for literal, weight in self.given.items() if values else ():
            if 0 < literal <= len(values):
                values[literal - 1] = weight
            elif 0 < -literal <= len(values) and weight != 1:
                self._refuse(literal, "but a value of a distribution weighs 1 when false")

    def of_booleans(self, booleans: Ints, all_shown: bool) -> dict[int, Weight]:
        """Both weights of each shown Boolean variable that has any."""
        weights = self.given
        if weights and not all_shown:
            counted = set(booleans.tolist())
            weights = {key: weight for key, weight in weights.items() if abs(key) in counted}
        alone = weights.keys() - set(map(neg, weights))
        if not self.w_line:
            return weights | self._complements(alone, "its negation needs a weight too")
        if not self.only_w_lines and alone:
            raise FormatError(
                f"line {self.w_line}: 'w' lines and other weight lines disagree on what a missing "
                "weight means, so use one kind or weigh both literals"
            )
        if not self.only_w_lines or b"w" in self.header.kind or min(self.given) < 0:
            return weights | dict.fromkeys(map(neg, alone), 1)
        return self._by_cachet(weights, booleans)

    def _by_cachet(self, weights: dict[int, Weight], booleans: Ints) -> dict[int, Weight]:
        if len(booleans) - len(weights) > MAX_DEFAULT_WEIGHTS:
            raise FormatError(
                f"line {self.header.line}: a file with Cachet's weights may leave at most "
                f"{MAX_DEFAULT_WEIGHTS:,} variables without one"
            )
        unlisted = [variable for variable in booleans.tolist() if variable not in weights]
        free = {variable for variable, weight in weights.items() if weight == -1}
        return (
            weights
            | self._complements(weights.keys() - free, "use -1 for no weight")
            | dict.fromkeys(chain(free, map(neg, free)), 1)
            | dict.fromkeys(chain(unlisted, map(neg, unlisted)), 0.5)
        )

    def _complements(self, literals: set[int], remedy: str) -> dict[int, Weight]:
        others: dict[int, Weight] = {}
        known: dict[bytes, Weight] = {}
        for literal, word, _ in self.entries if literals else ():
            if literal in literals:
                if word not in known:
                    known[word] = complement(word) if 0 <= self.given[literal] <= 1 else -1
                if known[word] < 0:
                    self._refuse(literal, f"which is no probability, so {remedy}")
                others[-literal] = known[word]
        return others

    def _entry(self, literal: int) -> tuple[int, bytes, int]:
        return next(entry for entry in self.entries if entry[0] == literal)

    def _refuse(self, literal: int, cause: str) -> NoReturn:
        _, word, line = self._entry(literal)
        raise FormatError(f"line {line}: literal {literal} weighs {quoted(word)}, {cause}")


def _listed_entries(listed: list[tuple[bytes, int]], num_vars: int) -> list[tuple[int, bytes, int]]:
    """miniC2D lists the weights of 1, -1, 2, -2 and so on. Some files close the list with 0."""
    if len(listed) == 2 * num_vars + 1 and listed[-1][0] == b"0":
        listed = listed[:-1]
    if len(listed) not in (0, 2 * num_vars):
        raise FormatError(
            f"line {listed[0][1]}: {num_vars} variables need {2 * num_vars} weights, not "
            f"{len(listed)}"
        )
    return [
        ((at // 2 + 1) * (-1 if at % 2 else 1), word, line)
        for at, (word, line) in enumerate(listed)
    ]


def rounded_if_whole(weight: Weight) -> Weight:
    return float(weight) if type(weight) is int and abs(weight) <= 2**53 else weight
