"""A network or a system as the entries of an archive."""

from collections.abc import Hashable, Iterable
from typing import Any

from pgcompile._base.text import File
from pgcompile.circuit.circuit import contents_of
from pgcompile.circuit.io.archive import write_archive
from pgcompile.circuit.io.saved import circuit_entries
from pgcompile.system.compiled import Compiled, components_of
from pgcompile.system.evaluate.outcomes import Outcomes
from pgcompile.system.inputs.components import Group, Node
from pgcompile.system.inputs.labels import packed_label


def save_network(
    network: Compiled, sources: Iterable[Hashable], targets: Iterable[Hashable], path: File
) -> None:
    ends = {"sources": _packed(sources), "targets": _packed(targets)}
    write_archive(_entries(network) | {"kind": "network"} | ends, path)


def save_system(system: Compiled, outcomes: Outcomes, path: File) -> None:
    ends = {"counts": outcomes.counts, "pair": outcomes.pair}
    write_archive(_entries(system) | {"kind": "system"} | ends, path)


def _entries(compiled: Compiled) -> dict[str, Any]:
    components = components_of(compiled)
    return circuit_entries(contents_of(compiled.circuit)) | {
        "probabilities": compiled.probabilities,
        "failures": compiled.failures,
        "directed": bool(components.directed),
        "edges": _packed(components.names[: components.edge_count]),
        "others": [_packed_other(name) for name in components.names[components.edge_count :]],
        "negated": [int(event) for event in components.negated],
    }


def _packed(labels: Iterable[Hashable]) -> list[Any]:
    return [packed_label(label) for label in labels]


def _packed_other(name: Any) -> Any:
    if isinstance(name, Node):
        return ["node", packed_label(name.label)]
    return ["group", packed_label(name.name)] if isinstance(name, Group) else ["event", name]
