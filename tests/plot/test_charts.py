"""The matrix, the curve and the circuit."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from pictures import AWKWARD, colour_bar, layers, lightness, written

import pgcompile as pg
from pgcompile import plot

# The example of Eubank, Nath, Ren and Adiga, and its polynomial, their equation (5.2).
CLAUSES = [[1, 2, 3], [1, 4, 5], [6, 7]]
EXACT = np.polynomial.Polynomial([0, 0, 1, 2, 0, -3, 0, 1])
BRIDGE = nx.Graph(["sa", "sb", "ab", "at", "bt"])


def chain(nodes, *ends):
    return pg.compile_graph(nx.path_graph(nodes, nx.DiGraph), *ends, probability=0.5)


def ticks(labels):
    return [label.get_text() for label in labels]


def test_the_matrix_has_a_row_for_each_source_and_weak_pairs_dark():
    ax = plot.matrix(chain("abcd", ["b", "a"], ["a", "c", "d"]))
    assert ticks(ax.get_yticklabels()) == ["b", "a"]
    assert ticks(ax.get_xticklabels()) == ["a", "c", "d"]
    assert [float(text.get_text()) for text in ax.texts] == [0, 0.5, 0.25, 1, 0.25, 0.125]
    (image,) = ax.images
    colours = image.to_rgba(image.get_array())
    assert lightness(colours[0, 1]) > lightness(colours[0, 2]) > lightness(colours[1, 2])
    assert image.get_array().mask.tolist() == [[True, False, False], [False] * 3]
    assert colour_bar(ax).get_ylim() == (0.125, 0.5)


def test_a_given_matrix_is_drawn_and_nearly_certain_is_not_shown_as_certain():
    given = [[1, 1 - 1e-7], [1 - 1e-3, 1]]
    assert ticks(plot.matrix(chain("ab"), given).texts) == ["0", "1e-07", "0.001", "0"]
    assert ticks(plot.matrix(chain("ab"), [[1, 0.5], [0.999, 1]]).texts)[2] == "0.9990"
    ax = plot.matrix(chain("ab"), given, log=True)
    assert ticks(ax.texts) == ["0", "1e-07", "0.001", "0"]
    assert colour_bar(ax).get_ylim() == pytest.approx((1e-7, 1e-3))


def test_a_large_matrix_shows_some_labels_each_at_its_own_row():
    ax = plot.matrix(chain(150))
    assert 20 < len(ax.get_yticks()) < 100
    assert ticks(ax.get_yticklabels()) == [str(row) for row in ax.get_yticks()]
    assert not ax.texts


def test_labels_stay_text():
    assert set(AWKWARD) <= written(plot.matrix(chain(AWKWARD)))
    system = chain(AWKWARD[:2]).between(*AWKWARD[:2])
    assert "$a^$" in written(plot.curve(system, label="$a^$"))
    assert "$a^$\N{EN DASH}$x_1$" in written(plot.circuit(system))
    assert "$a^$" in written(plot.circuit(pg.compile_formula([[1]]), names={1: "$a^$"}))


@pytest.mark.parametrize("form", [lambda system: system, lambda system: system.polynomial()])
def test_the_curve_is_the_published_polynomial(form):
    subject = form(pg.compile_expression(CLAUSES, 0.5))
    x, y = plot.curve(subject).lines[0].get_data()
    assert (x[0], x[-1]) == (0, 1)
    assert y == pytest.approx(EXACT(x))
    ax = plot.curve(subject, unreliability=True)
    assert ax.lines[0].get_ydata() == pytest.approx(1 - EXACT(x))
    assert (ax.get_ylabel(), ax.get_yscale()) == ("unreliability", "linear")
    ax = plot.curve(subject, log=True)
    x, y = ax.lines[0].get_data()
    assert y == pytest.approx(1 - EXACT(1 - x), rel=1e-6)
    assert ax.get_xscale() == ax.get_yscale() == "log"


@pytest.mark.parametrize("log", [False, True])
def test_the_band_of_an_expansion_holds_the_exact_curve(log):
    expansion = pg.perturbative_expansion(CLAUSES, max_order=(3, 2))
    ax = plot.curve(expansion, p=[0.75, 0.25, 0.5], log=log, interpolation="logarithmic")
    outline = ax.collections[0].get_paths()[0].vertices
    for x in (0.25, 0.5, 0.75):
        heights = outline[outline[:, 0] == x, 1]
        assert heights.min() < (1 - EXACT(1 - x) if log else EXACT(x)) < heights.max()
    assert {"bounds", "estimate"} <= written(ax)


def test_a_band_that_is_not_proved_is_not_called_bounds():
    texts = written(plot.curve(pg.perturbative_expansion(CLAUSES, samples=2, seed=1), p=[0.5]))
    assert "range, not proved" in texts
    assert "bounds" not in texts


@pytest.mark.parametrize(
    ("call", "options", "kind"),
    [("reliability_bounds", {}, "bounds"), ("estimate_reliability", {"seed": 1}, "95% interval")],
)
def test_a_mapping_of_results_is_drawn_in_order_and_curves_differ_in_colour(call, options, kind):
    found = {p: getattr(pg, call)(BRIDGE, "s", "t", probability=p, **options) for p in (0.9, 0.5)}
    ax = plot.curve(found)
    assert ax.lines[0].get_xydata().ravel() == pytest.approx([0.5, 0.5, 0.9, 0.97848], abs=0.005)
    assert kind in written(ax)
    assert plot.curve(pg.compile_expression(CLAUSES, 0.5), ax=ax) is ax
    assert ax.lines[0].get_color() != ax.lines[1].get_color()


def holds(ax, true):
    """Evaluate the circuit as drawn, from its texts and wires, when the leaves `true` hold."""
    texts = {tuple(text.get_position()): text.get_text() for text in ax.texts}
    wires = [tuple(map(tuple, wire)) for wire in layers(ax, "wires")[0].get_segments()]

    def value(place):
        inputs, text = [value(end) for start, end in wires if start == place], texts.get(place)
        if inputs:
            return all(inputs) if text == "\N{LOGICAL AND}" else any(inputs)
        return (text.lstrip("¬") in {*true, "true"}) != text.startswith("¬")

    return value(min(texts, key=lambda place: place[1]))


@pytest.mark.parametrize(
    "clauses",
    [[], [[1], [-1]], [[-1]], [[1, 2], [-1, 3]], [[1, 2, 3], [-1, 4, 5], [-2, 5], [-4, -5, 3]]],
)
def test_the_drawn_circuit_computes_the_formula(clauses):
    ax = plot.circuit(pg.compile_formula(clauses))
    for model in product(*((v, -v) for v in range(1, 6))):
        expected = all(set(clause) & set(model) for clause in clauses)
        assert holds(ax, [f"x{literal}" for literal in model]) == expected


@pytest.mark.parametrize("ends", [(), (["s"], ["t"])])
def test_the_drawn_system_is_true_when_it_works(ends):
    ax = plot.circuit(pg.compile_graph(BRIDGE, *ends, probability=0.5).between("s", "t"))
    for states in product([False, True], repeat=5):
        up = [edge for edge, works in zip(BRIDGE.edges, states, strict=True) if works]
        world = nx.Graph([*up, "ss", "tt"])
        assert holds(ax, [f"{u}\N{EN DASH}{v}" for u, v in up]) == nx.has_path(world, "s", "t")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: plot.matrix(BRIDGE), "expected a Network"),
        (lambda: plot.matrix(chain("ab"), np.ones((3, 2, 2))), r"shape \(3, 2, 2\)"),
        (lambda: plot.matrix(chain("ab"), [[1, np.nan], [0, 1]]), r"pair \('a', 'b'\)"),
        (lambda: plot.curve(chain("ab")), r"network.between\(s, t\)"),
        (lambda: plot.curve(chain("ab").between("a", "b"), p=[2]), "from 0 to 1, not 2"),
        (lambda: plot.curve(chain("ab").between("a", "b"), p=0.5), "a sequence"),
        (lambda: plot.curve(chain("ab").between("a", "b"), colour="red"), "colour= is no option"),
        (lambda: plot.curve(chain("ab").between("a", "a"), log=True), "nothing to show"),
        (lambda: plot.curve({0.5: 0.25}), "estimate_reliability, not 0.25"),
        (lambda: plot.circuit(chain("ab")), "not Network"),
        (lambda: plot.circuit(chain(300, [0], [299]).circuit), "holds 200 products"),
    ],
)
def test_bad_input_is_named_and_leaves_no_empty_figure(call, cause):
    from matplotlib import pyplot

    with pytest.raises(pg.InvalidInput, match=cause):
        call()
    assert not pyplot.get_fignums()
