"""A tiny chance of failing keeps its digits through every format."""

import copy
import io
import json
import pickle
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest

import pgcompile as pg

pytestmark = pytest.mark.filterwarnings("error")

NINES = "0." + "9" * 20
FORMATS = ["pg", "relnet", "csv", "tsv", "graphml", "gml", "json"]
DOCUMENTS = {
    "json": '{{"edges": [{{"source": "a", "target": "b", "{}": {}}}]}}',
    "gml": 'graph [ node [ id 0 label "a" ] node [ id 1 label "b" ] '
    "edge [ source 0 target 1 {} {} ] ]",
    "graphml": '<graphml><key id="d" for="edge" attr.name="{}" attr.type="double"/><graph>'
    '<edge source="a" target="b"><data key="d">{}</data></edge></graph></graphml>',
    "csv": "from,to,{}\na,b,{}",
}


def read(text, **options):
    return pg.read_graph(io.StringIO(text), **options)


def written(graph, format, **options):
    file = io.StringIO()
    pg.write_graph(graph, file, format=format, **options)
    return file.getvalue()


def fails(graph, chance, **options):
    found = pg.unreliability(graph, "a", "b", **options)
    return found == pytest.approx(chance, rel=1e-13, abs=0)


@pytest.mark.parametrize("template", DOCUMENTS.values(), ids=DOCUMENTS)
@pytest.mark.parametrize(
    ("name", "cell", "chance"),
    [
        ("p", NINES, 1e-20),
        ("p", "9.9999999999999999999e-1", 1e-20),
        ("p", "0.999999999999", 1e-12),
        ("p", "0.9999999999999999", 1e-16),
        ("p", repr(1 - 2.0**-40), 9.095e-13),
        ("failure", "1e-20", 1e-20),
        ("availability_percent", "99.999999999999999999", 1e-20),
        ("failure_percent", "1.5e-18", 1.5e-20),
    ],
)
def test_a_number_keeps_its_chance_of_failing(template, name, cell, chance):
    graph = read(template.format(name, cell))
    assert fails(graph, chance)
    assert isinstance(graph.edges["a", "b"]["p"], float)
    assert set(graph.edges["a", "b"]) <= {"p", name}
    assert fails(pickle.loads(pickle.dumps(graph)), chance)


@pytest.mark.parametrize("cell", [NINES, "99.999999999999999999%", f"{10**20 - 1}/{10**20}"])
@pytest.mark.parametrize("template", ["UNDIRECTED a b {}", "p g\ne a b {}", "a;b;{}"])
def test_nines_percentages_and_fractions_keep_it(template, cell):
    assert fails(read(template.format(cell)), 1e-20)


def test_frames_and_workbooks_keep_it():
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("openpyxl")
    for name, cell in [("q", 1e-20), ("p", Decimal(NINES)), ("p", Fraction(NINES))]:
        assert fails(pg.read_graph(pandas.DataFrame([{"u": "a", "v": "b", name: cell}])), 1e-20)
    file = io.BytesIO()
    pandas.DataFrame([{"u": "a", "v": "b", "q": 1e-20}]).to_excel(file, index=False)
    assert fails(pg.read_graph(io.BytesIO(file.getvalue())), 1e-20)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("probability", "chance"),
    [
        (pg.failing(1.23456789012345e-20), 1.23456789012345e-20),
        (1 - 2.0**-40, 2.0**-40),
        (1 - 2.0**-53, 2.0**-53),
        (pg.failing(3 * 2.0**-45), 3 * 2.0**-45),
        (1 - Fraction(1, 3 * 10**30), 1 / 3e30),
        (pg.repairable(1e-9, 2), 2e-9 / (8760 + 2e-9)),
    ],
)
def test_it_survives_writing_twice(format, probability, chance):
    graph = read(written(nx.Graph(["ab"]), format, probability=probability))
    assert fails(read(written(graph, format)), chance)


@pytest.mark.parametrize("format", ["graphml", "gml", "json"])
def test_it_survives_by_state_and_on_nodes(format):
    graph = nx.Graph(["ab"])
    graph.nodes["b"]["up"] = read(f"a,b,{NINES}").edges["a", "b"]["p"]
    back = read(written(graph, format, probability=pg.failing([1e-20, 3e-20])))
    assert fails(back, 3e-20, prior=[0.5, 0.5], node_probability="up")


def test_a_graph_that_was_read_is_an_ordinary_graph():
    graph = read("u,v,q\na,b,1e-20\nb,c,0.5")
    for lines in nx.generate_graphml, nx.generate_gexf, nx.generate_gml:
        assert NINES in "".join(lines(graph))
    assert json.dumps([p for _, _, p in graph.edges(data="p")]) == "[1.0, 0.5]"
    assert fails(copy.deepcopy(graph), 1e-20)
    graph.edges["a", "b"]["p"] = 1.0
    assert fails(graph, 0)


@pytest.mark.parametrize(
    ("p", "q", "chance"),
    [("1", "1e-20", 1e-20), (NINES, "0", 1e-20), ("0.999876543211", "1.234567890123e-4", None)],
)
def test_of_two_columns_the_more_precise_is_taken(p, q, chance):
    assert fails(read(f"u,v,p,q\na,b,{p},{q}"), chance or float(q))


@pytest.mark.parametrize(
    "text",
    [
        f"u,v,p,q\na,b,{NINES},1e-15",
        "u,v,p,q\na,b,0.9999999999999,1e-20",
        "u,v,q,unavailability\na,b,1e-20,2e-20",
        "u,v,p,reliability\na,b,1e-20,1e-15",
    ],
)
def test_two_columns_that_differ_on_their_small_side_give_the_first_and_a_warning(text):
    with pytest.warns(UserWarning, match="different probabilities"):
        graph = read(text)
    first = read("\n".join(line.rpartition(",")[0] for line in text.splitlines()))
    assert repr(graph.edges["a", "b"]) == repr(first.edges["a", "b"])
