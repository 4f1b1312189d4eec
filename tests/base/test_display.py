"""The short repr and the notebook view of each result."""

from xml.etree import ElementTree

import networkx as nx
import pytest

import pgcompile as pg

MARKUP = "<b>$x$&</b>"


def view(result):
    """The rows of the view, which must be a table and nothing more."""
    table = ElementTree.fromstring(result._repr_html_())
    assert {element.tag for element in table.iter()} == {
        "table",
        "caption",
        "tbody",
        "tr",
        "th",
        "td",
    }
    assert "tex2jax_ignore" in table.get("class")
    return {name.text: value.text for name, value in table.iter("tr")}


def chain(*nodes):
    G = nx.path_graph(nodes)
    nx.set_edge_attributes(G, 0.5, "p")
    return G


def labelled_results(G, s, t):
    network = pg.compile_graph(G)
    return [
        network,
        network.between(s, t),
        pg.most_reliable_path(G, s, t),
        pg.path_reliability(
            G, [s], probability={e: {MARKUP: (1, 0)} for e in G.edges}, prior={MARKUP: (0.5, 0.5)}
        ),
        pg.perturbative_expansion(G, source=s, target=t),
    ]


def test_labels_stay_text():
    for result in labelled_results(chain(MARKUP, "t"), MARKUP, "t"):
        assert any(MARKUP in text for text in view(result).values())


def test_views_and_reprs_stay_short_for_large_results():
    G = chain(0, "long" * 1000, *range(1, 300))
    formula = pg.Formula([range(1, 20_001), *([v] for v in range(1, 1000))])
    others = [formula, pg.compile_formula(formula), pg.compile_terminals(G).polynomial()]
    for result in labelled_results(G, 1, 299) + others:
        assert len("".join(view(result).values())) < 800
        assert len(repr(result)) < 200


def test_a_system_shows_both_outcomes_and_its_polynomial_the_first_counts():
    system = pg.compile_graph(nx.cycle_graph(3), probability=0.5).between(0, 1)
    assert (view(system)["reliability"], view(system)["unreliability"]) == ("0.625", "0.375")
    assert view(system.polynomial()) == {"components": "3", "counts from k = 1": "1, 3, 1"}


def test_a_formula_shows_its_first_clauses_and_counts_the_rest():
    formula = pg.Formula([[1, -2], *([v] for v in range(3, 12))], shown=[1, 2])
    assert view(formula)["clauses"] == "[1, -2], [3], [4], [5], [6], [7], [8], [9] and 2 more"
    assert view(formula)["shown variables"] == view(pg.compile_formula(formula))["variables"] == "2"
    assert view(pg.Formula([]))["clauses"] == "none"


def test_a_path_shows_its_states_and_whether_it_is_proved_best():
    rows = view(
        pg.most_reliable_path(chain(*"sat"), "s", "t", probability=(1, 0.5), prior=(0.5, 0.5))
    )
    assert (rows["nodes"], rows["reliability"]) == ("'s', 'a', 't'", "0.625")
    assert (rows["by_state"], rows["optimal"]) == ("1.0, 0.25", "yes")


@pytest.mark.parametrize(("samples", "proved"), [(None, "yes"), (2, "no")])
def test_bounds_are_shown_unrounded_and_say_whether_they_are_proved(samples, proved):
    expansion = pg.perturbative_expansion([[1, 2, 3], [1, 4, 5], [6, 7]], samples=samples, seed=1)
    bounds = expansion.bounds(0.3)
    rows = view(bounds)
    assert (float(rows["lower"]), float(rows["upper"])) == (bounds.lower, bounds.upper)
    assert rows["proved"] == proved


def test_an_estimate_shows_its_interval_and_confidence():
    found = pg.estimate_reliability(
        chain(*"sat"), "s", "t", samples=10_000, confidence=0.999, seed=1
    )
    low, high = map(float, view(found)["99.9% interval"].split(" to "))
    assert low < 0.25 < high
