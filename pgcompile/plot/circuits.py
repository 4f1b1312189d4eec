"""The picture of a small circuit, in layers from its root down."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from pgcompile.circuit.circuit import Circuit, contents_of
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, TRUE, Nodes
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.plot.style import AS_TEXT, INK, axes, size_in_points, text_of
from pgcompile.system.system import System, outcomes_of

MOST_PRODUCTS = 200
OR, AND, NOT = "\N{LOGICAL OR}", "\N{LOGICAL AND}", "\N{NOT SIGN}"
FILLS = {"or": "#A9D8F4", "and": "#F6CF7A", "leaf": "#F4F4F4"}
FONT_SIZE = 9
# Widths are in letters, and a layer is at least this many letters below the last.
INCHES_A_LETTER = 0.08
LAYER = 6.0
SWEEPS = 12


@dataclass(eq=False)
class _Gate:
    """A gate, a leaf, or a bend in a wire that passes a layer."""

    kind: str
    text: str = ""
    inputs: list["_Gate"] = field(default_factory=list)
    outputs: list["_Gate"] = field(default_factory=list)
    depth: int = 0
    x: float = 0.0

    @property
    def width(self) -> float:
        return 1.5 if self.kind == "bend" else max(len(self.text), 2) + 2.5


def circuit(
    circuit: Circuit | System, *, names: Mapping[int, Any] | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a circuit of up to 200 products, with its root at the top.

    Inner nodes are drawn once, and a leaf once for each of its uses.

    Parameters
    ----------
    circuit : Circuit or System
        A `Circuit` is true in the models of its formula, which for a network means failure. A
        `System` is drawn as the circuit that is true when it works, with its components as leaves.
    names : mapping from variable to text, optional
        For a `Circuit`. The default names are x1, x2 and so on.
    ax : matplotlib Axes, optional

    Examples
    --------
    >>> import pgcompile as pg
    >>> from pgcompile import plot
    >>> ax = plot.circuit(pg.compile_formula([[1, 2], [-1, 3]]), names={1: "rain"})
    """
    layers = _layers(_gates(*_drawn_circuit(circuit, names)))
    _arrange(layers)
    gates = [gate for layer in layers for gate in layer]
    left = min(gate.x - gate.width / 2 for gate in gates) - 1
    right = max(gate.x + gate.width / 2 for gate in gates) + 1
    # Flat wires would pass behind the gates beside their own.
    depth = max(LAYER * len(layers), (right - left) / 2)
    inches = INCHES_A_LETTER * np.array([right - left, depth])
    width, height = (inches * min(1, 16 / inches.max())).clip(1.5)
    ax = axes(ax, (width, height))
    ax.set(xlim=(left, right), ylim=(len(layers) - 0.5, -0.5))
    ax.set_axis_off()
    # The layout engine later widens new axes to fill their figure.
    size = FONT_SIZE * min(1, 1.25 * (np.array(size_in_points(ax)) / 72 / inches).min())
    wires = [[(g.x, g.depth), (each.x, each.depth)] for g in gates for each in g.inputs]
    ax.add_collection(LineCollection(wires, colors="#777777", linewidths=size / 10, gid="wires"))
    for gate in gates:
        if gate.kind != "bend":
            shape = "round,pad=0.25" if gate.kind == "leaf" else "circle,pad=0.2"
            box = {"boxstyle": shape, "fc": FILLS[gate.kind], "ec": INK, "lw": size / 18}
            style = {"ha": "center", "va": "center", "size": size, "color": INK, **AS_TEXT}
            ax.text(gate.x, gate.depth, gate.text, bbox=box, **style)
    return ax


def _drawn_circuit(subject: Any, names: Any) -> tuple[Nodes, int, Callable[[int], str]]:
    """The nodes, the root, and the text of a leaf by its number."""
    if isinstance(subject, System):
        if names is not None:
            raise InvalidInput("names= is for a Circuit: a System's leaves are its components")
        (nodes, works, _), components = outcomes_of(subject).structure, subject.components
        return nodes, works, lambda at: NOT * (at % 2) + _component(components[at // 2])
    if not isinstance(subject, Circuit):
        raise WrongType(
            "expected a Circuit or a System (such as network.between(s, t)), "
            f"not {type(subject).__name__}"
        )
    if not isinstance(names, Mapping | None):
        raise WrongType(f"names must map variables to text, not be a {type(names).__name__}")
    contents = contents_of(subject)

    def literal_text(leaf: int) -> str:
        literal = int(contents.leaves.literals[leaf])
        return NOT * (literal < 0) + text_of((names or {}).get(abs(literal), f"x{abs(literal)}"))

    return contents.nodes, contents.root, literal_text


def _component(name: Any) -> str:
    if isinstance(name, tuple):
        return text_of(f"{name[0]}\N{EN DASH}{name[1]}" + "".join(f" #{key}" for key in name[2:]))
    return f"e{name}" if isinstance(name, int) else text_of(name)


def _below(nodes: Nodes, root: int) -> list[int]:
    """The inner nodes that the root uses, in evaluation order."""
    found, stack, products = set(), [root], 0
    while stack:
        node = stack.pop()
        if node >= nodes.first and node not in found:
            found.add(node)
            left, right = nodes.factors(node)
            products += len(left)
            if products > MOST_PRODUCTS:
                raise InvalidInput(
                    f"a picture holds {MOST_PRODUCTS} products, and this circuit has more: "
                    "write_nnf exports a circuit of any size"
                )
            stack += [*left.tolist(), *right.tolist()]
    return sorted(found)


def _gates(nodes: Nodes, root: int, leaf_text: Callable[[int], str]) -> list[_Gate]:
    """The gates, each after its inputs. A sum or a product of one term is that term."""
    gates: list[_Gate] = []
    inner: dict[int, _Gate] = {}

    def joined(kind: str, text: str, inputs: list[_Gate]) -> _Gate:
        if len(inputs) == 1:
            return inputs[0]
        gates.append(_Gate(kind, text, inputs))
        return gates[-1]

    def gate_of(node: int) -> _Gate:
        if node in inner:
            return inner[node]
        constant = {FALSE: "false", TRUE: "true"}.get(node)
        return joined("leaf", constant or leaf_text(node - FIRST_LEAF), [])

    for node in _below(nodes, root):
        terms = ([factor for factor in term if factor != TRUE] for term in nodes.terms(node))
        products = [joined("and", AND, [*map(gate_of, term or [TRUE])]) for term in terms]
        inner[node] = joined("or", OR, products)
    gate_of(root)
    return gates


def _layers(gates: list[_Gate]) -> list[list[_Gate]]:
    """The gates by depth, with bends so that each wire joins one layer to the next."""
    for gate in reversed(gates):
        for each in gate.inputs:
            each.depth = max(each.depth, gate.depth + 1)
    layers = [[gates[-1]]]
    while True:
        # Wires to one gate share their bends.
        below: dict[_Gate, _Gate] = {}
        for gate in layers[-1]:
            for index, each in enumerate(gate.inputs):
                if each not in below:
                    passes = each.depth > len(layers)
                    below[each] = _Gate("bend", "", [each], depth=len(layers)) if passes else each
                gate.inputs[index] = below[each]
                below[each].outputs.append(gate)
        if not below:
            return layers
        layers.append(list(below.values()))


def _arrange(layers: list[list[_Gate]]) -> None:
    """Sweep down and up, moving each gate towards the mean of those that it is wired to."""
    for sweep in range(2 * SWEEPS + 1):
        upward = sweep % 2
        for layer in layers[:: -1 if upward else 1]:
            for gate in layer:
                wired = (gate.inputs if upward else None) or gate.outputs or [gate]
                gate.x = fmean(each.x for each in wired)
            layer.sort(key=lambda gate: gate.x)
            _separate(layer)
    for gate in layers[0]:
        gate.x = fmean(each.x for each in gate.inputs or [gate])


def _separate(layer: list[_Gate]) -> None:
    """Move overlapping gates apart, to the mean of pushing them right and pushing them left."""
    packed = np.cumsum([0, *((a.width + b.width) / 2 for a, b in pairwise(layer))])
    slack = np.array([gate.x for gate in layer]) - packed
    shifts = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    for gate, x in zip(layer, packed + shifts, strict=True):
        gate.x = float(x)
