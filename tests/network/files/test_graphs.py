import io
import json
import warnings
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mutations import mutants
from reference import DATA, rows

import pgcompile as pg

pytestmark = pytest.mark.filterwarnings("error")

DOCUMENTS = ["graphml", "gml", "json"]
FORMATS = ["pg", "relnet", "csv", "tsv", *DOCUMENTS]
KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
GRAPHML = '<graphml><key id="d" for="edge" attr.name="{}" attr.type="double">{}</key>{}</graphml>'


def read(text, **options):
    return pg.read_graph(io.StringIO(text.replace(" / ", "\n")), **options)


def written(graph, format, **options):
    file = io.BytesIO()
    pg.write_graph(graph, file, format=format, **options)
    return file.getvalue()


def round_trip(graph, format, **options):
    return pg.read_graph(io.BytesIO(written(graph, format, **options)))


def edges(graph):
    return list(graph.edges(data="p"))


def essence(graph):
    ends = tuple if graph.is_directed() else frozenset
    return graph.is_directed(), set(graph), Counter((ends((u, v)), p) for u, v, p in edges(graph))


@pytest.mark.parametrize(
    "text",
    [
        "DIRECTED / 01 NA 0.5 / NA c 1",
        "\ufeff\r\ndirected\r\n01\tNA\t5e-1\r\n\r\nNA  c  1.0\r\n",
        "# made by hand / Directed 01 NA 0,5 NA / c / 100%",
    ],
)
def test_pg_is_a_stream_of_triples(text):
    graph = read(text)
    assert (type(graph), edges(graph)) == (nx.DiGraph, [("01", "NA", 0.5), ("NA", "c", 1)])


def test_only_parallel_edges_make_a_multigraph():
    assert type(read("DIRECTED / a b 1 / b a 1 / a a 1")) is nx.DiGraph
    graph = read("UNDIRECTED / a b 0.5 / b a 0.25")
    assert list(graph.edges(keys=True, data="p")) == [("a", "b", 0, 0.5), ("a", "b", 1, 0.25)]


@pytest.mark.parametrize("start", ["c a comment / p g / T 1 4", "T 1 / c more / t 4 1"])
def test_relnet_gives_its_terminals(start):
    graph = read(f"{start} / e 1 2 0.5 / E 2 4 0.625")
    assert (type(graph), edges(graph)) == (nx.Graph, [("1", "2", 0.5), ("2", "4", 0.625)])
    assert graph.graph == {"terminals": ["1", "4"]}


def test_a_terminal_on_no_edge_is_kept_with_a_warning():
    with pytest.warns(UserWarning, match="line 2: terminal '9'"):
        assert "9" in read("p g / T 1 9 / e 1 2 0.5")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.pg", "a b 0.5", "line 1: a PG file must start with"),
        ("a.pg", "DIRECTED\na b 0.5\nb c 1.5", "line 3: the probability '1.5'"),
        ("a.pg", "DIRECTED\na b nan", "line 2: 'nan'"),
        ("a.pg", "DIRECTED\n1 2\n1 3 0.5\n2 3 0.5", "line 2: an edge must read 'u v p'"),
        ("a.pg", "DIRECTED\na b 0.5\nb c", "line 3: an edge must read"),
        ("a.txt", "p g\ne 1 2", "line 2: expected 'e u v p'"),
        ("a.txt", "c\np cnf 1 1\n1 0", "read_dimacs"),
        ("a.xml", "<graphml>\n<graph>", "not valid GraphML: .*line 2"),
        ("a.xml", "<graphml><graph/><graph/></graphml>", "one graph"),
        ("a.xml", '<graphml><graph><edge source="a"/></graph></graphml>', "edge 1 lacks"),
        ("a.xml", '<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities"),
        (
            "a.xml",
            "<graphml><graph>" + 2 * '<edge id="e" source="a" target="b"/>' + "</graph></graphml>",
            "only 1 of 2 edges",
        ),
        ("a.gml", "graph [ edge [ source 1 target 2 ] ]", "not valid GML: .*undefined source"),
        ("a.json", "[" * 10**5, "not valid JSON"),
        ("a.json", "3", "'edges' or of 'links'"),
        ("a.json", '{"nodes": [{"id": 1}, {"id": "1"}], "links": []}', "listed twice"),
        ("a.json", '{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', "not among"),
        ("a.json", '[{"source": 1, "target": 2, "p": 2}]', r"edge \('1', '2'\): the probability"),
        ("a.xls", "\xd0\xcf\x11\xe0", "save it as .xlsx"),
        ("a.xlsx", "PK\x03\x04", "damaged"),
    ],
    ids=lambda value: value[:20],
)
def test_a_malformed_file_gets_its_name_and_cause(name, text, message, tmp_path):
    (tmp_path / name).write_bytes(text.encode("latin-1"))
    with pytest.raises(pg.FormatError, match=f"{name}: .*{message}"):
        pg.read_graph(tmp_path / name)


@pytest.mark.parametrize("options", [{"directed": False}, {"failure": 2}])
def test_an_option_that_a_file_contradicts_is_not_ignored(options):
    with pytest.raises(pg.InvalidInput, match=f"{next(iter(options))}="):
        read("DIRECTED / a b 0.5", **options)


@pytest.mark.parametrize("format", DOCUMENTS)
def test_what_networkx_writes_is_read_with_its_coordinates(format):
    graph = nx.DiGraph([(1, 2, {"failure_probability": 0.1, "km": 3})])
    graph.add_node(1, x=0.5, y=2.0)
    text = {
        "graphml": "\n".join(nx.generate_graphml(graph)),
        "gml": "\n".join(nx.generate_gml(graph)),
        "json": json.dumps(nx.node_link_data(graph, edges="links")),
    }[format]
    found = read(text)
    assert (type(found), edges(found)) == (nx.DiGraph, [("1", "2", 0.9)])
    assert (found.nodes["1"], found["1"]["2"]["km"]) == ({"x": 0.5, "y": 2}, 3)


def test_graphml_defaults_and_declared_encodings_apply():
    body = '<graph edgedefault="undirected"><edge source="Тверь" target="b"/></graph>'
    text = '<?xml version="1.0" encoding="windows-1251"?>'
    text += GRAPHML.format("Reliability", "<default>0.5</default>", body)
    assert edges(pg.read_graph(io.BytesIO(text.encode("cp1251")))) == [("Тверь", "b", 0.5)]


def test_gml_may_have_bare_exponents_and_undeclared_parallel_edges():
    edge = "edge [ source 0 target 1 p 1e-5 ]"
    graph = read(
        f'Creator "x" / graph [ node [ id 0 label "1e5" ] node [ id 1 label 7 ] {edge * 2} ]'
    )
    assert edges(graph) == 2 * [("1e5", "7", 1e-5)]


def test_gml_nodes_that_share_a_label_stay_apart():
    with pytest.warns(UserWarning, match="named by their ids"):
        assert list(read('graph [ node [ id 0 label "a" ] node [ id 1 label "a" ] ]')) == ["0", "1"]


def test_json_links_may_give_the_positions_of_named_nodes():
    text = (
        '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1, "w": 1}]}'
    )
    assert edges(read(text, probability="w")) == [("a", "b", 1)]


AWKWARD = ["u", "v", "source", "p", "007", "NA", "-1", "0.5", "=A1", "'=A1", "'", "#", "a;1;2", "e"]
WORDS = st.sampled_from(AWKWARD) | st.text("ab1é,;|'\"#=<&\\%[", min_size=1, max_size=3)
PHRASES = WORDS | st.tuples(WORDS, st.sampled_from(" \t\n"), WORDS).map("".join)


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=60)
@given(data=st.data())
def test_a_written_graph_reads_back_the_same(format, data):
    plain = format in ("pg", "relnet")
    labels = st.sampled_from(
        data.draw(st.lists(WORDS if plain else PHRASES, min_size=1, max_size=4))
    )
    graph = data.draw(st.sampled_from(KINDS[::2] if format == "relnet" else KINDS))()
    triples = st.lists(st.tuples(labels, labels, st.floats(0, 1)), min_size=1, max_size=5)
    graph.add_weighted_edges_from(data.draw(triples), weight="p")
    if not plain:
        graph.add_node(data.draw(PHRASES))
    assert essence(round_trip(graph, format)) == essence(graph)


@pytest.mark.parametrize("format", FORMATS)
def test_the_name_picks_the_format_and_the_compression(format, tmp_path):
    path = tmp_path / f"graph.{format.upper()}.gz"
    pg.write_graph(nx.path_graph(2), path, probability=Fraction(1, 4))
    assert edges(pg.read_graph(path, format=format)) == [("0", "1", 0.25)]
    assert len(round_trip(nx.Graph(), format)) == 0


@pytest.mark.parametrize("format", FORMATS[2:])
def test_keys_and_attributes_of_edges_are_kept(format):
    graph = nx.MultiGraph([("a", "b", "north", {"km": 1.5}), ("a", "b", "south", {"km": 2.5})])
    assert nx.utils.graphs_equal(round_trip(graph, format), graph)


@pytest.mark.parametrize("format", DOCUMENTS)
def test_documents_keep_every_attribute(format):
    graph = nx.Graph([(1, 2, {"p": (0.5, 0.25), "old": True})], name="net", terminals=[2])
    graph.add_node(1, pos=np.array([0.5, 2]), kV=np.int64(380), note=None)
    found = round_trip(graph, format)
    assert found.graph == {"name": "net", "terminals": ["2"]}
    assert found.nodes["1"] == {"pos": [0.5, 2], "kV": 380}
    assert found["1"]["2"] == {"p": [0.5, 0.25], "old": True}
    assert graph.nodes[1]["note"] is None


@pytest.mark.parametrize(
    ("graph", "format", "cause"),
    [
        (nx.Graph([("a b", "c", {"p": 1})]), "pg", "'a b', which is not one word"),
        (nx.empty_graph(["z"]), "pg", "'z', which has no edges"),
        (nx.Graph([("a", "b")]), "pg", "no attribute 'p'"),
        (nx.Graph([("a", "b", {"p": 2})]), "csv", "from 0 to 1"),
        (nx.Graph([(1, "1", {"p": 1})]), "json", "same label"),
        (nx.Graph([(" a", "b", {"p": 1})]), "csv", "' a'"),
        (nx.Graph([("\x01", "b")]), "graphml", "cannot hold"),
        (nx.Graph([("a", "b", {"two words": 1})]), "gml", "two words"),
        (nx.Graph(terminals=["z"]), "relnet", "terminal 'z'"),
        (nx.DiGraph(), "relnet", "directed"),
        (nx.Graph(), "xlsx", "write CSV"),
        ([("a", "b")], "pg", "networkx graph"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_and_the_old_file_stays(
    graph, format, cause, tmp_path
):
    path = tmp_path / f"graph.{format}"
    path.write_text("old")
    with pytest.raises(pg.InvalidInput, match=cause):
        pg.write_graph(graph, path)
    assert path.read_text() == "old"


@pytest.mark.parametrize("format", FORMATS)
def test_damaged_files_end_in_a_valid_graph_or_our_error(format):
    graph = nx.MultiGraph([("a", "b", {"km": 2}), ("a", "b"), ("b", "c")], terminals=["a", "c"])
    refused = 0
    for content in mutants(written(graph, format, probability=0.25), 400):
        try:
            with warnings.catch_warnings(action="ignore"):
                found = pg.read_graph(io.BytesIO(content))
        except pg.InvalidInput:
            refused += 1
            continue
        assert all(type(node) is str for node in found)
        assert all(p is None or type(p) in (list, dict) or 0 <= p <= 1 for _, _, p in edges(found))
    assert 0 < refused < 400


@pytest.mark.parametrize("row", rows("networks", lambda row: row["network"].startswith("eu_")))
def test_real_grids_have_their_known_number_of_lines(row):
    graph = pg.read_graph(DATA / "gridkit" / f"{row['network']}.pg")
    assert graph.number_of_edges() == int(row["edges"])
    assert row["source"] in graph and {p for _, _, p in edges(graph)} == {0.875}
