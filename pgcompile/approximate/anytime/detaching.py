# distutils: language = c++
"""Lower bounds from a branch decomposition that is too wide to compile.

The joins are those of the reach engine. But the probability of an unlikely state is moved to a
state with a vertex detached from its class, which can only make the graph less reliable. The vertex
that carries the least electric current from the source to the target is detached first.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.approximate.anytime.masses import (
    CUT_STATE,
    JOINED_STATE,
    Current,
    StateMasses,
)
from cython.cimports.pgcompile.compiler.reach.decomposition.decompose import Decomposition
from cython.cimports.pgcompile.compiler.reach.frontier.partitions import WIDE_SLOTS, WIDE_WORDS
from cython.cimports.pgcompile.compiler.reach.frontier.stack import FrontierStack
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import ENDS, NONE, SINK, SOURCE
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import cg

from pgcompile._base.arrays import Floats, Ints
from pgcompile.approximate.anytime.enclosure import Enclosure
from pgcompile.compiler.reach.engine import partitions
from pgcompile.system.inputs.weights import FAILS

# Detaching a vertex costs the net current that enters the subtree there. Currents that cancel count
# for this share, and each vertex costs a little besides, for the detours that no current shows.
CANCELLED_SHARE = cython.declare(cython.double, 0.1)
LEAST_COST = cython.declare(cython.double, 0.003)
CURRENT_TOLERANCE = 1e-7
MOST_ITERATIONS = 5000


class Detaching:
    """Bounds one pair in a graph whose edges are undirected and have no other guards.

    It can only be solved if it `fits`: no join may need more slots than a state has.
    """

    def __init__(self, links: Links, decomposition: Decomposition, budget: Budget) -> None:
        self.links = links
        self.decomposition = decomposition
        self.fits = not decomposition.order.empty() and decomposition.slots <= WIDE_SLOTS
        self.weights = links.leaves.weights.astype(float, copy=False)
        # A link without arcs stays a loop at SOURCE, which carries no current.
        tails, heads = np.zeros((2, len(links)), np.int32)
        failures = np.zeros(len(links))
        for index in range(links.links.size()):
            link = cython.address(links.links[index])
            if link.tail != NONE:
                tails[index], heads[index] = link.tail, link.head
            if link.own != NONE:
                failures[index] = self.weights[links.first_leaf[link.own] + FAILS]
        currents = _currents(tails, heads, failures, links.vertices, budget)
        self.currents = currents
        # The gross current in all the links at each vertex.
        self.gross = np.bincount(np.append(tails, heads), np.tile(abs(currents), 2))

    def solve(self, share: float, budget: Budget) -> tuple[Enclosure, int]:
        """Keep the states with at least this share of their subtree's mass. Count the steps too."""
        self.frontiers = FrontierStack(self.links, partitions.WidePartitions())
        stack: list[StateMasses] = []
        for entry in self.decomposition.order:
            subtree = StateMasses(budget)
            if entry == NONE:
                self._join(stack, subtree, share)
            else:
                self._link(entry, subtree)
            self.frontiers.push(subtree.states.count)
            stack.append(subtree)
        subtree.release()
        unjoined = subtree.masses[CUT_STATE] + subtree.open_mass()
        proved = Enclosure(least_works=subtree.masses[JOINED_STATE], most_fails=unjoined)
        return proved.widened(2 * subtree.steps).from_below(), subtree.steps

    def _link(self, index: cython.int, leaf: StateMasses) -> None:
        link = cython.address(self.links.links[index])
        self.frontiers.begin_link(link)
        self.frontiers.set_marks(0)
        key = cython.declare(uint64_t[WIDE_WORDS])
        for value in range(self.links.values(link.own)):
            weight: cython.double = 1.0
            if link.own != NONE:
                weight = self.weights[self.links.first_leaf[link.own] + value]
            self.frontiers.apply_link(link, value, key)
            leaf.add(key, 1, cython.address(weight), 1.0)
        for incidence in self.frontiers.parent.layout.slots:
            sign: cython.double = 1 if incidence.variable == link.tail else -1
            net: cython.double = sign * self.currents[index]
            leaf.currents.push_back(Current(net, fabs(net), 0))
        self._set_costs(leaf)

    def _join(self, stack: Any, parent: StateMasses, share: cython.double) -> None:
        inner: StateMasses = stack.pop(-1 if self.frontiers.begin_join() else -2)
        outer: StateMasses = stack.pop()
        self.frontiers.set_marks(0)
        algebra = self.frontiers.algebra
        parent.currents.assign(inner.currents.begin(), inner.currents.end())
        parent.currents.resize(algebra.parent.slots.size())
        for slot in range(ENDS, outer.currents.size()):
            if algebra.parent_slot[slot] != NONE:
                parent.currents[algebra.parent_slot[slot]].net += outer.currents[slot].net
                parent.currents[algebra.parent_slot[slot]].gross += outer.currents[slot].gross
        self._set_costs(parent)
        with cython.nogil:
            parent.join(inner, outer, algebra, share)
        inner.release()
        outer.release()

    def _set_costs(self, subtree: StateMasses) -> None:
        for slot in range(ENDS, subtree.currents.size()):
            vertex: cython.int = self.frontiers.parent.layout.slots[slot].variable
            current = cython.address(subtree.currents[slot])
            if vertex == NONE:
                current.net = current.gross = 0
                continue
            cancelled: cython.double = min(current.gross, self.gross[vertex] - current.gross)
            current.cost = fabs(current.net) + CANCELLED_SHARE * cancelled + LEAST_COST


def _currents(tails: Ints, heads: Ints, failures: Floats, vertices: int, budget: Budget) -> Floats:
    """The current in each edge when a unit flows from SOURCE to SINK."""
    # Conductances add up over a cut, as the logarithms of the failure probabilities do.
    conductances = -np.log(np.clip(failures, 1e-12, 0.999))
    matrix = csr_array((conductances, (tails, heads)), shape=(vertices, vertices))
    grounded = laplacian(matrix + matrix.T) + 1e-9 * eye_array(vertices)
    supply = np.zeros(vertices)
    supply[[SOURCE, SINK]] = 1, -1
    # A direct solver fills in on a wide graph, and cannot be stopped. Rough currents do no harm.
    voltages, _ = cg(
        grounded.tocsr(),
        supply,
        rtol=CURRENT_TOLERANCE,
        maxiter=MOST_ITERATIONS,
        M=diags_array(1 / grounded.diagonal()),
        callback=lambda _: budget.poll(8 * (len(tails) + vertices)),
    )
    return conductances * (voltages[tails] - voltages[heads])
