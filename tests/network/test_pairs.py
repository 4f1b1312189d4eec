import networkx as nx
import numpy as np
import pytest
from graphs import bridge, graphs, lattice, pair_reliabilities, risks
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import DATA, rows

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.circuit.nodes import Nodes
from pgcompile.circuit.pairs.backward import evaluate_lines
from pgcompile.circuit.pairs.forward import evaluate_pair
from pgcompile.circuit.pairs.layers import LayeredCircuit


def close(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


def some_nodes(graph):
    return st.none() | st.lists(st.sampled_from(list(graph)), min_size=1, unique=True)


@settings(max_examples=150)
@given(graphs(max_nodes=10, max_edges=6), st.booleans(), st.data())
def test_lines_matrices_and_lists_agree_with_enumeration(graph, decision, data):
    options = data.draw(risks(graph, max_nodes=1, max_groups=1))
    sources, targets = data.draw(some_nodes(graph)), data.draw(some_nodes(graph))
    net = pg.compile_graph(graph, sources, targets, decision=decision, **options)
    expected = pair_reliabilities(graph, **options)
    matrix = np.array([[expected[s, t] for t in net.targets] for s in net.sources])
    assert net.reliability_matrix() == close(matrix)
    for source in net.sources:
        assert net.reliability_from(source) == close({t: expected[source, t] for t in net.targets})
    pair = st.tuples(st.sampled_from(net.sources), st.sampled_from(net.targets))
    pairs = data.draw(st.lists(pair, max_size=30))
    assert net.reliability_of_pairs(pairs).tolist() == close([expected[p] for p in pairs])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("ends", [(None, None), (None, "1_2"), ("1_2", None)])
def test_a_matrix_agrees_with_circuits_for_single_pairs(directed, ends):
    graph = lattice(4, 4).to_directed() if directed else lattice(4, 5)
    random = np.random.default_rng(1)
    graph.remove_edges_from([edge for edge in list(graph.edges) if random.random() < 0.15])
    nx.set_edge_attributes(graph, {edge: random.random() for edge in graph.edges}, "p")
    nodes = {"node_probability": {"1_1": 0.5, "2_2": 0.75}}
    net = pg.compile_graph(graph, *ends, **nodes)
    matrix = net.reliability_matrix()
    for _ in range(20):
        row, column = random.integers(matrix.shape)
        pair = net.sources[row], net.targets[column]
        expected = pg.reliability(graph, *pair, **nodes)
        assert [matrix[row, column], net.reliability(*pair)] == close([expected] * 2)


def test_more_nodes_side_by_side_than_a_layer_holds():
    # A source's mark times an edge, in 70,000 copies that the two roots then add up.
    copies, source, other, works, fails = 70_000, 4, 6, 2, 3
    left = np.repeat([works, fails], copies // 2)
    right = np.tile([source, other], copies // 2)
    nodes = Nodes(
        8,
        np.r_[: copies + 1, copies + copies // 2, 2 * copies].astype(np.uint32),
        np.r_[left, 8 : 8 + copies].astype(np.uint32),
        np.r_[right, [1] * copies].astype(np.uint32),
    )
    budget = Budget()
    layers = LayeredCircuit(nodes, [8 + copies, 9 + copies], 2, 0, budget)
    inputs = layers.unmarked.run(np.array([0.25, 0.75]), budget)
    expected = [0.25 * copies / 4, 0.75 * copies / 4]
    assert evaluate_pair(layers, inputs, [1], budget) == expected
    assert evaluate_lines(layers, inputs, [[]], False, budget).tolist() == [[expected] * 2]


def test_a_batch_adds_a_first_axis():
    net = pg.compile_graph(lattice(2, 4), ["0_0", "1_1", "1_3"])
    batch = np.random.default_rng(0).random((5, len(net.components)))
    expected = np.array(
        [[net.reliability(s, t, batch) for t in net.targets] for s in net.sources]
    ).transpose(2, 0, 1)
    assert net.reliability_matrix(batch) == close(expected)
    assert net.reliability_from("1_1", batch)["0_1"] == close(expected[:, 1, 1])
    pairs = [("1_3", "0_0"), ("0_0", "0_1")]
    assert net.reliability_of_pairs(pairs, batch) == close(expected[:, [2, 0], [0, 1]])
    assert net.reliability_matrix(batch[:0]).shape == (0, 3, 8)
    assert net.reliability_of_pairs([], batch).shape == (5, 0)


def test_a_node_reaches_itself_with_exactly_one():
    net = pg.compile_graph(lattice(3, 4, 0.37))
    assert net.reliability_matrix().diagonal().tolist() == [1.0] * 12


def test_kept_results_follow_the_probabilities_and_belong_to_the_caller():
    net = pg.compile_graph(bridge(0.5))
    net.reliability_from("s")["t"] = 7
    assert net.reliability_from("s")["t"] == 0.5
    row = np.full(5, 0.5)
    assert net.reliability("s", "t", row) == net.reliability_from("s", row)["t"] == 0.5
    row[:] = 0.9
    assert net.reliability("s", "t", row) == close(0.97848)
    assert net.reliability_from("s", row)["t"] == close(0.97848)
    assert net.with_probabilities(1).reliability_from("s")["t"] == 1


def test_underflow_ends_at_zero():
    net = pg.compile_graph(nx.path_graph(1500), 0, probability=0.6)
    with pytest.warns(UserWarning, match="underflowed"):
        line = net.reliability_from(0)
    assert line[1300] == pytest.approx(0.6**1300, rel=1e-11, abs=0)
    with pytest.warns(UserWarning, match="underflowed"):
        assert line[1499] == net.reliability(0, 1499) == 0
    assert net.between(0, 1499).log_reliability() == close(1499 * np.log(0.6))


@pytest.mark.parametrize("pairs", [["st"], ("s", "t"), [("s", "a", "t")], [{"s", "t"}], 3, [3]])
def test_what_is_no_list_of_pairs_is_refused(pairs):
    with pytest.raises(TypeError, match=r"\(source, target\)"):
        pg.compile_graph(bridge(0.5)).reliability_of_pairs(pairs)


def test_an_unknown_end_is_named():
    net = pg.compile_graph(bridge(0.5), ["s", "a"])
    with pytest.raises(pg.UnknownLabel, match="source 't'"):
        net.reliability_from("t")
    with pytest.raises(pg.UnknownLabel, match="target 'z'"):
        net.reliability_of_pairs([("s", "z")])


@pytest.mark.parametrize("row", rows("networks", lambda row: "us_Texas" in row.values()))
def test_the_matrix_of_a_real_grid_is_symmetric_and_has_the_known_answer(row):
    net = pg.compile_graph(pg.read_graph(DATA / "gridkit" / "us_Texas.pg"))
    matrix = net.reliability_matrix(threads=3)
    np.testing.assert_allclose(matrix, matrix.T, rtol=1e-12)
    assert np.array_equal(matrix, net.reliability_matrix(threads=1))
    at = net.sources.index(row["source"]), net.targets.index(row["target"])
    assert matrix[at] == pytest.approx(float(row["reliability"]), rel=1e-10)
