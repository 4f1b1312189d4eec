"""Every fault is one line that names its cause, and the flag that settles it."""

import io
import sys
from pathlib import Path

import pytest

import pgcompile as pg
from pgcompile.cli import pictures
from pgcompile.cli.arguments import COMMANDS, MEASURES
from pgcompile.cli.main import main
from pgcompile.cli.messages import with_flags
from pgcompile.system.analyses import importance


@pytest.mark.parametrize(
    ("content", "advice", "flags", "expected"),
    [
        ("u,v,weight\ns,t,0.25", "--failure-column 'weight'", "--failure-column weight", 0.75),
        ("u,v,weight\ns,t,0.25", "--probability P if", "--probability 0.5", 0.5),
        ("u,v,q\ns,t,25", "--percent if", "--percent", 0.75),
        ("u,v,p (%)\ns,t,0.25", "--percent or --no-percent", "--no-percent", 0.25),
        ("Failure\ns,t,0.25", "--probability-column 2 if", "--probability-column 2", 0.25),
        ("Directed\nt,s,0.25\n", "", "--format csv --undirected", 0.25),
        ("s:t:0.25", "pass --delimiter", "--delimiter :", 0.25),
        ("u,v\ns,t", "--probability P for every edge", "--probability 0.25", 0.25),
        (
            "x,y,2024,p\nt,a,s,0.25",
            "pass --source-column and --target-column",
            "--source-column 2024 --target-column x",
            0.25,
        ),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(shell, content, advice, flags, expected):
    shell.write("in.csv", content)
    message = shell.error("reliability in.csv s t")
    assert advice in message and "=" not in message
    assert shell.number(f"reliability in.csv s t {flags}") == expected


def test_a_warning_names_its_flag_too(shell):
    shell.write("in.csv", "Łódź,t,0.5\n".encode("cp1250"))
    assert "pass --encoding to" in shell.run("matrix in.csv").err
    assert shell.number("reliability in.csv Łódź t --encoding cp1250") == 0.5


def test_the_users_own_text_is_not_rewritten():
    message = "a source=b/x.csv: the edge's label 'a sheet= b' is odd: pass sheet="
    assert with_flags(message) == message.removesuffix("sheet=") + "--sheet"


@pytest.mark.parametrize(
    ("typed", "hint"),
    [("oslo", "'Oslo'"), ("Bregen", "'Bergen'"), ("Mo", "'Mo i Rana'"), ("42", "such as 'Oslo'")],
)
def test_an_unknown_node_comes_with_its_closest_names(shell, typed, hint):
    shell.write("in.csv", "Oslo,Bergen,0.5\nBergen,Mo i Rana,0.5\n")
    shell.text("compile in.csv -o in.pgc")
    for command in ("reliability in.csv Oslo", "path in.pgc Oslo", "matrix in.csv --targets"):
        assert hint in shell.error(command, typed)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("", "start with a command"),
        ("--json", "start with a command"),
        ("reliabilty", "did you mean reliability?"),
        ("matrix", "required: FILE"),
        ("reliability bridge.csv", "name a SOURCE and a TARGET"),
        ("reliability bridge.csv s t a", "'a' is one word too many"),
        ("reliability bridge.csv s t --scenario x", "did you mean --scenarios?"),
        ("matrix bridge.csv --log-scale", "without --plot"),
        ("reliability bridge.csv s t --all-terminals", "--all-terminals has no meaning"),
        ("reliability bridge.csv --terminals s s", "two different nodes"),
        ("reliability bridge.csv --all-terminals --directed", "--supplied-by"),
        ("reliability bridge.csv s t --time-limit nan", "'nan' is not a number"),
        ("reliability bridge.csv s t --memory-limit lots", "'lots' is not a size"),
        ("reliability bridge.csv s t --probability 2", "not from 0 to 1"),
        ("reliability bridge.csv s t --probability p", "--probability-column"),
        ("importance bridge.csv s", "TARGET is missing"),
        ("importance bridge.csv s t --top -1", "whole number"),
        ("importance bridge.csv s t --plot out.doc", "must end in .png"),
        ("bounds bridge.csv s t --seed 0", "--seed has no meaning without --samples"),
        ("path bridge.csv s t --state 0.5", "a column of its own"),
        ("compile bridge.csv -o ./bridge.csv", "would be overwritten"),
        ("compile bridge.csv -o graph.csv", "would hide that it is a saved circuit"),
        ("reliability st.pgc --undirected", "--undirected has no meaning for a saved file"),
        ("reliability all.pgc s t", "holds one question"),
        ("count f.cnf s t", "SOURCE has no meaning for a DIMACS formula"),
    ],
)
def test_a_usage_error_is_one_line_with_status_2(shell, files, command, cause):
    assert cause in shell.error(command, status=2)


@pytest.fixture
def files(shell):
    shell.write("f.cnf", "p cnf 1 0\n")
    shell.text("compile bridge.csv s t -o st.pgc")
    shell.text("compile bridge.csv -o all.pgc --all-terminals")
    shell.write("cut.pgc", Path("st.pgc").read_bytes()[:-9])


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("reliability nothing.csv s t", "nothing.csv: No such file"),
        ("reliability f.cnf s t", "use `pgcompile count`"),
        ("reliability cut.pgc s t", "truncated"),
        ("reliability st.pgc a t", "not a source that st.pgc was compiled for"),
        ("matrix all.pgc", "this needs the graph file"),
        ("path bridge.csv t s --directed", "no path"),
        ("matrix bridge.csv --plot missing/out.png", "missing: there is no such folder"),
    ],
)
def test_a_fault_in_the_input_is_one_line_with_status_1(shell, files, command, cause):
    assert cause in shell.error(command)


def test_a_saved_network_with_groups_is_not_encoded_without_them(shell):
    graph = pg.read_graph("bridge.csv")
    pg.compile_graph(graph, groups={"duct": (0.5, [("s", "a"), ("s", "b")])}).save("duct.pgc")
    assert shell.number("reliability duct.pgc s t") == pytest.approx(0.97848 / 2)
    assert "groups" in shell.error("encode duct.pgc s t")
    assert "groups" in shell.error("path duct.pgc s t")


def test_a_picture_without_matplotlib_names_the_extra(shell, monkeypatch):
    monkeypatch.setattr(pictures, "find_spec", lambda name: None)
    assert "pip install matplotlib" in shell.error("matrix bridge.csv --plot out.png")


def test_a_circuit_too_large_to_draw_is_saved_all_the_same(shell):
    pytest.importorskip("matplotlib")
    shell.write("f.cnf", f"p cnf 300 1\n{' '.join(map(str, range(1, 301)))} 0\n")
    assert "f.pgc is written, but" in shell.error("compile f.cnf -o f.pgc --plot f.png")
    assert pg.load("f.pgc").model_count() == 2**300 - 1


def test_options_may_stand_anywhere_and_labels_may_look_like_them(shell):
    shell.write("in.pg", "DIRECTED\n-1 --x 0.5\n--x b 0.5\n")
    assert shell.number("reliability --time-limit 99 in.pg --unreliability -1 b") == 0.75
    assert shell.number("reliability --unreliability in.pg -- -1 --x") == 0.5
    for line in ("in.pg --time-limit 99 -- --x b", "-- in.pg --x b", "in.pg -1 --json -- --x"):
        assert "0.5" in shell.text(f"reliability {line}")
    assert shell.rows("matrix --sources -1 --targets b -- in.pg") == [{"source": "-1", "b": "0.25"}]
    assert "'c' is one word too many" in shell.error("reliability in.pg -- --x b c", status=2)
    assert "required: FILE" in shell.error("matrix --", status=2)


def test_json_has_no_bare_infinity_and_no_nan(shell):
    shell.write("in.csv", "s,t,0.5\nx,y,0.5\n")
    assert (
        shell.json("importance in.csv s t")["components"][0]["risk_reduction_worth"] == "Infinity"
    )
    assert shell.json("reliability in.csv s x")["log_reliability"] == "-Infinity"
    shell.write("in.csv", "s,t,1\n")
    assert shell.json("importance in.csv s t")["components"][0]["criticality"] is None


def test_labels_stay_text_in_a_spreadsheet_and_on_a_terminal(shell, monkeypatch):
    shell.write("in.csv", "=A1,\x1b[2J,0.99999999\n")
    assert shell.text("matrix in.csv").startswith("source,'=A1,")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert shell.text("matrix in.csv --sources =A1").splitlines() == [
        "source  =A1  \\x1b[2J",
        "=A1     1    1 - 1e-08",
    ]


def test_standard_input_is_a_file(shell, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"s t 0.25\n")))
    assert shell.number("reliability - s t") == 0.25


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_is_no_error(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    assert capsys.readouterr().out.startswith(f"usage: pgcompile {command}")


def test_the_measures_are_those_of_the_library():
    assert importance.MEASURES == MEASURES


def test_all_terminals_of_a_graph_in_parts_get_a_warning(shell):
    shell.write("in.csv", "s,t,0.5\nx,y,0.5\n")
    _, out, err = shell.run("reliability in.csv --all-terminals")
    assert out == "0.0\n" and "2 separate parts" in err


def test_a_matrix_too_large_to_hold_is_refused_before_the_work(shell):
    shell.write("chain.pg", "UNDIRECTED\n" + "".join(f"{i} {i + 1} 0.5\n" for i in range(3000)))
    assert "memory limit of 100 MB" in shell.error("matrix chain.pg --memory-limit 100M")


def test_a_wrong_number_of_variables_names_the_flag(shell):
    shell.write("one.nnf", "nnf 1 0 2\nL 1\n")
    assert "--variables is 1" in shell.error("count one.nnf --variables 1")
