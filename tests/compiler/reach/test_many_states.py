"""Frontiers that fill a key, and joins with hundreds of states, past the reach of enumeration."""

import random
from itertools import combinations, permutations, product
from math import prod

import networkx as nx
import numpy as np
import pytest

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.compiler.route import compile_outcomes


def reached_sets(graph):
    """The probability of each set, as a bit mask, being just what node 0 reaches (Buzacott, 1980).

    That takes node 0 reaching all of the set from within, and every arc out of it failing.
    """
    sets = np.arange(1 << len(graph))
    members = (sets[:, None] >> np.arange(len(graph))) & 1
    # The logarithm of the probability that all arcs from a set to a node fail.
    blocked = members @ np.log1p(-nx.to_numpy_array(graph, range(len(graph)), weight="p"))
    spanned = np.zeros(len(sets))
    for whole in sets[1::2]:
        parts = sets[(sets & ~whole) == 0]
        cut_off = np.exp((blocked[parts] * members[whole ^ parts]).sum(axis=1))
        spanned[whole] = 1 - spanned[parts] @ cut_off
    return sets, spanned * np.exp((blocked * (1 - members)).sum(axis=1))


def reaches(graph, targets):
    sets, chances = reached_sets(graph)
    wanted = sum(1 << target for target in targets)
    return pytest.approx(chances[sets & wanted == wanted].sum(), rel=1e-10)


def dense_graph(nodes, edges, seed, directed=False):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(nodes, edges, seed, directed)
    nx.set_edge_attributes(graph, {edge: rng.uniform(0.2, 0.7) for edge in graph.edges}, "p")
    return graph


@pytest.mark.parametrize("decision", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_directed_terminals_that_wait_for_overlapping_sets_of_nodes(seed, decision):
    graph = dense_graph(7, 20, seed, directed=True)
    for terminals in ([0, 2, 4, 6], list(graph)):
        system = pg.compile_terminals(graph, terminals, decision=decision)
        assert system.reliability() == reaches(graph, terminals)


@pytest.mark.parametrize("decision", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_state_that_is_final_stays_so_among_hundreds_of_others(seed, decision):
    graph = dense_graph(11, 38, seed)
    assert pg.reliability(graph, 0, 10, decision=decision) == reaches(graph, [10])
    system = pg.compile_terminals(graph, [0, 5, 10], decision=decision)
    assert system.reliability() == reaches(graph, [5, 10])


@pytest.mark.parametrize("seed", range(4))
def test_sums_shared_beside_failing_nodes_keep_the_witness_of_determinism(seed):
    graph = dense_graph(9, 20, seed)
    risky = dict.fromkeys(range(1, 6), 0.75)
    net = pg.compile_graph(graph, [0], [8], node_probability=risky)
    net.circuit.check()
    expected = 0
    for down in map(set, product(*[(node, None) for node in risky])):
        rest = nx.restricted_view(graph, [], graph.edges(down - {None}))
        sets, chances = reached_sets(rest)
        chance = prod(1 - p if node in down else p for node, p in risky.items())
        expected += chance * chances[sets >> 8 == 1].sum()
    assert net.reliability(0, 8) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("size", range(14, 19))
def test_each_width_around_a_full_word_is_exact(size, directed):
    """A clique is wide, yet has few states when three variables switch all its edges."""
    rng = random.Random(size)
    nodes = range(4, 4 + size)
    settings = list(product(*[(v, -v) for v in range(1, 4)]))
    on_in = {
        edge: rng.choice(settings)
        for edge in (permutations if directed else combinations)(nodes, 2)
    }
    if not directed:
        on_in |= {(v, u): setting for (u, v), setting in on_in.items()}
    arcs = [[-u, v, *(-literal for literal in setting)] for (u, v), setting in on_in.items()]
    for terminals in (nodes[-1:], nodes[-2:]):
        formula = pg.Formula([*arcs, [4], [-v for v in terminals]], shown=range(1, 4))
        apart = []
        for setting in settings:
            world = nx.empty_graph(nodes, nx.DiGraph)
            world.add_edges_from(edge for edge in on_in if on_in[edge] == setting)
            if not nx.descendants(world, 4) >= set(terminals):
                apart.append(setting)
        assert sorted(compile_outcomes(formula, Budget()).models()) == sorted(apart)
