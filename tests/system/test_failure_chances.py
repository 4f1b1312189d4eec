"""A chance of failing of 1e-20 keeps its digits in every form, and through every query."""

import copy
import io
import json
import math
import pickle
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal, localcontext
from fractions import Fraction

import dask.array as da
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from exact import twelve_digits, unreliability
from graphs import BRIDGE_EDGES, bridge, graphs, risks
from hypothesis import given, settings
from hypothesis import strategies as st

import pgcompile as pg
from pgcompile.system.inputs.weights import as_probability

Q = np.array([1e-20, 2e-20, 3e-20, 5e-20, 7e-20])
BY_EDGE = dict(zip(BRIDGE_EDGES, Q.tolist(), strict=True))
EXACT = unreliability(bridge(0), "s", "t", BY_EDGE)
EXPECTED = twelve_digits(float(EXACT))
# Down for 8760 q hours a year, which is a share of q / (1 + q).
RATES, HOURS = 876 * Q, 10


def with_attributes(**values):
    graph = bridge(0.5)
    for name, column in values.items():
        nx.set_edge_attributes(graph, dict(zip(BRIDGE_EDGES, column, strict=True)), name)
    return graph


def decimals():
    with localcontext(prec=60):
        return [1 - Decimal(repr(q)) for q in Q.tolist()]


EACH = {
    "failing": [pg.failing(q) for q in Q],
    "fractions": [1 - Fraction(q) for q in Q],
    "decimals": decimals(),
    "failing fractions": [pg.failing(Fraction(q)) for q in Q],
    "repairable": [pg.repairable(rate, HOURS) for rate in RATES],
    "as read from a file": [as_probability(1.0, q) for q in Q.tolist()],
}


@pytest.fixture(scope="module")
def net():
    return pg.compile_graph(bridge(0.5))


@pytest.fixture(scope="module")
def system():
    return pg.compile_terminals(bridge(0.5), ["s", "t"])


@pytest.mark.parametrize(
    "probability",
    [
        pg.failing("q"),
        pg.failing(BY_EDGE),
        pg.failing(lambda u, v, data: data["q"]),
        pg.failing(pg.failing(pg.failing("q"))),
        pg.repairable("rate", "hours"),
        pg.repairable("rate", HOURS),
        pg.repairable(dict(zip(BRIDGE_EDGES, RATES, strict=True)), lambda u, v, data: HOURS),
        *(dict(zip(BRIDGE_EDGES, values, strict=True)) for values in EACH.values()),
    ],
)
def test_every_form_of_an_edge_probability_keeps_its_digits(probability):
    graph = with_attributes(q=Q, rate=RATES, hours=[HOURS] * 5)
    assert pg.unreliability(graph, "s", "t", probability=probability) == EXPECTED
    assert pg.unreliability(graph, "s", "t", probability=probability, decision=True) == EXPECTED
    net = pg.compile_graph(graph, probability=probability)
    assert net.unreliability("s", "t") == EXPECTED
    assert net.failures == twelve_digits(Q) and net.probabilities.tolist() == [1.0] * 5


@pytest.mark.parametrize(
    "update",
    [
        pg.failing(Q),
        pg.failing(Q[::-1].copy()[::-1]),
        pg.failing(Q.tolist()),
        pg.failing(BY_EDGE),
        pg.failing(pd.Series(BY_EDGE).iloc[::-1]),
        pg.repairable(RATES, HOURS),
        pg.repairable(HOURS, dict(zip(BRIDGE_EDGES, RATES, strict=True))),
        *EACH.values(),
        *(dict(zip(BRIDGE_EDGES, values, strict=True)) for values in EACH.values()),
    ],
)
def test_every_form_of_an_update_keeps_its_digits(net, system, update):
    assert system.unreliability(update) == EXPECTED
    assert net.unreliability("s", "t", update) == EXPECTED
    assert net.with_probabilities(update).between("s", "t").unreliability() == EXPECTED


def frame(rows):
    return pd.DataFrame(rows, columns=pd.Index(BRIDGE_EDGES, tupleize_cols=False)).iloc[:, ::-1]


TILED = np.tile(Q, (20, 1))
BATCHES = {
    "failing": pg.failing(TILED),
    "frame": pg.failing(frame(TILED)),
    "rates": pg.repairable(876 * TILED, HOURS),
    "both": pg.repairable(876 * TILED, np.full((20, 5), HOURS)),
    "frame of rates": pg.repairable(frame(876 * TILED), HOURS),
    "lazy": pg.failing(da.from_array(TILED, (7, 2))),
    "lazy rates": pg.repairable(da.from_array(876 * TILED, (7, 2)), HOURS),
    "lazy both": pg.repairable(da.from_array(876 * TILED, 7), da.full((20, 5), HOURS, chunks=3)),
    "lazy fractions": da.from_array(np.array([EACH["fractions"]] * 20), (7, 5)),
    "lazy failing fractions": pg.failing(da.from_array(np.tile([*map(Fraction, Q)], (20, 1)), 5)),
    **{f"lists of {name}": [values] * 20 for name, values in EACH.items()},
}


@pytest.mark.parametrize("name", BATCHES)
def test_every_form_of_a_batch_keeps_its_digits(net, system, name):
    batch = BATCHES[name]
    answers = [
        system.unreliability(batch),
        net.unreliability("s", "t", batch),
        net.unreliability_from("s", batch)["t"],
        net.unreliability_matrix(batch)[:, 0, 3],
        net.unreliability_of_pairs([("s", "t")], batch)[:, 0],
        np.exp(system.log_unreliability(batch)),
    ]
    for found in answers:
        assert isinstance(found, da.Array) == name.startswith("lazy")
        assert np.asarray(found).tolist() == [EXPECTED] * 20
    slopes = np.asarray(system.gradient(batch))
    assert slopes == twelve_digits(np.tile(birnbaum(), (20, 1)))


def test_a_batch_keeps_its_digits_in_other_processes(net):
    with ProcessPoolExecutor(2) as pool:
        assert net.unreliability("s", "t", pg.failing(TILED), executor=pool)[-1] == EXPECTED
        assert net.unreliability_matrix(pg.failing(Q), executor=pool)[0, 3] == EXPECTED


@pytest.mark.parametrize(
    "change",
    [
        {("a", "b"): 0.25},
        pg.failing({("b", "a"): 0.75}),
        pg.repairable({("a", "b"): 3}, 8760),
        pd.DataFrame([[0.25]], columns=pd.Index([("a", "b")], tupleize_cols=False)),
        pg.failing(pd.DataFrame([[0.75]], columns=pd.Index([("a", "b")], tupleize_cols=False))),
    ],
)
def test_a_change_leaves_the_digits_of_the_other_components(system, change):
    expected = unreliability(bridge(0), "s", "t", BY_EDGE | {("a", "b"): 0.75})
    found = system.with_probabilities(pg.failing(Q)).unreliability(change)
    assert float(np.ravel(found)[0]) == twelve_digits(float(expected))


@settings(max_examples=60)
@given(graphs(max_nodes=5, max_edges=6), st.data())
def test_every_call_agrees_with_exact_fractions(graph, data):
    shape = data.draw(risks(graph, 2, 1))
    chance = st.sampled_from([0.0, 1e-20, 3e-17, 1e-12, 1e-5, 0.25, 1.0])
    edges = {edge: data.draw(chance) for edge in graph.edges}
    nodes = {node: data.draw(chance) for node in shape["node_probability"]}
    groups = {name: (data.draw(chance), members) for name, (_, members) in shape["groups"].items()}
    failures = edges | {pg.Node(node): q for node, q in nodes.items()}
    failures |= {pg.Group(name): q for name, (q, _) in groups.items()}
    options = {
        "probability": pg.failing(edges),
        "node_probability": pg.failing(nodes),
        "groups": {name: (pg.failing(q), members) for name, (q, members) in groups.items()},
    }
    target = len(graph) - 1
    exact = unreliability(graph, 0, target, failures, groups)
    net = pg.compile_graph(graph, **options)
    found = [
        pg.unreliability(graph, 0, target, **options),
        net.unreliability(0, target),
        net.unreliability_from(0)[target],
        net.unreliability_matrix()[0, target],
        net.unreliability_of_pairs([(0, target)])[0],
        pg.compile_supply(graph, [0], [target], **options).unreliability(),
        pg.compile_formula(pg.encode(graph, 0, target, **options)).weighted_count(),
    ]
    assert found == [twelve_digits(float(exact))] * len(found)
    assert pg.reliability(graph, 0, target, **options) == twelve_digits(float(1 - exact))
    bounds = pg.reliability_bounds(graph, 0, target, unreliability=True, **options)
    assert bounds.lower <= exact <= bounds.upper and bounds.upper == twelve_digits(bounds.lower)


def test_the_latest_line_is_not_mistaken_for_its_twin(net):
    assert net.reliability_from("s", 0.75)["s"] == 1 and net.unreliability_from("s", 0.75)["s"] == 0


def conditioned(edge, q):
    return unreliability(bridge(0), "s", "t", BY_EDGE | {edge: q})


def birnbaum():
    return [float(conditioned(edge, 1) - conditioned(edge, 0)) for edge in BRIDGE_EDGES]


def test_the_gradient_and_the_importance_keep_their_digits(system):
    assert system.gradient(pg.failing(Q)) == twelve_digits(birnbaum())
    found = system.importance(pg.failing(Q))
    down = np.array([float(conditioned(edge, 1)) for edge in BRIDGE_EDGES])
    assert found.birnbaum == twelve_digits(birnbaum())
    assert found.criticality == twelve_digits(np.array(birnbaum()) * Q / float(EXACT))
    assert found.risk_achievement_worth == twelve_digits(down / float(EXACT))
    assert found.down_given_failure == twelve_digits(Q * down / float(EXACT))
    assert found.unreliability_without == twelve_digits(down)
    assert found.failure.tolist() == Q.tolist()
    assert found.ranked("probability") == found.ranked("failure") == BRIDGE_EDGES[::-1]
    assert list(found.to_frame())[-3:] == ["down_given_failure", "failure", "unreliability_without"]


def test_tables_for_people_show_the_chance_of_failing_near_one(system):
    rare = system.with_probabilities(pg.failing(Q))
    header, first, *_ = (line.split() for line in rare.importance().table("failure").splitlines())
    assert (header[1], header[-3], first[2], first[-2]) == ("q", "F", "7e-20", "5e-20")
    assert "<th>q</th>" in rare.importance()._repr_html_()
    assert "1 - 3.7e-39" in rare._repr_html_()
    assert " p " in system.importance().table()


def test_sampled_failures_follow_the_chances(system):
    counts = Counter(system.sample_failures(4000, pg.failing(Q), seed=0))
    assert set(counts) == {frozenset(BRIDGE_EDGES[:2]), frozenset(BRIDGE_EDGES[3:])}
    assert counts[frozenset(BRIDGE_EDGES[:2])] / 4000 == pytest.approx(2 / 37, abs=0.012)


def test_over_time_keeps_the_digits_of_rates_and_of_other_components(system):
    assert system.over_time(1.0, Q, unreliability=True) == EXPECTED
    assert system.over_time([math.inf], Q, 1, unreliability=True).tolist() == [EXPECTED]
    rare = system.with_probabilities(pg.failing(Q))
    assert rare.over_time(10, {("s", "a"): 1e-21}, unreliability=True) == EXPECTED


def test_the_polynomial_and_expressions_keep_their_digits(system):
    # The bridge has two cuts of two edges.
    polynomial = system.polynomial()
    assert polynomial.unreliability(pg.failing(1e-20)) == twelve_digits(2e-40)
    assert polynomial.unreliability(pg.failing(Q[:2])) == twelve_digits(np.array([2e-40, 8e-40]))
    assert polynomial.unreliability(EACH["decimals"][0]) == twelve_digits(2e-40)
    either = pg.compile_expression([[1], [2]], pg.failing([1e-20, 3e-20]))
    assert either.unreliability() == either.circuit.weighted_count() == twelve_digits(3e-40)


def saved(compiled):
    compiled.save(file := io.BytesIO())
    return pg.load(io.BytesIO(file.getvalue()))


@pytest.mark.parametrize("through", [saved, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_saved_files_and_pickles_keep_the_digits(net, through):
    rare = net.with_probabilities(pg.failing(Q))
    assert through(rare).unreliability("s", "t") == EXPECTED
    assert through(rare.between("s", "t")).failures.tolist() == Q.tolist()


def test_dimacs_keeps_the_digits(net):
    pg.write_dimacs(net.with_probabilities(pg.failing(Q)).formula, file := io.StringIO())
    read = pg.read_dimacs(io.StringIO(file.getvalue()))
    assert [fails for _, fails in read.distributions[:5]] == Q.tolist()


@pytest.mark.parametrize("causes", [1, 2, 8])
@pytest.mark.parametrize("wrap", ["whole", "row", "entry"])
def test_hidden_causes_keep_the_digits(causes, wrap):
    # Each cause has its own two edges in parallel, and the pairs are in series.
    graph, row = nx.MultiGraph(), (1e-20, 3e-18)
    for cause in range(causes):
        value = {
            "whole": {cause: row},
            "row": {cause: pg.failing(row)},
            "entry": {cause: [1 - Fraction(row[0]), pg.failing(row[1])]},
        }[wrap]
        graph.add_edges_from([(cause, cause + 1)] * 2, p=value)
    probability = pg.failing("p") if wrap == "whole" else "p"
    prior = dict.fromkeys(range(causes), (0.75, 0.25))
    found = pg.unreliability(graph, 0, causes, probability=probability, prior=prior)
    assert found == twelve_digits(causes * (0.75 * 1e-40 + 0.25 * 9e-36))


def test_one_value_for_all_edges_under_a_prior_keeps_its_digits():
    chain = nx.path_graph(3)
    rare = pg.unreliability(chain, 0, 2, probability=pg.failing((0, 1e-20)), prior=(0.5, 0.5))
    assert rare == twelve_digits(1e-20)
    options = {
        "probability": pg.repairable({"storm": (0, 876e-20)}, 10),
        "prior": {"storm": (0.5, 0.5)},
    }
    assert pg.unreliability(chain, 0, 2, **options) == twelve_digits(1e-20)


def test_repairable_lines_in_series_have_the_textbook_availability():
    given = pg.repairable({(0, 1): 0.5, (1, 2): 0.2}, {(0, 1): 10, (1, 2): 8})
    expected = 876 / (876 + 0.5) * 1095 / (1095 + 0.2)
    assert pg.reliability(nx.path_graph(3), 0, 2, probability=given) == twelve_digits(expected)


def test_a_node_without_a_rate_never_fails():
    graph = nx.path_graph(3)
    graph.nodes[1]["rate"] = 876e-20
    net = pg.compile_graph(graph, probability=1, node_probability=pg.repairable("rate", 10))
    assert net.components[2:] == (pg.Node(1),) and net.unreliability(0, 2) == twelve_digits(1e-20)


@pytest.mark.parametrize(
    ("update", "cause"),
    [
        (pg.failing(1.5), "every component must be from 0 to 1, not 1.5"),
        (pg.failing(None), "must be a number, not None"),
        (pg.failing("q"), "must be a number, not 'q'"),
        (pg.failing(-TILED), r"edge \('s', 'a'\) in row 0"),
        (pg.failing(Q[:4]), r"shape \(4,\)"),
        (pg.repairable(-1, 10), "failure rate of every component must be finite and zero or more"),
        (pg.repairable(1, {("a", "b"): math.inf}), r"repair time of edge \('a', 'b'\)"),
        (pg.repairable({("a", "b"): 1}, {("s", "a"): 1}), "needs both a failure rate and a repair"),
        (pg.repairable(TILED, TILED[:3]), "20 rows of rates, but 3"),
        ({("a", "b"): pg.repairable(1, math.nan)}, r"repair time of edge \('a', 'b'\)"),
        ({("a", "b"): pg.repairable(True, 1)}, "must be a number, not True"),
        ({("a", "b"): pg.failing(0.1), ("b", "a"): pg.failing(0.2)}, "two probabilities"),
        ({("a", "b"): as_probability(1, 1e-20), ("b", "a"): 1.0}, "two probabilities"),
    ],
)
def test_a_wrong_chance_is_named(system, update, cause):
    with pytest.raises(pg.InvalidInput, match=cause):
        system.reliability(update)


def test_a_chance_beyond_floats_is_not_rounded_in_silence(system):
    with pytest.warns(UserWarning, match="too close to 1"):
        assert system.unreliability(1 - Fraction(1, 10**400)) == 0


def test_a_float_that_remembers_its_failure_is_a_float_to_other_libraries():
    graph = with_attributes(p=EACH["as read from a file"])
    for generate in (nx.generate_graphml, nx.generate_gexf, nx.generate_gml):
        assert "0.99999999999999999999" in "".join(generate(graph))
    assert json.dumps(graph.edges["s", "a"]) == '{"p": 1.0}'
    for same in (graph.copy(), copy.deepcopy(graph), pickle.loads(pickle.dumps(graph))):
        assert pg.unreliability(same, "s", "t") == EXPECTED
    graph.edges["s", "a"]["p"] = 1.0
    assert pg.unreliability(graph, "s", "t") == twelve_digits(float(conditioned(("s", "a"), 0)))


@pytest.mark.parametrize("near", [Fraction(1, 2), Fraction(1, 8), Fraction(7, 8), Fraction(9, 10)])
@pytest.mark.parametrize("off", [-1, 1])
def test_strict_bounds_hold_a_fraction_that_no_float_tells_from_its_neighbour(near, off):
    exact = near + Fraction(off, 10**30)
    bounds = pg.reliability_bounds(nx.path_graph(2), 0, 1, probability=exact)
    assert bounds.lower <= exact <= bounds.upper < bounds.lower + 1e-14


@settings(max_examples=40)
@given(graphs(max_nodes=5, max_edges=7), st.data())
def test_the_importance_of_a_well_protected_component_keeps_its_digits(graph, data):
    chance = st.sampled_from([0.0, 1e-20, 1e-20, 1e-12, 1e-5, 0.25, 1.0])
    failures = {edge: data.draw(chance) for edge in graph.edges}
    failures |= dict.fromkeys(list(failures)[:1], 1e-20)
    ends = graph, 0, len(graph) - 1
    system = pg.compile_graph(graph, probability=pg.failing(failures)).between(*ends[1:])
    slopes = [
        unreliability(*ends, failures | {edge: 1}) - unreliability(*ends, failures | {edge: 0})
        for edge in failures
    ]
    found = system.importance()
    assert (
        system.gradient().tolist()
        == found.birnbaum.tolist()
        == twelve_digits([*map(float, slopes)])
    )
    if risk := unreliability(*ends, failures):
        shares = [
            slope * Fraction(q) / risk for slope, q in zip(slopes, failures.values(), strict=True)
        ]
        assert found.criticality.tolist() == twelve_digits([*map(float, shares)])


def test_three_routes_behind_one_line_have_their_importance():
    graph = nx.Graph(["sa", "ab", "ac", "ad", "bt", "ct", "dt"])
    system = pg.compile_terminals(graph, ["s", "t"], probability=pg.failing(1e-20))
    assert system.gradient().tolist() == twelve_digits([1] + [4e-40] * 6)


def test_a_long_double_and_a_files_number_keep_their_digits_elsewhere(system):
    near_one = np.full(5, 1 - np.longdouble(2) ** -60)
    assert system.unreliability(near_one) == twelve_digits(2 * float(1 - near_one[0]) ** 2)
    formula = pg.Formula([[-1]], weights={1: as_probability(1.0, 1e-20)})
    assert pg.compile_formula(formula).weighted_count() == 1e-20


def test_a_repair_time_without_its_rate_is_refused(system):
    with pytest.raises(pg.InvalidInput, match="failure rate of node 'b'"):
        pg.encode(bridge(1), "s", "t", node_probability=pg.repairable({"a": 1}, {"a": 1, "b": 1}))
    with pytest.raises(pg.InvalidInput, match="needs both"):
        system.reliability(pg.repairable(pd.Series(BY_EDGE), pd.Series({("a", "b"): 1})))


@pytest.mark.parametrize("format", ["json", "gml", "graphml"])
@pytest.mark.parametrize("name", EACH)
def test_a_written_node_keeps_its_chance(format, name):
    graph = nx.Graph([("a", "b", {"p": 1.0})])
    graph.nodes["a"]["p"] = EACH[name][0]
    pg.write_graph(graph, file := io.StringIO(), format=format)
    back = pg.read_graph(io.StringIO(file.getvalue()))
    assert pg.unreliability(back, "a", "b", node_probability="p") == twelve_digits(1e-20)
