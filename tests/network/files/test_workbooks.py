"""Cells whose stored value is not what a spreadsheet shows."""

import io
import zipfile

import pytest

import pgcompile as pg

openpyxl = pytest.importorskip("openpyxl")
pytestmark = pytest.mark.filterwarnings("error")


def workbook(*rows, style="General"):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["source", "target", "p"], *rows):
        book.active.append(row)
    book.active["C2"].number_format = style
    book.save(file)
    return io.BytesIO(file.getvalue())


def test_a_row_of_uncalculated_formulas_is_not_dropped_without_a_word():
    with pytest.warns(UserWarning, match="never calculated"):
        pg.read_graph(workbook(["a", "b", 0.5], ["=B2", "=A2", "=C2"]))


def test_a_calculated_formula_is_read_as_its_result():
    file = io.BytesIO()
    with zipfile.ZipFile(workbook(["a", "b", "=1/4"])) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>")
            new.writestr(name, part.replace(b"<v/>", b"<v>0.25</v>"))
    assert pg.read_graph(io.BytesIO(file.getvalue())).edges["a", "b"] == {"p": 0.25}


def test_a_failed_look_up_is_not_a_node_without_a_word():
    with pytest.warns(UserWarning, match="#N/A was read as one node"):
        pg.read_graph(workbook(["a", "#N/A", 0.5], ["b", "#N/A", 0.5]))


@pytest.mark.parametrize(
    ("value", "style"), [(0.5, '0.0;0"%"'), (50, '0"%";0%'), (0.5, '"a;b"0%;0')]
)
def test_only_the_format_of_positive_numbers_applies(value, style):
    assert pg.read_graph(workbook(["a", "b", value], style=style)).edges["a", "b"] == {"p": 0.5}


@pytest.mark.parametrize(
    ("style", "value", "expected"),
    [
        ('[=0]"-";0.0%', 0.5, 0.5),
        ("[<=1]0.0%;0.0", 0.5, 0.5),
        ("[<=1]0.0%;0.0", 50, 0.5),
        ("[Red][<0.1]0.00;[>2]0;0%", 0.5, 0.5),
        ('"[>1];"0%;0', 0.5, 0.5),
        ("[>90]0%;[<1]0%", 50, 0.5),
    ],
)
def test_the_section_of_a_format_whose_condition_holds_says_if_it_is_a_percentage(
    style, value, expected
):
    graph = pg.read_graph(workbook(["a", "b", value], style=style), percent=True)
    assert graph.edges["a", "b"]["p"] == expected
