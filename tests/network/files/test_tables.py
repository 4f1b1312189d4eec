import csv
import gzip
import io
import sys
import zipfile

import networkx as nx
import pytest

import pgcompile as pg
from pgcompile.network.files.cells import csv_line
from pgcompile.network.files.tables.rows import text_rows

pytestmark = pytest.mark.filterwarnings("error")

EDGES = [("007", "NA", 0.95), ("NA", "St Gallen", 0.9)]


def read(text, **options):
    return pg.read_graph(io.StringIO(text.replace(" / ", "\n")), **options)


def edges(graph):
    return list(graph.edges(data="p"))


def workbook(formats=(), **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    for cell, style in dict(formats).items():
        page[cell].number_format = style
    file = io.BytesIO()
    book.save(file)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    "text",
    [
        "source,target,p / 007,NA,0.95 / NA,St Gallen,0.9",
        "007,NA,0.95 / NA,St Gallen,0.9",
        "007;NA;0,95;1,5 / NA;St Gallen;0,9;2,5",
        "007\tNA\t0,95 / NA\tSt Gallen\t0,9",
        "007|NA|19/20 / NA|St\xa0Gallen|9.0E-01",
        '007  NA 0,95 / NA\t"St Gallen"  ,9',
        "sep=; / FROM;TO;Reliability / 007;NA;95% / \u200bNA;St Gallen;90,0 %",
        ' "u" , "v" , "Availability" / "007" , "NA" , "0.95" /  NA ,St Gallen,  .9 ',
        "Lines from A to B /  / 007,NA,0.95 / ,, /  / NA,St Gallen,0.9",
        "Grid, 2024;; / Made by;Ann; / from;to;prob / 007;NA;0,95 / NA;St Gallen;0,9",
        "km,P,To bus,From bus,note / 3,0.95,NA,007,x;y / 4,0.9,St Gallen,NA",
        ",source,target,p / 0,007,NA,0.95 / 1,NA,St Gallen,0.9",
        "Title / ,,source,target,p, / ,,007,NA,0.95, / ,,NA,St Gallen,0.9,",
        "source,from,to,p / map,007,NA,0.95 / map,NA,St Gallen,0.9",
        "A,B,Availability (%) / 007,NA,95 / NA,St Gallen,90%",
        "node1,node2,failure probability / 007,NA,0.05 / NA,St Gallen,0.1",
        "src,dst,P(fail) / 007,NA,5% / NA,St Gallen,10%",
        "u,v,Unavailability [%] / 007,NA,5 / NA,St Gallen,10",
        "u,v,q,p / 007,NA,0.05,0.95 / NA,St Gallen,0.1,0.9",
        '# edges from A to B / # u v p_fail / 007 NA 0.05 / # more / NA "St Gallen" 0.1',
        "# a,b,failure / 007,NA,0.05 / NA,St Gallen,0.1",
        "u,v,p,failure rate / 007,NA,0.95,0.3 / NA,St Gallen,0.9,0.2",
        "007\t\tNA\t\t0.95 / NA\tSt Gallen\t0.9",
        'Lines from A to B / u v p / 007 NA 0.95 / NA "St Gallen" 0.9',
        '="007",NA,0.95 / NA,St Gallen,0.9',
    ],
)
def test_a_table_as_people_save_it_is_the_clean_graph(text):
    graph = read(text)
    assert (type(graph), edges(graph)) == (nx.Graph, EDGES)


@pytest.mark.parametrize("name", ["lines.csv", "lines.txt", "lines.tsv", "lines", "lines.xls"])
def test_the_name_of_a_table_does_not_matter(name, tmp_path):
    (tmp_path / name).write_bytes("007;NA;0,95\r\nNA;St Gallen;0,9\r\n".encode("utf-16"))
    assert edges(pg.read_graph(tmp_path / name)) == EDGES


@pytest.mark.parametrize(
    ("text", "named", "options", "expected"),
    [
        ("u,v,weight / a,b,0.25", "probability='weight'", {"probability": "Weight"}, 0.25),
        ("u,v,loss rate / a,b,0.25", "failure='loss rate'", {"failure": 2}, 0.75),
        ("u,v,1-p / a,b,0.25", "failure='1-p'", {"failure": "1-p"}, 0.75),
        ("u,v,load / a,b,0.25", "probability=False", {"probability": False}, None),
        ("u,v,p,q / a,b,0.25,0.25", "row 2: .* failure=", {"failure": "q"}, 0.75),
        ("u,v,P,availability / a,b,300,0.25", "probability=", {"probability": 3}, 0.25),
        ("u,v,p / a,b,25", "row 2: .* percent=True", {"percent": True}, 0.25),
        ("u,v,p (%) / a,b,0.25", "percent=False", {"percent": False}, 0.25),
        ("von,nach,km,p / a,b,3,0.25", "source=", {"source": "von", "target": "nach"}, 0.25),
        ("a,b,0,25", "row 1: .* probability=2", {"probability": 2}, 0),
        ("Made by,Ann / u,v / a,b", "header=True", {"header": True}, None),
        ("Failure probabilities / a,b,0.25", "failure=2", {"failure": 2}, 0.75),
        ("a:b:0.25", "delimiter=", {"delimiter": ":"}, 0.25),
        ("DIRECTD / a b 0.25", "directed=True", {"directed": True}, 0.25),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(text, named, options, expected):
    with pytest.raises(pg.FormatError, match=named):
        read(text)
    assert edges(read(text, **options)) == [("a", "b", expected)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title /  / u,v,p / a,b,0.5 / b,c,high", "row 5: 'high' is not a probability"),
        ('u,v,p / "a\nb",c,0.5 / b,c,-0.1', "row 4: the probability '-0.1' is not from 0 to 1"),
        ("sep=; / u;v;p / a;b;", "row 3: the probability is missing"),
        ("a,b,nan / b,c,0.5", "row 1: .* 'nan'"),
        ("a,b / b,c,0.5", "row 1: the probability is missing"),
        ("u,v,p / a,b,101%", "row 2: .* 0 to 100%"),
        ("u,v,p / a,,0.5", "row 2: the target is missing"),
        ("u,v,p / a,b,0.5 / Total", "row 3: the target is missing"),
        ("u,v,p / a,b,0,5", "row 2: 4 cells under a header of 3"),
        ('u,v,p,note / a,b,0.5,"open / b,c,0.5,', "row 2: a quotation mark"),
        ("u,v,type / a,b,Directed / b,c,Undirected", "row 3: 'type' mixes"),
        ("0,0.9,0 / 0.9,0,0.8 / 0,0.8,0", "row 1: .* adjacency matrix"),
        (" / ", "empty"),
    ],
)
def test_a_bad_cell_is_reported_with_its_row(text, message):
    with pytest.raises(pg.FormatError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"probability": 0.9}, "name or position"),
        ({"probability": "nope"}, "no column or attribute 'nope' among 'u', 'v', 'q'"),
        ({"probability": "q"}, "failure="),
        ({"probability": 0}, "a column of its own"),
        ({"probability": 2, "failure": 2}, "not both"),
        ({"source": "u"}, "together"),
        ({"directed": "yes"}, "True or False"),
        ({"delimiter": "::"}, "one character"),
        ({"format": "dot"}, "format must be one of"),
    ],
)
def test_a_bad_option_is_refused(options, cause):
    with pytest.raises(pg.InvalidInput, match=cause):
        read("u,v,q / a,b,0.5", **options)


@pytest.mark.parametrize("start", ["u v p", "UNDIRECTED", "p g"])
def test_an_accent_saved_apart_from_its_letter_does_not_split_a_node(start):
    mark = "e " * (start == "p g")
    assert list(read(f"{start} / {mark}a \xe9 1 / {mark}e\u0301 b 1")) == ["a", "\xe9", "b"]


def test_nodes_named_like_columns_are_not_a_header():
    assert edges(read("u,v,0.5 / source,target,1")) == [("u", "v", 0.5), ("source", "target", 1)]


def test_a_table_is_undirected_unless_someone_says_otherwise():
    assert type(read("a,b,0.5 / b,a,0.25")) is nx.MultiGraph
    assert type(read("a,b,0.5 / b,a,0.25", directed=True)) is nx.DiGraph
    assert type(read("Source,Target,Type / a,b,Directed")) is nx.DiGraph
    assert type(read("Source,Target,Type / a,b,Directed", directed=False)) is nx.Graph


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("a,b,0.5 / b,a,0.5 / b,c,1 / c,b,1", "both directions"),
        ("Oslo,Bergen,0.5 / bergen,Bodo,0.5", "'Bergen' and 'bergen'"),
        ("u,v,failure / a,b,1e-400", "too close to 1"),
    ],
)
def test_a_likely_slip_is_a_warning(text, doubt):
    with pytest.warns(UserWarning, match=doubt):
        read(text)


def test_other_columns_become_attributes():
    graph = read("u;v;p;km;kV;code;note / a;b;1;1,5;380;01;old / b;c;1;2;220;02;")
    assert graph["a"]["b"] == {"p": 1, "km": 1.5, "kV": 380, "code": "01", "note": "old"}
    assert "note" not in graph["b"]["c"]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", " =1", "\t1", "x;=1"])
def test_text_written_to_csv_starts_no_formula(text):
    ((cell, number, _),) = csv.reader([csv_line([text, -1e-5, None])])
    assert cell in (f"'{text}", "x;=1")
    assert float(number) == -1e-5


def test_the_rows_of_any_table_keep_their_numbers():
    rows = text_rows("scenario;a-b\n\nstorm ; 0,5\n", None)
    assert [row[:2] for row in rows] == [(1, ["scenario", "a-b"]), (3, ["storm", "0,5"])]


def test_a_workbook_is_read_as_it_shows():
    file = workbook(
        notes=[["Made by", "Ann"]],
        lines=[
            ["Title"],
            [],
            [None, "From", "To", "Failure %"],
            [None, 7, "NA", 0.05],
            [None, "NA", "St Gallen", 10],
        ],
        formats={"B4": "000", "D4": "0.0%"},
    )
    assert edges(pg.read_graph(file)) == EDGES


def test_a_workbook_with_two_tables_asks_for_the_sheet():
    sheets = {"old": [["u", "v", "p"], [1, 2.0, 0.5]], "new": [["u", "v", "p"], [], [1, 2, "x"]]}
    with pytest.raises(pg.FormatError, match="'old', 'new': pass sheet="):
        pg.read_graph(workbook(**sheets))
    assert edges(pg.read_graph(workbook(**sheets), sheet="old")) == [("1", "2", 0.5)]
    with pytest.raises(pg.FormatError, match="row 3: 'x'"):
        pg.read_graph(workbook(**sheets), sheet="new")
    with pytest.raises(pg.FormatError, match="no sheet 'other'"):
        pg.read_graph(workbook(**sheets), sheet="other")


def test_only_excel_needs_an_extra(monkeypatch):
    file = workbook(lines=EDGES)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert edges(read("a,b,1")) == [("a", "b", 1)]
    with pytest.raises(pg.FormatError, match="pip install openpyxl"):
        pg.read_graph(file)


def test_a_small_file_that_unpacks_past_the_limit_is_refused():
    blanks, archive = b" " * 10**6, io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as parts:
        parts.writestr("xl/workbook.xml", 65 * blanks)
    for content in archive.getvalue(), 1000 * gzip.compress(blanks):
        with pytest.raises(pg.FormatError, match="size limit of 64 MB"):
            pg.read_graph(io.BytesIO(content))


def test_a_vast_header_over_short_rows_is_refused():
    with pytest.raises(pg.FormatError, match="20,002 columns"):
        read("u,v" + 20_000 * ",x" + 1000 * "\na,b")


def test_a_data_frame_is_a_table():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(EDGES, columns=["From", "To", "Availability"])
    for table in frame, frame.set_index(["From", "To"]), pandas.DataFrame(EDGES):
        assert edges(pg.read_graph(table)) == EDGES
    numbers = pandas.DataFrame({"u": [1, 2], "v": [2.0, 3.0], "p": [1 / 3, None]}, index=[5, 6])
    assert edges(pg.read_graph(numbers[:1])) == [("1", "2", 1 / 3)]
    with pytest.raises(pg.FormatError, match="row 6: the probability is missing"):
        pg.read_graph(numbers)


@pytest.mark.parametrize("name", ["PoF", "line_pof", "PoF (%)", "P of failure", "q in %"])
def test_the_usual_abbreviations_of_failure_are_converted(name):
    assert edges(read(f"u,v,{name} / a,b,25%")) == [("a", "b", 0.75)]


@pytest.mark.parametrize("name", ["LinePoF", "P.o.F.", "prof", "pin", "~p", "\xacp", "p\u0304"])
def test_a_name_that_only_resembles_p_is_not_taken_for_it(name):
    with pytest.raises(pg.FormatError, match="may hold probabilities"):
        read(f"u,v,{name} / a,b,0.25")


@pytest.mark.parametrize("header", ["", "u,v,p", "from,to,Probability"])
@pytest.mark.parametrize(
    "title",
    ["Failure probabilities of the lines", "# chance of an outage", "Unavailability in 2024"],
)
def test_a_title_about_failure_needs_a_column_that_says_which_way_it_goes(title, header):
    text = f"{title} / {header} / a,b,0.25"
    with pytest.raises(pg.FormatError, match=r"row 1: .* pass failure="):
        read(text)
    assert edges(read(text, failure=2)) == [("a", "b", 0.75)]
    assert edges(read(text, probability=2)) == [("a", "b", 0.25)]
    assert edges(read(f"{title} / u,v,reliability / a,b,0.25")) == [("a", "b", 0.25)]
    assert edges(read(f"Failure study / {header} / a,b,0.25")) == [("a", "b", 0.25)]


def test_a_direction_is_never_dropped_in_silence():
    assert type(read("u,v,directed / a,b,1 / b,c,1")) is nx.DiGraph
    assert type(read("u,v,directed / a,b,0 / b,c,")) is nx.Graph
    for text in "u,v,directed / a,b,true / b,c,", "u,v,type / a,b,Mutual / b,c,Directed":
        with pytest.raises(pg.FormatError, match=r"row 3: .* pass directed="):
            read(text)
        assert type(read(text, directed=True)) is nx.DiGraph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("data", [{"type": "directed"}, {"type": "undirected"}, {"directed": 1}])
def test_an_attribute_does_not_change_the_direction_of_a_written_table(kind, data):
    file = io.StringIO()
    pg.write_graph(kind([("a", "b", data)]), file, format="csv")
    back = read(file.getvalue())
    assert (type(back), back.edges["a", "b"]) == (kind, data)


def test_positions_read_back_a_table_whose_attributes_have_the_usual_names():
    data, file = {"p": 0.5, "q": 12, "source": "map"}, io.StringIO()
    pg.write_graph(nx.Graph([("a", "b", data)]), file, format="csv")
    assert read(file.getvalue(), source=0, target=1, probability=2).edges["a", "b"] == data
