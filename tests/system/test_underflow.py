"""An answer that is too small for a float says so, and a true zero does not."""

import math
import warnings
from concurrent.futures import ProcessPoolExecutor

import dask.array as da
import networkx as nx
import numpy as np
import pytest

import pgcompile as pg

# From node 0 to node 8, eight edges must all work in the one, and all fail in the other.
CHAIN = nx.path_graph(9)
BUNDLE = nx.MultiGraph([(0, 8)] * 8)
BUNDLE.add_edges_from((0, node) for node in range(1, 8))
CASES = [("reliability", CHAIN, lambda x: x), ("unreliability", BUNDLE, pg.failing)]


def calls(name, graph, stated, small):
    net = pg.compile_graph(graph, probability=stated(small))
    system = pg.compile_terminals(graph, [0, 8], probability=stated(small))
    batch = np.full((3, graph.size()), small)
    once = getattr(pg, name)
    return [
        lambda: once(graph, 0, 8, probability=stated(small)),
        lambda: once(graph, 0, 8, probability=stated(small), node_probability={0: 1.0}),
        lambda: once(graph, 0, 8, probability=stated((small, small / 2)), prior=(0.5, 0.5)),
        getattr(system, name),
        getattr(system, name),
        lambda: getattr(system, name)(stated(batch))[2],
        lambda: getattr(system, name)(stated(da.from_array(batch))).compute(scheduler="sync")[2],
        lambda: getattr(net, name)(0, 8),
        lambda: getattr(net, name)(0, 8),
        lambda: getattr(net, f"{name}_from")(0)[8],
        lambda: getattr(net, f"{name}_from")(8)[0],
        lambda: getattr(net, f"{name}_of_pairs")([(0, 8)])[0],
        lambda: getattr(net, f"{name}_matrix")()[0, list(graph).index(8)],
    ]


@pytest.mark.parametrize(("name", "graph", "stated"), CASES)
@pytest.mark.parametrize("small", [1e-100, 1e-39])
def test_an_underflow_warns_and_names_the_logarithm(name, graph, stated, small):
    for call in calls(name, graph, stated, small):
        with pytest.warns(UserWarning, match=f"underflowed.* log_{name}$"):
            answer = call()
        assert math.copysign(1, answer) == 1 and answer <= 2 * small**8
    system = pg.compile_terminals(graph, [0, 8], probability=stated(small))
    logarithm = getattr(system, f"log_{name}")
    assert logarithm() == pytest.approx(8 * math.log(small), rel=1e-14)
    assert logarithm(stated([[small] * graph.size()])) == pytest.approx([8 * math.log(small)])


@pytest.mark.parametrize(("name", "graph", "stated"), CASES)
@pytest.mark.parametrize("small", [0.0, -0.0])
def test_a_true_zero_does_not_warn(name, graph, stated, small):
    with warnings.catch_warnings(action="error"):
        for call in calls(name, graph, stated, small):
            assert repr(float(call())) == "0.0"


def test_a_true_zero_beside_an_underflow_does_not_warn():
    graph = nx.path_graph(9)
    chances = dict.fromkeys(graph.edges, 1e-100) | {(7, 8): 0.0}
    net = pg.compile_graph(graph, probability=chances)
    with warnings.catch_warnings(action="error"):
        assert pg.reliability(graph, 0, 8, probability=chances) == net.reliability(0, 8) == 0
        assert net.reliability_of_pairs([(0, 8)]) == net.reliability(0, 8, [net.probabilities]) == 0


def test_the_warning_comes_from_other_processes_too():
    system = pg.compile_terminals(CHAIN, probability=0.5)
    with ProcessPoolExecutor(1) as pool, pytest.warns(UserWarning, match="underflowed"):
        system.reliability(np.full((2, 8), 1e-100), executor=pool)


def test_a_negative_zero_in_an_array_is_no_underflow():
    net = pg.compile_graph(nx.path_graph(2), [0], [1], probability=0.5)
    with warnings.catch_warnings(action="error"):
        for given in (np.array([-0.0]), np.array([[-0.0]])):
            assert not np.signbit(net.reliability_matrix(given)).any()
            assert not np.signbit(net.reliability(0, 1, given)).any()


def test_a_polynomial_warns_too():
    polynomial = pg.compile_terminals(CHAIN, probability=0.5).polynomial()
    with pytest.warns(UserWarning, match="log_reliability"):
        assert polynomial(1e-100) == 0
    with warnings.catch_warnings(action="error"):
        assert polynomial(0.0) == polynomial.unreliability(1.0) == 0
