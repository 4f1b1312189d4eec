"""How the cells of a table name a component, in scenarios and in results."""

from typing import Any

from pgcompile._base.text import quoted
from pgcompile.cli.reading.labels import LabelFinder
from pgcompile.errors import FormatError
from pgcompile.network.files.options import listed
from pgcompile.system.inputs.components import Components, Group, Node


class ComponentFinder:
    """Finds an edge by its ends and its key, and any other component by its name alone."""

    def __init__(self, components: Components) -> None:
        edges = components.names[: components.edge_count]
        self._nodes = LabelFinder(
            dict.fromkeys(end for edge in edges for end in edge[:2]), "an end of any edge"
        )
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
    others = [
        [_label(name), *[None] * (len(columns) - 1)] for name in components.names[len(edges) :]
    ]
    return columns, [*map(list, edges), *others]
