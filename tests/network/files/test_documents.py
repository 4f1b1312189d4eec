"""GraphML and GML as their standards and other writers have them, where networkx differs."""

import io
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import pgcompile as pg

pytestmark = pytest.mark.filterwarnings("error")

EDGE = '<edge source="a" target="b"/>'


def graphml(body, keys="", direction="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{direction}">{body}</graph></graphml>'


def read(text):
    return pg.read_graph(io.StringIO(text))


def written(graph, format):
    file = io.StringIO()
    pg.write_graph(graph, file, format=format)
    return file.getvalue()


@pytest.mark.parametrize("domain", ["", 'for="all"', 'for="edge"'])
@pytest.mark.parametrize("name", ['id="p"', 'id="d0" attr.name="p" attr.type="double"'])
def test_a_default_reaches_the_edges_of_its_domain(name, domain):
    key = f"<key {name} {domain}><default> 0.25 </default></key>"
    assert read(graphml(EDGE, key)).edges["a", "b"] == {"p": 0.25}


def test_an_empty_default_is_none_and_a_boolean_may_be_padded():
    keys = '<key id="n"><default/></key><key id="b" attr.type="boolean"/>'
    edge = '<edge source="a" target="b"><data key="b">\n true\n</data></edge>'
    assert read(graphml(edge, keys)).edges["a", "b"] == {"b": True}


@pytest.mark.parametrize(
    ("default", "own", "directed"),
    [
        ("Directed", "", True),
        ("undirected", 'directed="true"', True),
        ("undirected", 'directed="1"', True),
        ("directed", 'directed="0"', False),
    ],
)
def test_the_direction_of_the_edges_overrides_the_default(default, own, directed):
    graph = read(graphml(f'<edge source="a" target="b" {own}/>', direction=default))
    assert graph.is_directed() == directed


@pytest.mark.parametrize("group", ["", 'yfiles.foldertype="group"'])
def test_nested_graphs_are_flattened(group):
    inner = '<graph><node id="c"/><node id="d"/><edge source="c" target="a"/></graph>'
    graph = read(graphml(f'<node id="g" {group}>{inner}</node>{EDGE}', direction="directed"))
    assert (set(graph), set(graph.edges)) == (set("abcdg"), {("c", "a"), ("a", "b")})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (graphml(EDGE + '<edge source="b" target="c" directed="1"/>'), "mixes directed edges"),
        (graphml(f'<node id="g"><graph edgedefault="directed">{EDGE}</graph></node>{EDGE}'), "mix"),
        (graphml(EDGE, direction="mutual"), "edgedefault must be .* not 'mutual'"),
        (graphml("<node/>"), "node 1 lacks its id"),
        (graphml('<node id="g"><graph><hyperedge/></graph></node>'), "hyperedges"),
    ],
)
def test_graphml_that_no_one_graph_can_hold_is_refused(text, message):
    with pytest.raises(pg.FormatError, match=message):
        read(text)


def test_a_graph_that_networkx_read_from_graphml_can_be_written():
    graph = nx.parse_graphml("\n".join(nx.generate_graphml(nx.Graph([("a", "b", {"p": 0.5})]))))
    graph.graph["id"] = 7
    graph.graph["edge_default"]["note"] = "one\rtwo"
    assert read(written(graph, "graphml")).edges["a", "b"] == {"p": 0.5, "note": "one\rtwo"}


def test_parallel_edges_are_written_without_repeated_ids():
    graph = nx.MultiGraph([("a", "b"), ("a", "b"), ("b", "c")])
    text = written(graph, "graphml")
    ids = [element.get("id") for element in ElementTree.fromstring(text).iter()]
    assert sorted(filter(None, ids)) == ["a", "b", "c"]
    assert list(nx.parse_graphml(text).edges) == list(graph.edges)


def test_gml_may_have_quotes_in_comments_and_strings_over_lines():
    graph = read(
        'graph [\n# 5" pipes\nnode [ id 1 label "New\n\n  York" ] node [ id 2 label "#2" ]\n'
        "edge [ source 1 target 2 p 1e-1 ] ]"
    )
    assert list(graph.edges(data="p")) == [("New York", "#2", 0.1)]


def test_a_gml_edge_that_disagrees_with_the_direction_gets_a_warning():
    with pytest.warns(UserWarning, match="the graph is undirected"):
        read("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 directed 1 ] ]")


def test_a_graph_attribute_that_gml_reserves_gets_a_warning():
    with pytest.warns(UserWarning, match="'directed' itself"):
        assert not read(written(nx.Graph(directed=True), "gml")).is_directed()


def test_numpy_scalars_are_written_as_they_print():
    graph = nx.Graph([(tuple(np.arange(2)), "b", {"built": np.datetime64("2020-01-02", "ns")})])
    assert read(written(graph, "json")).edges["(0, 1)", "b"]["built"].startswith("2020-01-02")
