"""Each command's numbers, against enumeration, from a graph file and from a saved file."""

import math
import random
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from graphs import GRAPH_CLASSES, bridge, lattice, pair_reliabilities, supply_reliability
from pytest import approx

import pgcompile as pg

RELNET = "p g\nT 1 4\ne 1 2 0.5\ne 1 3 0.625\ne 2 4 0.5\ne 3 4 0.5\n"
STORM = "from,to,calm,storm\ns,a,1,0\na,t,1,0\ns,t,0.4,0.4\n"


@pytest.fixture(params=GRAPH_CLASSES)
def graph(request, shell):
    """A graph of each class, in `g.json` and compiled in `g.pgc`."""
    dice, graph = random.Random(1), request.param()
    for u, v in ["ab", "bc", "ca", "cd", "bd", "da", "cd"]:
        graph.add_edge(u, v, p=dice.randrange(1, 16) / 16)
    pg.write_graph(graph, "g.json")
    assert shell.text("compile g.json -o g.pgc") == ""
    return graph


@pytest.fixture(params=["g.json", "g.pgc"])
def file(request, graph):
    return request.param


def by_pair(rows, column="reliability"):
    return {(row["source"], row["target"]): float(row[column]) for row in rows}


def test_reliability_is_printed_alone_with_every_digit(shell):
    shell.write("third.pg", f"DIRECTED\ns t {1 / 3!r}\n")
    assert shell.text("reliability third.pg s t") == f"{1 / 3!r}\n"
    assert shell.number("reliability bridge.csv s t") == approx(0.97848, rel=1e-14)


def test_a_pair_a_source_and_the_matrix_match_enumeration(shell, graph, file):
    expected = pair_reliabilities(graph)
    assert shell.number("reliability", file, "b", "a") == approx(expected["b", "a"])
    assert by_pair(shell.rows("reliability", file, "b")) == approx(
        {("b", node): expected["b", node] for node in graph}
    )
    rows = shell.rows("matrix", file)
    assert {(row["source"], v): float(row[v]) for row in rows for v in graph} == approx(expected)
    part = shell.json(f"matrix {file} --sources d a --targets c b a")
    assert (part["sources"], part["targets"]) == (["d", "a"], ["c", "b", "a"])
    assert part["reliability"] == [approx([expected[u, v] for v in "cba"]) for u in "da"]


def test_pairs_come_back_in_their_order(shell, graph, file):
    shell.write("pairs.csv", "d,a\na,c\nd,a\nb,b\n")
    expected = pair_reliabilities(graph)
    rows = shell.json(f"reliability {file} --pairs pairs.csv")
    assert [row["source"] + row["target"] for row in rows] == ["da", "ac", "da", "bb"]
    assert by_pair(rows) == approx({pair: expected[pair] for pair in by_pair(rows)})
    risks = by_pair(
        shell.rows(f"reliability {file} --pairs pairs.csv --unreliability"), "unreliability"
    )
    assert risks == approx({pair: 1 - expected[pair] for pair in risks})


def test_importance_is_the_difference_that_each_edge_makes(shell, graph, file):
    def with_edge(row, chance):
        changed = graph.copy()
        key = [row["key"]] if graph.is_multigraph() else []
        changed.edges[row["source"], row["target"], *key]["p"] = chance
        return pair_reliabilities(changed)["a", "d"]

    rows = shell.json(f"importance {file} a d")["components"]
    values = [row["birnbaum"] for row in rows]
    assert len(rows) == len(graph.edges)
    assert values == sorted(values, reverse=True)
    assert values == approx([with_edge(row, 1) - with_edge(row, 0) for row in rows])
    worst = shell.rows(f"importance {file} a d --by reliability_without --top 2")
    assert [float(row["reliability_without"]) for row in worst] == approx(
        sorted(with_edge(row, 0) for row in rows)[:2]
    )


def test_bounds_a_path_and_the_encoding_take_either_file(shell, graph, file):
    exact = pair_reliabilities(graph)["a", "d"]
    bounds = shell.json(f"bounds {file} a d")
    assert bounds["lower"] <= exact <= bounds["upper"] <= bounds["lower"] * 1.01
    assert shell.json(f"bounds {file} a d --unreliability")["estimate"] == approx(1 - exact)
    products = [
        math.prod(graph.edges[edge]["p"] for edge in path)
        for path in nx.all_simple_edge_paths(graph, "a", "d")
    ]
    assert shell.json(f"path {file} a d")["reliability"] == approx(max(products))
    shell.write("g.cnf", shell.text(f"encode {file} a d"))
    assert float(shell.json("count g.cnf")["count"]) == approx(1 - exact)
    assert float(shell.json(f"count {file} a d")["count"]) == approx(1 - exact)


@pytest.mark.parametrize(
    ("question", "sources", "terminals"),
    [
        ("--terminals b a d", "b", "ad"),
        ("--all-terminals --supplied-by c", "c", "abcd"),
        ("--terminals d --supplied-by a b", "ab", "d"),
    ],
)
def test_terminals_are_asked_encoded_and_saved(shell, graph, question, sources, terminals):
    expected = supply_reliability(graph, sources, terminals)
    assert shell.number(f"reliability g.json {question}") == approx(expected)
    shell.text(f"encode g.json -o g.cnf.gz {question}")
    assert float(shell.json("count g.cnf.gz")["count"]) == approx(1 - expected)
    assert shell.json(f"compile g.json -o one.pgc.gz {question}")["kind"] == "system"
    assert shell.number("reliability one.pgc.gz") == approx(expected)


def test_a_relnet_file_states_its_own_question(shell):
    shell.write("net.txt", RELNET)
    assert shell.number("reliability net.txt --unreliability") == 33 / 64
    assert shell.json("bounds net.txt")["estimate"] == approx(31 / 64)
    assert shell.json("compile net.txt -o net.pgc")["kind"] == "network"
    shell.text("compile net.txt -o net.pgc --terminals")
    assert shell.json("importance net.pgc")["reliability"] == 31 / 64


def test_all_terminals_of_a_triangle_are_connected_half_the_time(shell):
    shell.write("triangle.csv", "a,b\nb,c\nc,a\n")
    assert shell.number("reliability triangle.csv --all-terminals --probability 50%") == 0.5


def test_one_probability_replaces_those_of_a_graph_and_of_a_saved_file(shell):
    shell.text("compile bridge.csv s t -o st.pgc")
    assert shell.number("reliability bridge.csv s t --probability 1/2") == 0.5
    assert shell.number("reliability st.pgc --probability 1/2") == 0.5


def test_nodes_can_fail_and_are_ranked(shell):
    nodes = dict.fromkeys("sabt", 0.75)
    expected = pair_reliabilities(bridge(0.9), node_probability=nodes)["s", "t"]
    shell.text("compile bridge.csv -o nodes.pgc --node-probability 0.75")
    for words in ("bridge.csv s t --node-probability 0.75", "nodes.pgc s t"):
        assert shell.number(f"reliability {words}") == approx(expected)
        first = shell.json(f"importance {words}")["components"][0]
        assert first["source"] in "st" and first["target"] is None
        assert first["birnbaum"] == approx(expected / 0.75)
        shell.write("nodes.cnf", shell.text(f"encode {words}"))
        assert float(shell.json("count nodes.cnf")["count"]) == approx(1 - expected)


def test_weak_links_keep_the_names_that_the_table_gives_them(shell):
    shell.write("named.csv", "Line ID,from,to,p\n007,s,t,0.25\nL2,t,s,0.75\n")
    rows = shell.rows("importance named.csv s t")
    assert [(row["name"], row["birnbaum"]) for row in rows] == [("L2", "0.75"), ("007", "0.25")]


def test_a_tiny_risk_keeps_its_digits(shell):
    shell.write("twin.pg", "UNDIRECTED\n" + f"s t {1 - 2**-30:.30f}\n" * 2)
    assert shell.number("reliability twin.pg s t --unreliability") == 2**-60


def test_a_reliability_below_floats_is_not_zero_in_silence(shell):
    shell.write("chain.pg", "UNDIRECTED\n" + "".join(f"{i} {i + 1} 0.1\n" for i in range(400)))
    assert "10^-400.000000" in shell.run("reliability chain.pg 0 400").err
    assert shell.json("reliability chain.pg 0 400")["log_reliability"] == approx(-921.0340371976)


def test_states_come_from_columns(shell):
    shell.write("storm.csv", STORM)
    states = "storm.csv s t --state calm=0.5 --state storm=50%"
    assert shell.text(f"path {states}") == "path         s -> a -> t\nreliability  0.5\n"
    assert shell.json(f"path {states}")["by_state"] == [1, 0]
    assert shell.number(f"reliability {states}") == approx(0.7)


@pytest.mark.parametrize(("p", "prior"), [([1, 0], "0.5,0.5"), ({"sky": [1, 0]}, "sky=0.5,0.5")])
def test_a_prior_weighs_the_states_in_a_file(shell, p, prior):
    pg.write_graph(nx.Graph([("s", "a", {"p": p}), ("a", "t", {"p": p})]), "sky.json")
    assert shell.json("path sky.json s t --prior", prior)["reliability"] == 0.5
    assert "pass --prior" in shell.error("path sky.json s t")


def test_sampling_repeats_and_brackets_the_truth(shell):
    found = shell.json("bounds bridge.csv s t --samples 1e4 --seed 3 --confidence 0.9999")
    assert found["lower"] < 0.97848 < found["upper"] < found["lower"] + 0.02
    assert found == shell.json("bounds bridge.csv s t --samples 1e4 --seed 3 --confidence 0.9999")


def test_labels_saved_from_python_are_typed_as_they_print(shell):
    pg.compile_graph(nx.grid_2d_graph(2, 2), probability=0.5).save("grid.pgc")
    found = shell.json("reliability grid.pgc", "(0, 0)", "(1, 1)")
    assert (found["target"], found["reliability"]) == ([1, 1], 7 / 16)
    pg.compile_graph(nx.Graph([(1, "1"), ("1", 2)]), probability=0.5).save("mixed.pgc")
    assert "may be 1 or '1'" in shell.error("reliability mixed.pgc 1 2")


def test_an_expression_saved_from_python_is_ranked(shell):
    pg.compile_expression([[1, 2], [3]], 0.5).save("dnf.pgc")
    first = shell.json("importance dnf.pgc")["components"][0]
    assert (first["source"], first["birnbaum"]) == (3, 0.75)


@pytest.mark.parametrize("name", ["f.pgc", "f.nnf", "f.NNF.gz"])
def test_a_compiled_formula_has_the_same_count(shell, name):
    shell.write("f.cnf", "p cnf 3 2\n1 2 0\n-1 3 0\n")
    kind = shell.json("compile f.cnf -o", name)["kind"]
    assert kind == ("circuit" if name == "f.pgc" else "nnf")
    assert shell.text("count", name) == shell.text("count f.cnf")
    assert shell.json("count", name)["count"] == "4"


def test_a_saved_circuit_keeps_its_weights(shell):
    shell.write("w.cnf", "p cnf 2 1\nc p weight 1 0.25 0\nc p weight 2 0.5 0\n1 2 0\n")
    shell.text("compile w.cnf -o w.pgc")
    assert float(shell.json("count w.pgc")["count"]) == 0.625


def test_a_d4_file_takes_its_number_of_variables(shell):
    shell.write("d4.out", "o 1 0\nt 2 0\n1 2 1 0\n1 2 -1 2 0\n")
    assert shell.json("count d4.out --variables 3")["count"] == "6"


def test_a_graph_is_exported_as_its_failure(shell):
    shell.text("compile bridge.csv s t -o cut.nnf")
    assert pg.read_nnf("cut.nnf").is_decision
    # At 1/2 the bridge fails half the time, so in 16 of its 32 states.
    assert shell.json("count cut.nnf")["count"] == "16"


@pytest.mark.parametrize(
    "command",
    [
        "reliability g.csv 0_0 1_1",
        "reliability g.pgc 0_0",
        "matrix g.csv",
        "importance g.csv --all-terminals",
        "importance g.pgc 0_0 1_1 --by criticality",
        "path g.pgc 0_0 1_1",
        "compile g.csv 0_0 1_1 -o one.pgc",
    ],
)
def test_a_picture_is_drawn_and_changes_no_output(shell, command):
    pytest.importorskip("matplotlib")
    pg.write_graph(lattice(2, 2, 0.5), "g.csv")
    shell.text("compile g.csv -o g.pgc")
    assert shell.text(command, "--plot", "out.SVG") == shell.text(command)
    assert Path("out.SVG").read_text().count("<path") > 5


@pytest.mark.parametrize("command", ["matrix", "reliability s", "reliability s t"])
def test_a_log_scale_shows_the_unreliability(shell, command):
    pytest.importorskip("matplotlib")
    name, *nodes = command.split()
    shell.text(f"{name} bridge.csv --plot out.svg --log-scale", *nodes)
    assert "unreliability" in Path("out.svg").read_text()


@pytest.mark.parametrize("flag", ["", "--unreliability"])
def test_the_curve_shows_what_is_printed(shell, flag):
    pytest.importorskip("matplotlib")
    shell.text(f"reliability bridge.csv s t --plot out.svg {flag}")
    assert ("unreliability" in Path("out.svg").read_text()) == bool(flag)


@pytest.mark.parametrize("kind", ["terminals", "expression"])
def test_a_saved_system_is_encoded_and_exported(shell, kind):
    # Each fails in three of its four states.
    if kind == "terminals":
        system, changed = pg.compile_terminals(nx.path_graph(3), probability=0.1), [0.5, 0.25]
    else:
        system, changed = pg.compile_expression([[1, -2]], 0.1), [0.5, 0.75]
    system.with_probabilities(changed).save("one.pgc")
    assert len(shell.json("encode one.pgc -o one.cnf")["components"]) == 2
    assert float(shell.json("count one.cnf")["count"]) == 0.875
    shell.text("compile one.pgc -o one.nnf")
    assert shell.json("count one.nnf")["count"] == "3"


def test_a_saved_pair_is_not_encoded_as_the_formula_of_every_pair(shell):
    pg.compile_graph(nx.path_graph(3), probability=0.5).between(0, 2).save("pair.pgc")
    assert "needs the graph file" in shell.error("encode pair.pgc")


def test_a_graph_has_its_count_however_small(shell):
    shell.write("many.pg", "UNDIRECTED\n" + "s t 0.875\n" * 400)
    shell.text("compile many.pg -o many.pgc")
    for name in ("many.pg", "many.pgc"):
        count = Fraction(shell.json(f"count {name} s t")["count"])
        assert float(count * 8**400) == pytest.approx(1, rel=1e-12)


def test_one_question_needs_no_room_for_a_circuit(shell):
    pg.write_graph(lattice(10, 10), "wide.pg")
    assert "memory limit" in shell.error("compile wide.pg 0_0 9_9 -o wide.pgc --memory-limit 12M")
    # Graphillion's value.
    expected = approx(0.9756616231416, rel=1e-12)
    assert float(shell.text("reliability wide.pg 0_0 9_9 --memory-limit 12M")) == expected
