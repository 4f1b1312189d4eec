# distutils: language = c++
"""The series, parallel and pendant reductions, which leave a third of a power grid.

They work on probabilities, so they serve one answer and never a circuit. The time is linear.
"""

from typing import Any

import cython
from cython.cimports.libc.float import DBL_EPSILON, DBL_MIN
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.vectors import floats_of, ints_of, to_array
from cython.cimports.pgcompile.network.graph.reduction import EdgeWeights, End, Vertex

from pgcompile._base.arrays import Ints
from pgcompile._base.indices import check_indexable
from pgcompile.network.graph.graph import Graph

NONE = cython.declare(cython.int, -1)


class Reduction:
    """Leaves fewer edges of a graph, which join the source to the target as reliably.

    An edge with guards is never combined with another, and no vertex may have a guard. With
    `keep_digits`, edges in series stay apart if their product would underflow.
    """

    def __init__(
        self, graph: Graph, source: int, target: int, budget: Budget, keep_digits: bool = False
    ) -> None:
        edges: cython.size_t = len(graph.tails)
        check_indexable(max(graph.vertices, edges), "nodes or edges")
        self.budget = budget
        self.source, self.target, self.directed = source, target, graph.directed
        self.keep_digits = keep_digits
        self.vertices = vector[Vertex](cython.cast(cython.size_t, graph.vertices), Vertex(0, NONE))
        self.alive, self.guarded = vector[cython.char](edges), vector[cython.char](edges)
        self.chances, self.ends = vector[EdgeWeights](edges), vector[End](2 * edges)
        # The unguarded edge between two vertices. The entries of a dropped vertex are never read.
        self.between = unordered_map[uint64_t, cython.int]()
        self.between.reserve(edges)
        for edge in graph.edge_guards[:, 0].tolist() if len(graph.edge_guards) else ():
            self.guarded[edge] = True
        self.load(ints_of(graph.tails), ints_of(graph.heads), floats_of(graph.weights))
        with cython.nogil:
            self.drop_vertices()

    def outcomes(self) -> tuple[float, float] | None:
        """The chances of working and of failing, if one of the two ends has no other neighbour."""
        if self.source == self.target:
            return 1.0, 0.0
        for vertex in (self.source, self.target):
            if self.vertices[vertex].degree == 0:
                return 0.0, 1.0
            edge: cython.int = self.vertices[vertex].last >> 1
            tail, head = self.ends[2 * edge].vertex, self.ends[2 * edge + 1].vertex
            if self.vertices[vertex].degree == 1 and tail + head == self.source + self.target:
                if self.directed and tail == self.target:
                    return 0.0, 1.0
                # Dividing makes the answer exactly 1 if the edge cannot fail.
                works, fails = self.chances[edge].works, self.chances[edge].fails
                return works / (works + fails), fails / (works + fails)
        return None

    def core(self) -> Graph:
        """The edges that are left. The source is now vertex 0, and the target vertex 1."""
        numbers = vector[cython.int]()
        numbers.resize(self.vertices.size())
        count: cython.int = 2
        for vertex in range(self.vertices.size()):
            if self.vertices[vertex].degree and vertex != self.source and vertex != self.target:
                numbers[vertex] = count
                count += 1
        numbers[self.source], numbers[self.target] = 0, 1
        return self.left(numbers, count)

    def in_place(self) -> tuple[Ints, Graph]:
        """The old numbers of the edges that are left, and those edges on the old vertices."""
        numbers = vector[cython.int]()
        edges = vector[cython.int]()
        for vertex in range(self.vertices.size()):
            numbers.push_back(vertex)
        for edge in range(self.alive.size()):
            if self.alive[edge]:
                edges.push_back(edge)
        return to_array(edges), self.left(numbers, numbers.size())

    def load(self, tails: Any, heads: Any, weights: Any) -> None:
        for edge in range(self.alive.size()):
            self.chances[edge] = EdgeWeights(weights[2 * edge], weights[2 * edge + 1])
            self.ends[2 * edge].vertex, self.ends[2 * edge + 1].vertex = tails[edge], heads[edge]
            self.insert(edge)

    def left(self, numbers: Any, count: cython.int) -> Any:
        tails = vector[cython.int]()
        heads = vector[cython.int]()
        weights = vector[cython.double]()
        for edge in range(self.alive.size()):
            if self.alive[edge]:
                tails.push_back(numbers[self.ends[2 * edge].vertex])
                heads.push_back(numbers[self.ends[2 * edge + 1].vertex])
                weights.push_back(self.chances[edge].works)
                weights.push_back(self.chances[edge].fails)
        return Graph(count, self.directed, to_array(tails), to_array(heads), to_array(weights))

    def drop_vertices(self) -> None:
        pending = vector[cython.int]()
        pending.reserve(self.vertices.size() + 1)
        for index in range(self.vertices.size()):
            pending.push_back(index)
        while not pending.empty():
            vertex: cython.int = pending.back()
            pending.pop_back()
            degree: cython.int = self.vertices[vertex].degree
            if vertex == self.source or vertex == self.target or not 1 <= degree <= 2:
                continue
            last: cython.int = self.vertices[vertex].last
            first: cython.int = self.ends[last].earlier if degree == 2 else last
            near: cython.int = self.ends[first ^ 1].vertex
            far: cython.int = self.ends[last ^ 1].vertex
            if near == far:
                self.remove(last >> 1)
                if degree == 2:
                    self.remove(first >> 1)
            elif not self.join_in_series(first, last):
                continue
            pending.push_back(near)
            pending.push_back(far)

    def join_in_series(self, first: cython.int, last: cython.int) -> cython.int:
        """Make one edge of those with these two ends, and return whether that could be done."""
        if self.directed and first & 1 == last & 1:
            return False
        if self.guarded[first >> 1] or self.guarded[last >> 1]:
            return False
        kept: cython.pointer[EdgeWeights] = cython.address(self.chances[first >> 1])
        other: EdgeWeights = self.chances[last >> 1]
        works: cython.double = both(kept.works, other.works)
        if self.keep_digits and 0 < works < DBL_MIN:
            return False
        self.remove(first >> 1)
        self.remove(last >> 1)
        self.ends[first].vertex = self.ends[last ^ 1].vertex
        kept.fails = either(kept.fails, kept.works, other.fails)
        kept.works = works
        self.insert(first >> 1)
        return True

    def insert(self, edge: cython.int) -> cython.int:
        self.budget.poll(32)
        if self.ends[2 * edge].vertex == self.ends[2 * edge + 1].vertex:
            return 0
        if not self.guarded[edge]:
            found = self.between.insert(pair[uint64_t, cython.int](self.key(edge), edge))
            if not found.second:
                twin: cython.pointer[EdgeWeights] = cython.address(
                    self.chances[cython.operator.dereference(found.first).second]
                )
                twin.works = either(twin.works, twin.fails, self.chances[edge].works)
                twin.fails = both(twin.fails, self.chances[edge].fails)
                return 0
        self.alive[edge] = True
        for end in range(2 * edge, 2 * edge + 2):
            vertex: cython.pointer[Vertex] = cython.address(self.vertices[self.ends[end].vertex])
            self.ends[end].earlier, self.ends[end].later = vertex.last, NONE
            if vertex.last != NONE:
                self.ends[vertex.last].later = end
            vertex.last = end
            vertex.degree += 1
        return 0

    def remove(self, edge: cython.int) -> None:
        self.budget.poll(32)
        self.alive[edge] = False
        for index in range(2 * edge, 2 * edge + 2):
            end: End = self.ends[index]
            self.vertices[end.vertex].degree -= 1
            if end.earlier != NONE:
                self.ends[end.earlier].later = end.later
            if end.later != NONE:
                self.ends[end.later].earlier = end.earlier
            else:
                self.vertices[end.vertex].last = end.earlier

    def key(self, edge: cython.int) -> uint64_t:
        tail: uint64_t = self.ends[2 * edge].vertex
        head: uint64_t = self.ends[2 * edge + 1].vertex
        return tail << 32 | head if self.directed or tail < head else head << 32 | tail


def both(one: cython.double, other: cython.double) -> cython.double:
    """What is possible stays so, even below the range of a double."""
    return max(one * other, DBL_MIN * DBL_EPSILON) if one > 0 and other > 0 else 0.0


def either(one: cython.double, not_one: cython.double, other: cython.double) -> cython.double:
    """Nothing is subtracted, so a tiny chance keeps its digits."""
    return min(1.0, one + not_one * other)
