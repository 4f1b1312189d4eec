"""Queries, exports and commands on circuits from the real engines."""

import io
import math
import sys
from decimal import Decimal

import networkx as nx
import pytest
from brute_force import model_weight
from hypothesis import given
from naive_circuits import formulas, models_under

import pgcompile as pg
from pgcompile.circuit.complement import with_complement
from pgcompile.cli.main import main
from pgcompile.network.encode.encoding import encode

SEVEN = "p cnf 7 6 / 1 2 3 0 / 1 2 -3 0 / -1 4 5 0 / -1 4 -5 0 / -2 6 0 / -4 6 7 0"
TWO_WEIGHED = "p cnf 3 1 / 1 2 0 / c p weight 1 2 / c p weight -1 3 / c p weight 2 1/2"
TWO_WEIGHED += " / c p weight -2 1/4"


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def compiled(text):
    return pg.compile_formula(pg.read_dimacs(io.StringIO(lines(text))), decision=True)


def exported(circuit, dialect):
    file = io.StringIO()
    variables = circuit.write_nnf(file, dialect)
    return pg.read_nnf(io.StringIO(file.getvalue()), num_vars=len(variables))


@pytest.fixture
def command(tmp_path, capsys):
    def run(name, text, *options, status=0):
        (tmp_path / "in.cnf").write_text(lines(text))
        assert main([name, str(tmp_path / "in.cnf"), *map(str, options)]) == status
        output = capsys.readouterr()
        return output.out.splitlines() + output.err.splitlines()

    return run


@given(formulas())
def test_a_compiled_circuit_is_proved_exported_and_negated(formula):
    circuit = pg.compile_formula(formula, decision=True)
    circuit.check(prove=True)
    expected = models_under(formula, [])
    assert sorted(circuit.models()) == sorted(expected)
    assert circuit.weighted_count() == sum(model_weight(formula, model) for model in expected)
    exported(circuit, "c2d").check(prove=formula)
    with_complement(circuit).check(prove=True)


@pytest.mark.parametrize("dialect", ["c2d", "d4"])
@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("p cnf 0 0", 1),
        ("p cnf 3 0", 8),
        ("p cnf 2 2 / 1 2 0 / 0", 0),
        ("p cnf 3 3 / 2 0 / -2 3 0 / -3 0", 0),
        ("p cnf 3 2 / 1 -1 0 / 2 2 0", 4),
        (SEVEN, 36),
        ("p cnf 4 2 / c p show 1 2 0 / 3 0 / 1 4 0", 4),
        ("p cnf 4 2 / c p show 0 / 3 0 / 1 4 0", 1),
        ("p cnf 3 4 / c p show 1 0 / 2 3 0 / 2 -3 0 / -2 3 0 / -2 -3 0", 0),
    ],
)
def test_an_export_has_the_known_count(text, count, dialect):
    circuit = compiled(text)
    assert circuit.model_count() == exported(circuit, dialect).model_count() == count


def test_changed_weights_give_the_known_counts():
    assert compiled(SEVEN).weighted_count({v: v / 10 for v in range(1, 8)}) == pytest.approx(
        0.14096
    )
    assert compiled(TWO_WEIGHED).weighted_count() == 6
    assert compiled(TWO_WEIGHED).weighted_count({3: 4, -3: 1}) == 15


@pytest.mark.parametrize("dialect", ["c2d", "d4"])
def test_two_values_of_a_distribution_exclude_each_other(dialect):
    circuit = compiled("p cnf 2 0 / c p distribution 0.5 0.5")
    assert circuit.model_count([1, 2]) == exported(circuit, dialect).model_count([1, 2]) == 0


@pytest.mark.parametrize(
    ("text", "status", "kind", "log", "exact"),
    [
        (SEVEN, "SATISFIABLE", "mc", math.log10(36), "arb int 36"),
        ("p cnf 1 2 / 1 0 / -1 0", "UNSATISFIABLE", "mc", -math.inf, "arb int 0"),
        ("p cnf 2 1 / c p show 1 0 / 1 0", "SATISFIABLE", "pmc", 0, "arb int 1"),
        (TWO_WEIGHED, "SATISFIABLE", "wmc", math.log10(6), "double prec-sci 6e+0"),
        (
            "p cnf 1 1 / c p weight 1 0 / 1 0",
            "SATISFIABLE",
            "wmc",
            -math.inf,
            "double prec-sci 0e+0",
        ),
        (
            "p cnf 3 2 / c p distribution 0.9 0.1 / -1 3 0 / -3 0",
            "SATISFIABLE",
            "pwmc",
            -1,
            "double prec-sci 1e-1",
        ),
    ],
)
def test_count_prints_the_lines_of_the_competition(command, text, status, kind, log, exact):
    first, second, third, fourth = command("count", text)
    assert (first, second, fourth) == (f"s {status}", f"c s type {kind}", f"c s exact {exact}")
    assert float(third.removeprefix("c s log10-estimate ")) == pytest.approx(log)


def test_count_prints_a_negative_count_beyond_floats(command):
    weights = "c p weight 1 -1e-200 / c p weight -1 1 / c p weight 2 1e-200"
    *_, log, exact = command("count", f"p cnf 2 2 / {weights} / 1 0 / 2 0")
    assert log == "c s neglog10-estimate -400.0"
    assert float(Decimal(exact.split()[-1]).scaleb(400)) == pytest.approx(-1, rel=1e-14)


def test_count_prints_every_digit_and_leaves_the_digit_limit_alone(command):
    limit = sys.get_int_max_str_digits()
    output = command("count", f"p cnf 20000 1 / {' '.join(map(str, range(1, 20_001)))} 0")
    assert Decimal(output[-1].removeprefix("c s exact arb int ")) == 2**20_000 - 1
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize(("options", "start"), [((), "nnf "), (("--dialect", "d4"), "o 1 0")])
def test_compile_writes_a_decision_dnnf(command, tmp_path, options, start):
    assert command("compile", SEVEN, "-o", tmp_path / "out.nnf", *options) == []
    assert (tmp_path / "out.nnf").read_text().startswith(start)
    circuit = pg.read_nnf(tmp_path / "out.nnf")
    circuit.check(prove=pg.read_dimacs(tmp_path / "in.cnf"))
    assert circuit.is_decision


@pytest.mark.filterwarnings("default:the shown variables")
def test_compile_says_when_it_renumbers(command, tmp_path):
    (message,) = command("compile", "p cnf 3 1 / c p show 3 0 / 3 0", "-o", tmp_path / "out.nnf")
    assert "renumbered 1 to 1" in message


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [("p cnf 1 1 / 1 y 0", (), "line 2"), (SEVEN, ("--time-limit", 0), "time limit")],
)
def test_a_failed_command_gives_one_line_and_no_file(command, tmp_path, text, options, cause):
    (message,) = command("compile", text, "-o", tmp_path / "out.nnf", *options, status=1)
    assert cause in message
    assert not (tmp_path / "out.nnf").exists()


@pytest.mark.parametrize("decision", [False, True])
def test_queries_on_a_network_mean_its_failure(decision):
    bridge = nx.Graph(["sa", "sb", "ab", "at", "bt"])
    formula = encode(bridge, "s", "t", probability=0.9)
    circuit = pg.compile_formula(formula, decision=decision)
    circuit.check(prove=True)
    assert circuit.weighted_count() == pytest.approx(1 - 0.97848)
    assert sorted(circuit.models()) == sorted(models_under(formula, []))
    assert circuit.most_probable()[1] == pytest.approx(0.1**2 * 0.9**3)
