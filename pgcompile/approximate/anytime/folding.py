"""Lower bounds from a plan that is too wide to compile, by keeping only its heavy states."""

from contextlib import closing
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.sparse import diags_array, eye_array
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import cg

from pgcompile._base.arrays import Floats, Ints
from pgcompile._base.limits import Budget
from pgcompile.approximate.anytime.enclosure import Enclosure
from pgcompile.approximate.anytime.states import MOST_SLOTS, StateMasses
from pgcompile.approximate.pair import Pair

# A vertex is worth the net current that enters the part there. Currents that cancel count for this
# share, and each vertex has a little worth besides, for the detours that no current shows.
CANCELLED_SHARE = 0.1
LEAST_WORTH = 0.003
CURRENT_TOLERANCE = 1e-7
MOST_ITERATIONS = 5000


class Link(NamedTuple):
    edge: int
    block: int
    worth: list[float]


class Join(NamedTuple):
    """The top two parts become one, in the slots of the wider. The other moves to `slots`."""

    top_moves: bool
    slots: Ints
    staying: int
    closed: int
    worth: list[float]


@dataclass
class _Port:
    """A vertex on a boundary, with its edges inside and the net and gross current in them."""

    slot: int
    edges: int
    net: float
    gross: float


class Folding:
    """A plan for a pair whose edges are undirected and have no other guards.

    `order` is the plan in postfix form, as `Job.order` gives it. It `fits` if no join needs more
    slots than a state has.
    """

    def __init__(self, pair: Pair, order: list[int | None], budget: Budget | None = None) -> None:
        self._pair = pair
        self._ends = {pair.source: 0, pair.target: 1}
        edges = np.array([edge for edge in order if edge is not None and edge >= 0], dtype=int)
        ends = np.append(pair.tails[edges], pair.heads[edges])
        currents = _currents(pair, budget or Budget())
        self._currents = currents.tolist()
        self._degrees = np.bincount(ends, minlength=pair.vertices).tolist()
        self._gross = np.bincount(ends, np.tile(abs(currents[edges]), 2), pair.vertices).tolist()
        self._program: list[Link | Join] = []
        self.fits = bool(order)
        stack: list[dict[int, _Port]] = []
        for edge in order:
            stack.append(self._join(stack.pop(), stack.pop()) if edge is None else self._link(edge))
            if not self.fits:
                break

    def solve(self, light: float, budget: Budget) -> tuple[Enclosure, int]:
        """Fold the states with less than the share `light` of their part. Also count the steps."""
        works, fails = self._pair.probabilities, self._pair.failures
        stack: list[StateMasses] = []
        for step in self._program:
            part = StateMasses(step.worth, budget)
            if isinstance(step, Join):
                with closing(stack.pop()) as top, closing(stack.pop()) as below:
                    (top if step.top_moves else below).move(step.slots)
                    inner, outer = (top, below) if len(top) > len(below) else (below, top)
                    part.join(inner, outer, step.staying, step.closed, light)
            elif step.edge < 0:
                part.add(0, 1.0)
            else:
                part.add(step.block, works[step.edge])
                part.add(0, fails[step.edge])
            stack.append(part)
        with closing(stack.pop()) as root:
            proved = Enclosure(least_works=root.joined, most_fails=root.unjoined())
            return proved.widened(2 * root.steps).from_below(), root.steps

    def _link(self, edge: int) -> dict[int, _Port]:
        ports = {}
        if edge >= 0:
            current = self._currents[edge]
            for slot, ends, sign in ((2, self._pair.tails, 1), (3, self._pair.heads, -1)):
                vertex = int(ends[edge])
                ports[vertex] = _Port(self._ends.get(vertex, slot), 1, sign * current, abs(current))
        self._program.append(Link(edge, _mask(ports), self._worth(ports)))
        return ports

    def _join(self, top: dict[int, _Port], below: dict[int, _Port]) -> dict[int, _Port]:
        ports, moving = (below, top) if len(top) <= len(below) else (top, below)
        taken = _mask(ports)
        free = (slot for slot in count(2) if not taken >> slot & 1)
        slots = [-1] * MOST_SLOTS
        for vertex, port in moving.items():
            if vertex not in ports:
                slot = port.slot if vertex in self._ends else next(free)
                ports[vertex] = _Port(slot, 0, 0.0, 0.0)
            joint = ports[vertex]
            joint.edges += port.edges
            joint.net += port.net
            joint.gross += port.gross
            slots[port.slot] = joint.slot
        if max(slots) >= MOST_SLOTS:
            self.fits = False
            return ports
        finished = [vertex for vertex, port in ports.items() if port.edges == self._degrees[vertex]]
        closed = sum(1 << self._ends[vertex] for vertex in finished if vertex in self._ends)
        ports = {v: port for v, port in ports.items() if v in self._ends or v not in finished}
        moves = np.array(slots, np.int32)
        self._program.append(Join(moving is top, moves, _mask(ports), closed, self._worth(ports)))
        return ports

    def _worth(self, ports: dict[int, _Port]) -> list[float]:
        worth = [0.0] * MOST_SLOTS
        for vertex, port in ports.items():
            smaller = min(port.gross, self._gross[vertex] - port.gross)
            worth[port.slot] = abs(port.net) + CANCELLED_SHARE * smaller + LEAST_WORTH
        return worth


def _mask(ports: dict[int, _Port]) -> int:
    return sum(1 << port.slot for port in ports.values())


def _currents(pair: Pair, budget: Budget) -> Floats:
    """The current in each edge when a unit flows from the source to the target."""
    # Conductances add up over a cut, as the logarithms of the failure probabilities do.
    conductances = -np.log(np.clip(pair.failures, 1e-12, 0.999))
    matrix = pair.matrix(conductances)
    grounded = laplacian(matrix + matrix.T) + 1e-9 * eye_array(pair.vertices)
    supply = np.zeros(pair.vertices)
    supply[[pair.source, pair.target]] = 1, -1
    # A direct solver fills in on a wide graph, and cannot be stopped. Rough currents do no harm.
    voltages, _ = cg(
        grounded.tocsr(),
        supply,
        rtol=CURRENT_TOLERANCE,
        maxiter=MOST_ITERATIONS,
        M=diags_array(1 / grounded.diagonal()),
        callback=lambda _: budget.poll(8 * (len(pair) + pair.vertices)),
    )
    return conductances * (voltages[pair.tails] - voltages[pair.heads])
