import enum
import io
import pickle
import subprocess
import sys
from collections import namedtuple
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from pathlib import Path

import brute_force
import networkx as nx
import numpy as np
import pytest
from graphs import bridge, graphs, risks
from hypothesis import given, settings
from hypothesis import strategies as st
from mutations import mutants, seeded

import pgcompile as pg
from pgcompile.circuit.io.archive import read_archive, write_archive

FIXTURE = Path(__file__).parents[1] / "fixtures" / "bridge-v1.pgc"


def saved(compiled):
    file = io.BytesIO()
    compiled.save(file)
    return file.getvalue()


def loaded(content):
    return pg.load(io.BytesIO(content))


@settings(max_examples=60)
@given(graphs(max_nodes=5, max_edges=6), st.booleans(), st.data())
def test_networks_and_systems_come_back_whole(graph, decision, data):
    options = data.draw(risks(graph))
    sources = data.draw(st.sampled_from([None, [0]]))
    net = pg.compile_graph(graph, sources, decision=decision, **options).with_probabilities(0.3)
    back = loaded(saved(net))
    back.circuit.check()
    assert (back.components, back.sources, back.targets) == (
        net.components,
        net.sources,
        net.targets,
    )
    assert back.formula == net.formula
    assert np.array_equal(back.reliability_matrix(), net.reliability_matrix())
    assert saved(back) == saved(net)
    for system in (net.between(0, len(graph) - 1), pg.compile_terminals(graph, **options)):
        back = loaded(saved(system))
        assert isinstance(back, pg.System) and back.components == system.components
        assert back.reliability() == system.reliability()
        assert np.array_equal(back.gradient(), system.gradient())


def test_direction_and_negated_events_survive():
    back = loaded(saved(pg.compile_graph(bridge(0.5, nx.DiGraph))))
    with pytest.raises(pg.UnknownLabel):
        back.reliability("s", "t", {("a", "s"): 1})
    assert loaded(saved(pg.compile_graph(bridge(0.5)))).reliability("s", "a", {("a", "s"): 1}) == 1
    back = loaded(saved(pg.compile_expression([[1, -3]], [0.5, 0.5, 0.25])))
    assert (back.components, back._components.negated) == ((1, 2, 3), (3,))
    assert back.gradient().tolist() == [0.75, 0, -0.5]


@pytest.mark.parametrize(
    "formula",
    [
        pg.Formula([]),
        pg.Formula([[1], []]),
        pg.Formula([[1, 2], [-1, 4]], shown=[1, 2, 3], weights={1: 0.25}),
        pg.Formula([[1, 2]], weights={1: 10**5000, -1: -3, 2: Fraction(1, 3)}),
        pg.Formula([[-1, 4], [-4, 3]], distributions=[[Fraction(1, 4), 0.5], [1]], shown=[4]),
    ],
)
def test_a_circuit_keeps_its_exact_weights_and_its_formula(formula):
    circuit = pg.compile_formula(formula)
    back = loaded(saved(circuit))
    back.check(prove=True)
    assert back.weighted_count() == brute_force.weighted_count(formula)
    assert type(back.weighted_count()) is type(circuit.weighted_count())
    assert back._formula == formula


def test_a_circuit_from_an_nnf_file_is_saved_too():
    circuit = pg.read_nnf(io.StringIO("nnf 3 2 3\nL 1\nL -2\nA 2 0 1\n"))
    assert loaded(saved(circuit)).model_count() == 2


def test_labels_keep_their_types():
    labels = [
        *(1, "1", (1,), ((), ("a", (2.5, False))), -0.0, float("inf"), -(10**5000), 2 + 1j),
        *("", "é\0\ud800", Fraction(1, 3), Decimal("0.10"), np.int8(7), np.uint64(2**63)),
        *(np.float32(0.7), np.float64(1.5), np.str_("x"), np.bytes_(b"y"), (np.True_, "t")),
        np.datetime64("2020-02-02"),
    ]
    graph = nx.MultiGraph()
    graph.add_edges_from((1, label, label, {"p": 0.5}) for label in labels)
    groups = {(3, "duct"): (0.5, [])}
    net = pg.compile_graph(graph, 1, node_probability={(1,): 0.5}, groups=groups)
    back = loaded(saved(net))

    def typed(label):
        return [typed(item) for item in label] if type(label) is tuple else (type(label), label)

    assert typed(back.targets) == typed(net.targets)
    assert typed(back.components) == typed(net.components)
    assert back.components[-2:] == (pg.Node((1,)), pg.Group((3, "duct")))
    assert str(back.targets[4]) == "-0.0"


@pytest.mark.parametrize(
    "label",
    [
        frozenset([1]),
        (1, object()),
        b"x",
        (None,),
        namedtuple("Point", "x")(1),
        enum.IntEnum("Bus", "a b").b,
    ],
)
def test_other_labels_are_refused_before_anything_is_written(label, tmp_path):
    path = tmp_path / "net.pgc"
    path.write_text("old")
    with pytest.raises(pg.InvalidInput, match="cannot be saved"):
        pg.compile_graph(nx.Graph([(0, label)]), probability=0.5).save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["grid.pgc", "grid.pgc.gz"])
def test_a_new_process_loads_the_file(name, tmp_path):
    pg.compile_graph(nx.grid_2d_graph(2, 2), probability=0.5).save(tmp_path / name)
    script = "import sys, pgcompile; print(pgcompile.load(sys.argv[1]).reliability((0, 0), (1, 1)))"
    command = [sys.executable, "-c", script, tmp_path / name]
    assert float(subprocess.check_output(command, cwd=Path(pg.__file__).parents[1])) == 7 / 16


def test_a_file_of_version_1_stays_readable():
    net = pg.load(FIXTURE)
    net.circuit.check(prove=True)
    assert net.reliability("s", "t") == pytest.approx(0.97848, rel=1e-14)
    assert net.reliability("a", "b", 0.5) == 23 / 32


def test_every_truncation_and_every_changed_byte_is_an_error():
    content = FIXTURE.read_bytes()
    for size in range(1, len(content)):
        with pytest.raises(pg.FormatError, match="truncated"):
            loaded(content[:size])
    for at in range(len(content)):
        with pytest.raises(pg.FormatError):
            loaded(content[:at] + bytes([content[at] ^ 4]) + content[at + 1 :])
    for mutant in set(mutants(content, 200)) - {content}:
        with pytest.raises(pg.FormatError):
            loaded(mutant)


def test_errors_name_the_file_and_the_cause(tmp_path):
    content, path = FIXTURE.read_bytes(), tmp_path / "net.pgc"
    for damaged, cause in [
        (b"", "empty"),
        (b"p cnf 1 0\n", "read_dimacs"),
        (content[:8] + b"\3" + content[9:], "version 3, which is newer"),
        (content.replace(b"\r\n", b"\n"), "as text"),
        (content + b"\n", "altered"),
        (content[:-1] + bytes([content[-1] ^ 1]), "checksum"),
    ]:
        path.write_bytes(damaged)
        with pytest.raises(pg.FormatError, match=rf"net\.pgc: .*{cause}"):
            pg.load(path)


def changed(entry, random):
    if isinstance(entry, np.ndarray) and len(entry) and random.random() < 0.9:
        entry, at = entry.copy(), random.randrange(len(entry))
        near = entry[at].item() + random.choice([-2, -1, 1, 2])
        entry[at] = np.array(random.choice([0, -1, 2**31 - 1, near, near, near])).astype(
            entry.dtype
        )
        return entry[: len(entry) - (random.random() < 0.1)]
    if isinstance(entry, list) and entry and random.random() < 0.8:
        at = random.randrange(len(entry))
        return [*entry[:at], changed(entry[at], random), *entry[at + random.randrange(2) :]]
    return random.choice([None, -1, 0, 3, 2**70, 0.5, "x", [], [[]], {}, {"numpy": ["|O", "00"]}])


def ask_everything(compiled):
    circuit = getattr(compiled, "circuit", compiled)
    queries = [circuit.check, circuit.model_count, circuit.marginals, circuit.most_probable]
    queries += [lambda: circuit.sample(2), lambda: list(islice(circuit.models(), 5))]
    queries += [lambda: circuit.write_nnf(io.StringIO())]
    if isinstance(compiled, pg.Network):
        net = compiled
        queries += [net.reliability_matrix, lambda: pg.compile_formula(net.formula)]
        compiled = net.between(net.sources[0], net.targets[-1])
    if isinstance(compiled, pg.System):
        queries += [compiled.reliability, compiled.gradient, compiled.importance]
        queries += [compiled.polynomial, lambda: list(compiled.minimal_cuts())]
    for query in queries:
        # Such a file can describe a wrong circuit, so only a crash fails here.
        with suppress(pg.PGCompileError, ArithmeticError, RuntimeWarning):
            query()


@pytest.mark.parametrize("kind", ["network", "system", "circuit"])
def test_a_wrong_file_with_a_right_checksum_is_refused_or_harmless(kind):
    net = pg.load(FIXTURE)
    formula = pg.Formula([[1, 2], [-1, 3]], weights={1: Fraction(1, 3)})
    original = {
        "network": net,
        "system": net.between("s", "t"),
        "circuit": pg.compile_formula(formula),
    }
    entries = read_archive(io.BytesIO(saved(original[kind])))._entries
    random, refused = seeded(kind.encode()), 0
    for name in list(entries) * 25:
        file = io.BytesIO()
        write_archive(entries | {name: changed(entries[name], random)}, file)
        try:
            back = loaded(file.getvalue())
        except pg.FormatError:
            refused += 1
        else:
            ask_everything(back)
    assert refused > 12 * len(entries)


def test_pickles_of_the_first_release_open():
    old = pickle.loads(FIXTURE.with_suffix(".pickle").read_bytes())
    assert old["network"].reliability("s", "t") == pytest.approx(0.97848)
    assert old["network"].reliability("t", "s", 0.5) == 0.5
    for name in ("pair", "system"):
        assert old[name].unreliability() == pytest.approx(0.02152)
        assert old[name].polynomial()(0.5) == 0.5
    assert old["circuit"].model_count() == 4
    assert pg.compile_formula(old["formula"]).weighted_count() == pytest.approx(0.02152)
