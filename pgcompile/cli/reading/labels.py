"""From what the user typed to a node or a component, or to an error with the closest ones."""

from collections.abc import Hashable, Iterable
from difflib import get_close_matches
from typing import Any

from pgcompile._base.text import as_typed, quoted
from pgcompile.errors import FormatError, InvalidInput, UnknownLabel
from pgcompile.network.files.options import listed
from pgcompile.system.inputs.components import Components, Group, Node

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
            hint = self._hint(text)
            raise UnknownLabel(f"{role} {quoted(text)} is not {self._description}{hint}")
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


class ComponentFinder:
    """Finds an edge by its ends and its key, and any other component by its name alone."""

    def __init__(self, components: Components) -> None:
        edges = components.names[: components.edge_count]
        nodes = dict.fromkeys(end for edge in edges for end in edge[:2])
        self._nodes = LabelFinder(nodes, "an end of any edge")
        self._directed = components.directed
        self._edges: dict[tuple[Any, Any], list[tuple[str, int]]] = {}
        for position, (u, v, *key) in enumerate(edges):
            for ends in {(u, v)} if components.directed else {(u, v), (v, u)}:
                self._edges.setdefault(ends, []).append((str(key[0]) if key else "", position))
        self._others: dict[str, list[int]] = {}
        for position, name in enumerate(components.names[len(edges) :], len(edges)):
            self._others.setdefault(str(_label(name)), []).append(position)
        self._names = LabelFinder(self._others, "a node or a group that can fail")

    def find(self, source: str, target: str, key: str = "") -> int:
        if not target:
            return self._other(source)
        ends = self._nodes.find(source, "source"), self._nodes.find(target, "target")
        between = f"from {quoted(source)} to {quoted(target)}"
        if ends not in self._edges:
            reverse = self._directed and ends[::-1] in self._edges
            raise FormatError(f"no edge leads {between}" + ", only the other way" * reverse)
        bundle = self._edges[ends]
        found = [position for own, position in bundle if not key or own in ("", key)]
        if len(found) != 1:
            keys = listed([own for own, _ in bundle])
            raise FormatError(f"the edges {between} have the keys {keys}: give one in a column key")
        return found[0]

    def _other(self, name: str) -> int:
        if not self._others:
            raise FormatError("the target is missing; for a node to fail, pass --node-probability")
        first, *others = self._others[self._names.find(name, "without a target,")]
        if others:
            raise FormatError(f"several nodes or groups are named {quoted(name)}")
        return first


def _label(name: Any) -> Any:
    """What stands in the column `source` for a component that is no edge."""
    return name.label if isinstance(name, Node) else name.name if isinstance(name, Group) else name


def component_cells(components: Components) -> tuple[list[str], list[list[Any]]]:
    """The columns and the cells that name each component, as a table of scenarios would."""
    edges = components.names[: components.edge_count]
    columns = ["source", "target", "key"][: max(map(len, edges), default=2)]
    blanks = [None] * (len(columns) - 1)
    others = ([_label(name), *blanks] for name in components.names[len(edges) :])
    return columns, [*map(list, edges), *others]
