# distutils: language = c++
# cython: infer_types=True
"""The series, parallel and pendant reductions, which leave a third of a power grid.

They work on probabilities, so they serve one answer and never a circuit. The time is linear.
"""

import cython
from cython.cimports.libc.float import DBL_EPSILON, DBL_MIN
from cython.cimports.libc.math import fabs
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.network.graph.structs import Chances, End, Vertex

from pgcompile._base.indices import check_indexable

NONE = cython.declare(cython.int, -1)


@cython.final
@cython.cclass
class Reduction:
    """Takes a graph's edges, and leaves fewer that join the source to the target as reliably.

    With `keep_digits`, edges in series stay apart if their product would underflow.
    """

    budget: Budget
    source: cython.int
    target: cython.int
    directed: cython.bint
    keep_digits: cython.bint
    vertices: vector[Vertex]
    ends: vector[End]
    chances: vector[Chances]
    alive: vector[cython.char]
    plain: vector[cython.char]
    # The plain edge from one vertex to another. The entries of a dropped vertex are never read.
    between: unordered_map[uint64_t, cython.int]

    def __init__(
        self,
        vertices: int,
        source: int,
        target: int,
        directed: bool,
        budget: Budget,
        *,
        keep_digits: bool = False,
    ) -> None:
        check_indexable(vertices, "nodes")
        self.budget = budget
        self.source, self.target, self.directed = source, target, directed
        self.keep_digits = keep_digits
        self.vertices.assign(cython.cast(cython.size_t, vertices), Vertex(0, NONE))

    def run(
        self,
        tails: list[int],
        heads: list[int],
        works: list[float],
        plain: list[bool] | None = None,
    ) -> None:
        """Call it once. Only a `plain` edge, which fails independently of others, is combined."""
        check_indexable(len(tails), "edges")
        self.between.reserve(len(tails))
        for edge in range(len(tails)):
            # The magnitude, or a probability of -0.0 would give that as the answer.
            chance: cython.double = fabs(works[edge])
            self.chances.push_back(Chances(chance, 1 - chance))
            self.ends.push_back(End(tails[edge], NONE, NONE))
            self.ends.push_back(End(heads[edge], NONE, NONE))
            is_plain: cython.bint = plain is None or plain[edge]
            self.plain.push_back(is_plain)
            self.alive.push_back(False)
            self._insert(edge)
        with cython.nogil:
            self._drop_vertices()

    def answer(self) -> float | None:
        """The reliability, if one of the two ends has no edge but to the other."""
        for vertex in (self.source, self.target):
            if self.vertices[vertex].degree == 0:
                return 0.0
            edge: cython.int = self.vertices[vertex].last >> 1
            tail, head = self.ends[2 * edge].vertex, self.ends[2 * edge + 1].vertex
            if self.vertices[vertex].degree == 1 and tail + head == self.source + self.target:
                return 0.0 if self.directed and tail == self.target else self._share(edge)
        return None

    def core(self) -> tuple[list[int], list[int], list[float]]:
        """The tails, heads and probabilities of the edges that are left.

        The source is now vertex 0, the target 1, and the others with an edge follow.
        """
        numbers = vector[cython.int]()
        numbers.resize(self.vertices.size())
        count: cython.int = 2
        for vertex in range(self.vertices.size()):
            if self.vertices[vertex].degree and vertex != self.source and vertex != self.target:
                numbers[vertex] = count
                count += 1
        numbers[self.source], numbers[self.target] = 0, 1
        tails, heads, probabilities = [], [], []
        for edge in range(self.alive.size()):
            if self.alive[edge]:
                tails.append(numbers[self.ends[2 * edge].vertex])
                heads.append(numbers[self.ends[2 * edge + 1].vertex])
                probabilities.append(self._share(edge))
        return tails, heads, probabilities

    def edges(self) -> tuple[list[int], list[int], list[int], list[float], list[float]]:
        """The edges that are left: their numbers, tails, heads, and chances to work and to fail."""
        left = [edge for edge in range(self.alive.size()) if self.alive[edge]]
        return (
            left,
            [self.ends[2 * edge].vertex for edge in left],
            [self.ends[2 * edge + 1].vertex for edge in left],
            [self.chances[edge].works for edge in left],
            [self.chances[edge].fails for edge in left],
        )

    @cython.cfunc
    def _share(self, edge: cython.int) -> cython.double:
        """The edge's probability, which is exactly 1 if it cannot fail."""
        return self.chances[edge].works / (self.chances[edge].works + self.chances[edge].fails)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _drop_vertices(self) -> cython.int:
        pending = vector[cython.int]()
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
                self._remove(last >> 1)
                if degree == 2:
                    self._remove(first >> 1)
            elif not self._join_in_series(first, last):
                continue
            pending.push_back(near)
            pending.push_back(far)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _join_in_series(self, first: cython.int, last: cython.int) -> cython.int:
        """Make one edge of those with these two ends, and return whether that could be done."""
        if self.directed and first & 1 == last & 1:
            return False
        if not (self.plain[first >> 1] and self.plain[last >> 1]):
            return False
        kept: cython.pointer[Chances] = cython.address(self.chances[first >> 1])
        other: Chances = self.chances[last >> 1]
        works: cython.double = _both(kept.works, other.works)
        if self.keep_digits and 0 < works < DBL_MIN:
            return False
        self._remove(first >> 1)
        self._remove(last >> 1)
        self.ends[first].vertex = self.ends[last ^ 1].vertex
        kept.fails = _either(kept.fails, kept.works, other.fails)
        kept.works = works
        self._insert(first >> 1)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _insert(self, edge: cython.int) -> cython.int:
        self.budget.poll(32)
        if self.ends[2 * edge].vertex == self.ends[2 * edge + 1].vertex:
            return 0
        if self.plain[edge]:
            found = self.between.insert(pair[uint64_t, cython.int](self._key(edge), edge))
            if not found.second:
                twin: cython.pointer[Chances] = cython.address(
                    self.chances[cython.operator.dereference(found.first).second]
                )
                twin.works = _either(twin.works, twin.fails, self.chances[edge].works)
                twin.fails = _both(twin.fails, self.chances[edge].fails)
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

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _remove(self, edge: cython.int) -> cython.int:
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
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _key(self, edge: cython.int) -> uint64_t:
        tail: uint64_t = self.ends[2 * edge].vertex
        head: uint64_t = self.ends[2 * edge + 1].vertex
        return tail << 32 | head if self.directed or tail < head else head << 32 | tail


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _both(one: cython.double, other: cython.double) -> cython.double:
    """What is possible stays so, even below the range of a double."""
    return max(one * other, DBL_MIN * DBL_EPSILON) if one > 0 and other > 0 else 0.0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _either(one: cython.double, not_one: cython.double, other: cython.double) -> cython.double:
    """Nothing is subtracted, so a tiny chance keeps its digits."""
    return min(1.0, one + not_one * other)
