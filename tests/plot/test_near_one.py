"""Near 1, pictures show the chance of failing."""

import networkx as nx
import pytest
from pictures import colour_bar

import pgcompile as pg
from pgcompile import plot

Q = 1e-20
# Node 3 hangs on one edge, and the others are joined by two paths.
G = nx.lollipop_graph(3, 1)
NETWORK = pg.compile_graph(G, probability=pg.failing(Q))


def bar(ax):
    found = colour_bar(ax)
    return found.get_ylabel(), found.get_yscale(), found.get_ylim()


def close(*values):
    return pytest.approx(values, rel=1e-12, abs=0)


def test_the_matrix_and_the_reach_span_the_unreliabilities():
    for ax in (
        plot.matrix(NETWORK),
        plot.matrix(NETWORK, NETWORK.unreliability_matrix(), unreliability=True),
        plot.reach(G, NETWORK.unreliability_from(0), source=0, unreliability=True),
    ):
        assert bar(ax) == ("unreliability", "log", close(2 * Q**2, Q))
    assert bar(plot.matrix(NETWORK, log=False))[1] == "linear"
    assert {text.get_text() for text in plot.matrix(NETWORK).texts} == {"0", "2e-40", "1e-20"}


def test_reliabilities_that_lost_their_digits_say_so():
    assert "round to 1" in bar(plot.reach(G, NETWORK.reliability_from(0), source=0))[0]


def test_a_nearly_certain_failure_is_not_shown_as_certain():
    network = pg.compile_graph(nx.path_graph(2), probability=1e-9)
    assert plot.matrix(network, unreliability=True).texts[1].get_text() == "1 - 1e-09"


def test_a_measure_near_one_gives_way_to_its_complement():
    ax = plot.importance(G, NETWORK.between(0, 1).importance(), by="reliability_without")
    assert bar(ax) == ("unreliability without it", "log", close(2 * Q**2, 2 * Q))


def test_the_curve_reaches_the_systems_own_chance_of_failing():
    system = NETWORK.between(0, 1)
    ax = plot.curve(system)
    plot.curve(system.polynomial(), p=pg.failing([Q, 1e-10]), ax=ax)
    assert (ax.get_xscale(), ax.get_ylabel()) == ("log", "unreliability")
    assert ax.lines[0].get_xdata().min() < Q
    for line in ax.lines:
        q, found = line.get_data()
        assert tuple(found) == close(*(q * (2 * q - q**2)))


def test_the_curve_of_an_expansion_keeps_a_tiny_unreliability():
    # It fails only if both events do.
    ax = plot.curve(pg.perturbative_expansion([[1], [2]]), p=pg.failing([Q, 1e-10]))
    q, found = ax.lines[0].get_data()
    assert tuple(found) == close(*q**2)
