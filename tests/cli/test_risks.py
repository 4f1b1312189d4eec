"""Tiny chances of failing, failure rates and underflow, on every command."""

import sys
from math import log
from pathlib import Path

import pytest

NINES = "0." + "9" * 20
TRIANGLE = "from,to,q\ns,a,1e-20\na,t,1e-20\ns,t,1e-20\n"


def close(value):
    return pytest.approx(value, rel=1e-12, abs=0)


@pytest.fixture(params=["in.csv", "in.pgc"])
def file(request, shell):
    shell.write("in.csv", TRIANGLE)
    shell.text("compile in.csv -o in.pgc")
    return request.param


def column(rows, name="unreliability"):
    return [float(row[name]) for row in rows]


def test_every_command_gives_the_unreliability(shell, file):
    shell.write("pairs.csv", "s,t\na,a\n")
    assert shell.number(f"reliability {file} s t --unreliability") == close(2e-40)
    assert column(shell.rows(f"reliability {file} s --unreliability")) == close([0, 2e-40, 2e-40])
    rows = shell.rows(f"reliability {file} --pairs pairs.csv --unreliability")
    assert column(rows) == close([2e-40, 0])
    assert column(shell.rows(f"matrix {file} --unreliability"), "t") == close([2e-40, 2e-40, 0])
    part = shell.json(f"matrix {file} --sources s --targets t --unreliability")
    assert part["unreliability"] == [close([2e-40])]
    assert shell.json(f"bounds {file} s t --unreliability")["estimate"] == pytest.approx(
        2e-40, 0.01, 0
    )
    assert float(shell.text(f"path {file} s t --unreliability").split()[-1]) == close(1e-20)
    assert float(shell.json(f"count {file} s t")["count"]) == close(2e-40)
    shell.text(f"encode {file} s t -o cut.cnf")
    assert float(shell.json("count cut.cnf")["count"]) == close(2e-40)


def test_new_columns_and_keys_come_last(shell, file):
    (row,) = shell.rows(f"importance {file} s t --top 1")
    assert list(row)[-3:] == ["down_given_failure", "failure", "unreliability_without"]
    assert (row["probability"], row["failure"]) == ("1.0", "1e-20")
    record = shell.json(f"reliability {file} s t")
    assert list(record)[-2:] == ["log_reliability", "log_unreliability"]
    assert record["log_unreliability"] == close(log(2e-40))
    assert list(shell.json(f"path {file} s t"))[-1] == "unreliability"


@pytest.mark.parametrize("flag", ["--failure 1e-30", "--probability 0." + "9" * 30])
def test_one_chance_for_all_edges_keeps_both_sides(shell, file, flag):
    assert shell.number(f"reliability {file} s t --unreliability {flag}") == close(2e-60)


@pytest.mark.parametrize(
    "flag",
    [
        f"--node-probability {NINES}",
        "--node-probability up",
        "--node-failure 1e-20",
        "--node-failure q",
    ],
)
def test_nodes_keep_both_sides(shell, flag):
    nodes = ", ".join(f'{{"id": "{node}", "up": {NINES}, "q": 1e-20}}' for node in "st")
    edges = '{"source": "s", "target": "t", "p": 1}'
    shell.write("in.json", f'{{"nodes": [{nodes}], "edges": [{edges}]}}')
    shell.text(f"compile in.json -o in.pgc {flag}")
    for words in f"in.json {flag}", "in.pgc", "in.pgc --probability 1":
        assert shell.number(f"reliability {words} s t --unreliability") == close(2e-20)


def test_states_keep_both_sides(shell):
    shell.write("in.csv", f"from,to,calm,failure\ns,t,{NINES},3e-20\n")
    words = "in.csv s t --state calm=0.5 --state failure=0.5 --unreliability"
    assert shell.number(f"reliability {words}") == close(2e-20)
    assert shell.json(f"path {words}")["unreliability"] == close(2e-20)


@pytest.mark.parametrize(
    "change", ["q\ns,t,1e-25", "p\ns,t,0." + "9" * 25, "failure rate,MTTR\ns,t,8.76e-22,1"]
)
def test_scenarios_keep_both_sides_of_what_they_change_and_of_the_rest(shell, file, change):
    shell.write("changes.csv", f"from,to,{change}\n")
    for ends in "s t", "s":
        rows = shell.rows(f"reliability {file} {ends} --scenarios changes.csv --unreliability")
        assert column(rows)[-1] == close(2e-45)


def test_a_scenario_cannot_give_two_tiny_chances(shell, file):
    shell.write("changes.csv", "scenario,from,to,q\nx,s,t,1e-20\nx,s,t,1e-25\n")
    assert "second probability" in shell.error(f"reliability {file} s t --scenarios changes.csv")


def test_people_see_the_chance_of_failing(shell, file, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert shell.text(f"reliability {file} s").split("\n")[3].endswith(" 1 - 2e-40")
    assert shell.text(f"matrix {file}").count("1 - 2e-40") == 6
    assert shell.text(f"path {file} s t").endswith("reliability  1 - 1e-20\n")
    *_, one, minus, rest = shell.text(f"bounds {file} s t").split()
    assert (one, minus, float(rest)) == ("1", "-", close(2e-40))
    header, first = shell.text(f"importance {file} s t --top 1").splitlines()
    assert header.split()[2] == "q" and "F without" in header and first.split()[2] == "1e-20"
    assert shell.text(f"reliability {file} s t") == "1.0\n"
    assert shell.json(f"matrix {file}")["reliability"] == [[1.0] * 3] * 3


def test_importance_shows_failing_when_asked(shell, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert shell.text("importance bridge.csv s t --unreliability").split()[2] == "q"


@pytest.mark.parametrize(
    "words",
    [
        "reliability {} s t",
        "reliability {} s",
        "matrix {}",
        "bounds {} s t",
        "reliability {} s t --scenarios same.csv",
        "importance {} s t --json",
    ],
)
def test_underflow_is_said_once_and_only_of_what_was_asked(shell, file, words):
    shell.write("same.csv", "from,to,q\ns,t,1e-200\ns,a,1e-200\n")
    line = words.format(file) + " --failure 1e-200"
    shell.text(line)
    (warning,) = shell.run(line, "--unreliability").err.splitlines()
    assert "unreliability underflowed" in warning and "--logarithm" in warning
    assert "System" not in warning


def test_what_underflows_has_a_logarithm_and_a_count(shell, file):
    shell.write("same.csv", "from,to,q\ns,t,1e-200\n")
    line, expected = (
        f"reliability {file} --failure 1e-200 --unreliability --logarithm",
        log(2) - 400 * log(10),
    )
    assert shell.number(line, "s", "t") == close(expected)
    for words in "s", "s --scenarios same.csv", "s t --scenarios same.csv":
        assert column(shell.rows(f"{line} {words}"), "log_unreliability")[-1] == close(expected)
    assert shell.json(f"count {file} s t --failure 1e-200")["log10"] == close(expected / log(10))


def test_a_true_zero_is_no_underflow(shell):
    record = shell.json("reliability bridge.csv s t --probability 1 --unreliability")
    assert (record["unreliability"], record["log_unreliability"]) == (0, "-Infinity")
    assert shell.json("bounds bridge.csv s t --probability 1 --unreliability")["upper"] == 0


@pytest.mark.parametrize("flag", ["", "--unreliability"])
@pytest.mark.parametrize("words", ["reliability {} s t", "reliability {} s", "matrix {}"])
def test_pictures_are_of_the_unreliability(shell, file, words, flag):
    matplotlib = pytest.importorskip("matplotlib")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        shell.text(f"{words.format(file)} --plot out.svg {flag}")
    assert ">unreliability<" in Path("out.svg").read_text()


def test_rates_are_read_and_their_advice_names_flags(shell):
    shell.write("in.csv", "from,to,trip rate,fix\ns,a,0.5,10\na,t,0.2,8\n")
    advice = shell.error("reliability in.csv s t")
    assert "--failure-rate-column 'trip rate'" in advice and "--failure-column" not in advice
    line = "reliability in.csv s t --repair-time-column fix --failure-rate-column"
    assert shell.number(line, "trip rate") == close(8760 / 8765 * 8760 / 8761.6)
    shell.write("in.csv", "from,to,trip rate\ns,t,3\n")
    assert "--failure-column" not in shell.error("reliability in.csv s t")


@pytest.mark.parametrize(
    ("columns", "cause"),
    [("MTBF\ns,t,4000", "only with a repair time"), ("MTBF,MTTR (days)\ns,t,400,2", "a unit")],
)
def test_a_rate_that_gives_no_probability_is_an_error_with_its_cause(shell, columns, cause):
    shell.write("in.csv", f"from,to,{columns}\n")
    assert cause in shell.error("reliability in.csv s t")
    assert shell.number("reliability in.csv s t --probability 0.25") == 0.25
