import warnings
from fractions import Fraction

import pytest
from reference import DATA, rows

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.compiler.search.engine import compile_search


def compiled(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # many headers miscount their clauses
        formula = pg.read_dimacs(path)
    circuit = compile_search(formula, Budget(time_limit=120))
    assert circuit.is_decision
    return circuit


@pytest.mark.parametrize("row", rows("cnf"))
def test_benchmark_files_have_their_known_counts(row):
    circuit = compiled(DATA / "cnf" / row["file"])
    assert circuit.model_count() == int(row["models"])
    if row["weighted_count"] != "-":
        ratio = Fraction(circuit.weighted_count()) / Fraction(row["weighted_count"])
        assert float(ratio) == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize("row", rows("distributions", lambda row: "bayes/" in row["file"]))
def test_bayesian_network_queries_have_their_known_probabilities(row):
    circuit = compiled(DATA / row["file"])
    circuit.check()
    assert circuit.weighted_count() == pytest.approx(float(row["weighted_count"]), abs=1e-6)
    # Without the pruning of idle hidden variables, whole tables would be enumerated.
    assert circuit.size < 5000
