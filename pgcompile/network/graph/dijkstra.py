# distutils: language = c++
"""Dijkstra's algorithm for shortest paths."""

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.views import FloatView
from cython.cimports.pgcompile.network.graph.adjacency import Adjacency, Neighbour
from cython.cimports.pgcompile.network.graph.dijkstra import NONE, Queued


class Dijkstra:
    """A workspace for many searches. Each is a `reset`, a `start_at` or several, and a `run`.

    Lengths go by edge, and are zero or more. An edge of infinite length cannot be passed.
    """

    def __init__(self, adjacency: Adjacency) -> None:
        self.adjacency = adjacency
        self.distance = vector[cython.double](adjacency.first.size() - 1)
        # The arc by which each vertex was reached, with the edge NONE at a start.
        self.previous = vector[Neighbour](self.distance.size())
        # The vertices that are as near as the last one visited. They need not pass the queue.
        self.nearest = vector[cython.int]()
        self.queue = priority_queue[Queued]()

    def edges_between(self, start: int, end: int, lengths: FloatView) -> list[int] | None:
        """The edges of a shortest path from `start` to `end`, last first, if there is a path."""
        self.reset()
        self.start_at(start)
        self.run(lengths, end)
        return self.edges_to(end)

    def edges_to(self, vertex: cython.int) -> list[int] | None:
        """The edges by which the last search reached `vertex`, last first, if it did."""
        if self.distance[vertex] == INFINITY:
            return None
        edges = []
        while self.previous[vertex].edge != NONE:
            edges.append(self.previous[vertex].edge)
            vertex = self.previous[vertex].vertex
        return edges

    def reset(self) -> None:
        self.distance.assign(self.distance.size(), INFINITY)
        self.nearest.clear()
        if not self.queue.empty():
            self.queue = priority_queue[Queued]()

    def start_at(self, vertex: cython.int) -> None:
        self.distance[vertex], self.previous[vertex] = 0.0, Neighbour(NONE, NONE)
        self.nearest.push_back(vertex)

    def run(self, lengths: FloatView, stop: cython.int) -> None:
        """Find the distance of `stop` and of all nearer vertices. With NONE, find all distances."""
        first, neighbours = self.adjacency.first.data(), self.adjacency.neighbours.data()
        distance = self.distance.data()
        while not (self.nearest.empty() and self.queue.empty()):
            if self.nearest.empty():
                vertex: cython.int = self.queue.top().item
                outdated: cython.bint = -self.queue.top().minus_distance > distance[vertex]
                self.queue.pop()
                if outdated:
                    continue
            else:
                vertex = self.nearest.back()
                self.nearest.pop_back()
            here: cython.double = distance[vertex]
            if stop != NONE and here >= distance[stop]:
                break
            for index in range(first[vertex], first[vertex + 1]):
                arc: Neighbour = neighbours[index]
                there: cython.double = here + lengths[arc.edge]
                if there < distance[arc.vertex]:
                    there = self.adjusted(there, arc)
                if there < distance[arc.vertex]:
                    distance[arc.vertex] = there
                    self.previous[arc.vertex] = Neighbour(vertex, arc.edge)
                    if there == here:
                        self.nearest.push_back(arc.vertex)
                    else:
                        self.queue.push(Queued(-there, arc.vertex))

    def adjusted(self, distance: cython.double, arc: Neighbour) -> cython.double:
        """A subclass may raise the `distance` that an arc offers, if it beats the best so far."""
        return distance
