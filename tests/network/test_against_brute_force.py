import pytest
from graphs import (
    component_probabilities,
    graphs,
    pair_reliabilities,
    probabilities,
    risks,
    supply_reliability,
)
from hypothesis import given, settings
from hypothesis import strategies as st

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.network.graph.snapshot import take_snapshot
from pgcompile.network.once import stream


def close(expected):
    return pytest.approx(expected, rel=1e-12, abs=1e-14)


def some_nodes(graph):
    return st.lists(st.sampled_from(list(graph)), min_size=1, unique=True)


def check(circuit, decision):
    circuit.check()
    assert circuit.is_decision or not decision


@given(graphs(), st.booleans())
def test_one_circuit_answers_every_pair(graph, decision):
    net = pg.compile_graph(graph, decision=decision)
    check(net.circuit, decision)
    for (source, target), expected in pair_reliabilities(graph).items():
        assert net.reliability(source, target) == close(expected)
        assert net.between(source, target).unreliability() == close(1 - expected)


@given(graphs(), st.booleans())
def test_one_call_answers_each_pair(graph, decision):
    for (source, target), expected in pair_reliabilities(graph).items():
        assert pg.reliability(graph, source, target, decision=decision) == close(expected)


@given(graphs())
def test_a_stream_of_the_unreduced_graph_gives_both_outcomes(graph):
    snapshot = take_snapshot(graph, "p")
    for (source, target), expected in pair_reliabilities(graph).items():
        assert stream(snapshot.graph, [source], [target], Budget()) == close(
            (expected, 1 - expected)
        )


@given(graphs(), st.data())
def test_an_update_gives_the_reliability_of_the_changed_graph(graph, data):
    sources, targets = data.draw(some_nodes(graph)), data.draw(some_nodes(graph))
    net = pg.compile_graph(graph, sources, targets)
    chances = {edge: data.draw(probabilities) for edge in graph.edges}
    expected = pair_reliabilities(graph, chances=chances)
    updated = net.with_probabilities(chances)
    assert updated.circuit is net.circuit
    for source in sources:
        for target in targets:
            assert updated.reliability(source, target) == close(expected[source, target])
            row = list(chances.values())
            assert net.reliability(source, target, row) == close(expected[source, target])


@settings(max_examples=200)
@given(graphs(max_nodes=5, max_edges=6), st.booleans(), st.data())
def test_nodes_and_groups_fail_too(graph, decision, data):
    options = data.draw(risks(graph))
    sources, targets = data.draw(some_nodes(graph)), data.draw(some_nodes(graph))
    net = pg.compile_graph(graph, sources, targets, decision=decision, **options)
    check(net.circuit, decision)
    chances = component_probabilities(graph, **options)
    assert dict(zip(net.components, net.probabilities, strict=True)) == chances
    assert list(net.components) == list(chances)
    expected = pair_reliabilities(graph, **options)
    for source in sources:
        for target in targets:
            assert net.reliability(source, target) == close(expected[source, target])


@settings(max_examples=200)
@given(graphs(max_edges=8), st.booleans(), st.data())
def test_the_first_terminal_reaches_all_the_others(graph, decision, data):
    options = data.draw(risks(graph, max_nodes=1, max_groups=1))
    terminals = data.draw(st.none() | some_nodes(graph))
    system = pg.compile_terminals(graph, terminals, decision=decision, **options)
    check(system.circuit, decision)
    listed = terminals or list(graph)
    expected = supply_reliability(graph, listed[:1], listed, **options)
    assert system.reliability() == close(expected)
    assert system.unreliability() == close(1 - expected)


@given(graphs(max_edges=7), st.data())
def test_any_source_may_supply_each_target(graph, data):
    options = data.draw(risks(graph, max_nodes=2, max_groups=1))
    sources, targets = data.draw(some_nodes(graph)), data.draw(some_nodes(graph))
    system = pg.compile_supply(graph, sources, targets, **options)
    system.circuit.check()
    assert system.reliability() == close(supply_reliability(graph, sources, targets, **options))
