"""Load anything that was saved. Reading trusts none of the entries."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from pgcompile._base.text import File, naming
from pgcompile.circuit.circuit import Circuit
from pgcompile.circuit.io.archive import Archive, read_archive
from pgcompile.circuit.io.saved import read_contents, require
from pgcompile.errors import FormatError
from pgcompile.network.network import Network
from pgcompile.network.pairs import Pairs
from pgcompile.system.inputs.components import Components, Group, Node
from pgcompile.system.inputs.labels import unpacked_label
from pgcompile.system.inputs.weights import paired
from pgcompile.system.system import System


def load(path: File) -> Any:
    """Read the `Circuit`, `Network` or `System` that `save` wrote, in linear time.

    No code from the file is run. `path` can also be a file that is open in binary mode.

    Raises
    ------
    FormatError
        If the file is truncated, altered, of a newer version, or no saved file at all.

    Examples
    --------
    >>> import io, networkx as nx, pgcompile as pg
    >>> file = io.BytesIO()
    >>> pg.compile_graph(nx.grid_2d_graph(2, 2), probability=0.5).save(file)
    >>> pg.load(io.BytesIO(file.getvalue())).reliability((0, 0), (1, 1))
    0.4375
    """
    with naming(path):
        archive = read_archive(path)
        kind = archive.value("kind", str)
        if kind not in ("circuit", "network", "system"):
            raise FormatError(f"the file holds an unknown kind of object, {kind[:40]!r}")
        circuit = Circuit(*read_contents(archive))
        if kind == "circuit":
            return circuit
        return (_read_network if kind == "network" else _read_system)(archive, circuit)


def _read_network(archive: Archive, circuit: Circuit) -> Network:
    sources, targets = _labels(archive, "sources"), _labels(archive, "targets")
    require(all(0 < len(ends) == len(set(ends)) for ends in (sources, targets)), "the ends")
    components, weights = _read_components(archive, circuit, [len(sources), len(targets)])
    formula = circuit._formula
    require(formula and len(formula._distribution_weights) >= 2 * len(components), "the clauses")
    return Network(circuit, components, weights, sources, targets)


def _read_system(archive: Archive, circuit: Circuit) -> System:
    counts, pair = archive.value("counts", list), archive.value("pair", list)
    require(len(counts) == len(pair) == 2 and {*map(type, counts + pair)} == {int}, "the ends")
    require(0 <= pair[0] < counts[0] and 0 <= pair[1] < counts[1], "the ends")
    components, weights = _read_components(archive, circuit, counts)
    outcomes = Pairs(circuit, (counts[0], counts[1])).outcomes(*pair)
    return System(circuit, components, weights, outcomes)


def _read_components(
    archive: Archive, circuit: Circuit, counts: list[int]
) -> tuple[Components, Any]:
    edges = _labels(archive, "edges")
    require(all(type(edge) is tuple and len(edge) in (2, 3) for edge in edges), "the edges")
    others = [_other(entry) for entry in _labels(archive, "others")]
    negated = _labels(archive, "negated")
    require({*negated} <= {name for name in others if type(name) is int}, "the negated events")
    components = Components(edges, others, archive.value("directed", bool), negated)
    works = archive.array("probabilities", np.float64)
    fails = 1 - works if archive.version == 1 else archive.array("failures", np.float64)
    require(len(works) == len(fails) == len(components), "the probabilities")
    weights = paired(works, fails)
    require(((weights >= 0) & (weights <= 1)).all(), "the probabilities")
    require((abs(works + fails - 1) < 1e-15).all(), "the probabilities")
    choices = len(components) + sum(count for count in counts if count > 1)
    widths = np.diff(circuit._leaves.choice_start)
    require(len(widths) == choices and (widths == 2).all(), "the leaves")
    require(circuit._complement not in (None, circuit._root), "the roots")
    return components, weights


def _other(entry: Any) -> Hashable:
    require(type(entry) is tuple and len(entry) == 2 and type(entry[0]) is str, "the components")
    kind, label = entry
    require(kind in ("node", "group") or (kind == "event" and type(label) is int), "the components")
    return label if kind == "event" else Node(label) if kind == "node" else Group(label)


def _labels(archive: Archive, name: str) -> tuple[Any, ...]:
    packed = archive.value(name, list)
    try:
        labels = tuple(map(unpacked_label, packed))
        hash(labels)
    except (ValueError, TypeError, LookupError, ArithmeticError):
        raise FormatError(f"the labels in {name!r} are malformed") from None
    return labels
