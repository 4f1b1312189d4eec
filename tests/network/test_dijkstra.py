"""The one search for shortest paths, judged by networkx."""

import pickle
from math import inf

import networkx as nx
import numpy as np
from graphs import graphs
from hypothesis import given
from hypothesis import strategies as st

from pgcompile.network.graph.adjacency import Adjacency, arcs_of
from pgcompile.network.graph.dijkstra import Dijkstra
from pgcompile.network.graph.snapshot import take_snapshot


@given(graphs(max_nodes=7, max_edges=16), st.data())
def test_paths_are_shortest_with_parallel_free_and_impassable_edges(G, data):
    snapshot = take_snapshot(G, "p")
    lengths = np.array([data.draw(st.sampled_from([0, 0, 1, 2, 5, inf])) for _ in G.edges], float)
    nx.set_edge_attributes(G, dict(zip(snapshot.edges, lengths, strict=True)), "length")
    adjacency = Adjacency(len(G), *arcs_of(snapshot.graph))
    search = Dijkstra(pickle.loads(pickle.dumps(adjacency)))
    expected = nx.floyd_warshall(G, weight="length")
    for start in G:
        for end in G:
            edges = search.edges_between(start, end, lengths)
            assert (inf if edges is None else lengths[edges].sum()) == expected[start][end]
            here = start
            for u, v, *_ in (snapshot.edges[edge] for edge in reversed(edges or [])):
                assert here == u or (here == v and not G.is_directed())
                here = u + v - here
            assert edges is None or here == end
