"""The saved files and pickles in fixtures/c578d4b, which that release wrote, open whole."""

import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from exact import twelve_digits, unreliability

import pgcompile as pg

FOLDER = Path(__file__).parent / "fixtures" / "c578d4b"
GRAPH = nx.MultiDiGraph([("s", "a"), ("s", "a"), ("a", "t"), ("s", "t")])
GROUPS = {"duct": (0.875, [("s", "a", 0), ("s", "t", 0)])}
FAILURES = dict.fromkeys(GRAPH.edges, 0.25) | {pg.Node("a"): 0.5, pg.Group("duct"): 0.125}
# The network was saved after this change.
CHANGED = FAILURES | {("s", "t", 0): 2.0**-40}


@pytest.fixture(params=["files", "pickle", "pickled again"])
def old(request):
    if request.param == "files":
        return {path.stem: pg.load(path) for path in FOLDER.glob("*.pgc")}
    found = pickle.loads((FOLDER / "all.pickle").read_bytes())
    assert found["formula"] == found["network"].formula
    return found if request.param == "pickle" else pickle.loads(pickle.dumps(found))


def test_a_network_and_its_pair_open(old):
    expected = twelve_digits(float(unreliability(GRAPH, "s", "t", CHANGED, GROUPS)))
    assert old["network"].unreliability_from("s")["t"] == expected
    assert old["pair"].unreliability() == expected
    for compiled in (old["network"], old["pair"]):
        assert dict(zip(compiled.components, compiled.failures, strict=True)) == CHANGED
        compiled.circuit.check(prove=True)
    without = float(unreliability(GRAPH, "s", "t", CHANGED | {pg.Node("a"): 1}, GROUPS))
    assert old["pair"].unreliability({pg.Node("a"): 0}) == twelve_digits(without)


def test_systems_and_circuits_open(old):
    assert dict(zip(old["supply"].components, old["supply"].failures, strict=True)) == FAILURES
    # With only one way into a and one into t, both must work, and so must a and the duct.
    assert old["supply"].reliability({("s", "a", 1): 0, ("a", "t", 0): 0}) == 0.75**2 * 0.5 * 0.875
    assert old["expression"].unreliability() == (1 - 0.75 * 0.5) * 0.875
    assert old["expression"].gradient()[1] == -0.75 * 0.875
    assert old["circuit"].weighted_count() == 1 - Fraction(2, 3) * Fraction(4, 5)


def test_a_pickle_opens_before_the_package_is_imported():
    code = "import pickle, sys; print(pickle.loads(sys.stdin.buffer.read()))"
    node = b"cpgcompile.network.components\nNode\n(Va\ntR."
    root = Path(pg.__file__).parents[1]
    found = subprocess.check_output([sys.executable, "-c", code], input=node, cwd=root)
    assert found.strip() == b"Node('a')"


def test_expansions_of_a_ring_open():
    for expansion in pickle.loads((FOLDER / "expansions.pickle").read_bytes()):
        for bounds in (expansion.bounds(), expansion.compiled_bounds()):
            assert [bounds.lower, bounds.upper] == pytest.approx([7 / 16] * 2)


def test_a_polynomial_and_an_importance_open():
    polynomial, importance = pickle.loads((FOLDER / "results.pickle").read_bytes())
    # They are those of two edges in series, each at 0.75.
    assert polynomial.counts == (0, 0, 1) and polynomial(0.5) == 0.25
    assert (
        importance.birnbaum.tolist() == [0.75, 0.75] and importance.failure.tolist() == [0.25] * 2
    )
