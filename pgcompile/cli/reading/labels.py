"""From what the user typed to a label, or to an error with the closest ones."""

from collections.abc import Hashable, Iterable
from difflib import get_close_matches
from typing import Any

from pgcompile._base.text import as_typed, quoted
from pgcompile.errors import InvalidInput, UnknownLabel

SUGGESTIONS = 3


class LabelFinder:
    """A saved file's labels need not be text. They are typed as Python prints them."""

    def __init__(self, labels: Iterable[Hashable], description: str) -> None:
        self.all = list(labels)
        self._description = description
        self._by_text: dict[str, list[Hashable]] = {}
        for label in self.all:
            self._by_text.setdefault(str(label), []).append(label)

    def find(self, text: str, role: str) -> Any:
        found = self._matches(text)
        if not found:
            raise UnknownLabel(
                f"{role} {quoted(text)} is not {self._description}{self._hint(text)}"
            )
        if len(found) > 1:
            raise InvalidInput(
                f"{role} {quoted(text)} may be {found[0]!r} or {found[1]!r}, which only Python "
                "can tell apart"
            )
        return found[0]

    def find_all(self, texts: list[str] | None, role: str) -> list[Any]:
        """None stands for every label. Repeats count once."""
        if texts is None:
            return self.all
        return list(dict.fromkeys(self.find(text, role) for text in texts))

    def __contains__(self, text: str) -> bool:
        return bool(self._matches(text))

    def _matches(self, text: str) -> list[Hashable]:
        return self._by_text.get(text) or self._by_text.get(as_typed(text).strip(), [])

    def _hint(self, text: str) -> str:
        names: dict[str, list[str]] = {}
        for name in self._by_text:
            names.setdefault(name.casefold()[:200], []).append(name)
        typed = text.casefold()[:200]
        # A name with a blank that was not quoted arrives in pieces.
        longer = [key for key in names if typed in key.split() and key != typed]
        keys = dict.fromkeys(longer + get_close_matches(typed, names, SUGGESTIONS))
        if close := [name for key in keys for name in names[key]][:SUGGESTIONS]:
            return f": did you mean {' or '.join(map(quoted, close))}?"
        some = list(self._by_text)[:SUGGESTIONS]
        return f", which has names such as {', '.join(map(quoted, some))}" if some else ""
