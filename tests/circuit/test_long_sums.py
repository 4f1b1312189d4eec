"""Passes modulo a prime, on sums with more products than a machine word can add up."""

from math import comb

import networkx as nx
from naive_circuits import assemble

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.circuit.nodes import FIRST_LEAF, TRUE
from pgcompile.circuit.passes.residues import counts_by_leaf


def connected_graphs(nodes):
    """The connected graphs on so many labelled nodes, by their edges (Gilbert, 1959)."""
    connected = {}
    for n in range(1, nodes + 1):
        connected[n] = [comb(comb(n, 2), edges) for edges in range(comb(n, 2) + 1)]
        for k in range(1, n):
            for inside, count in enumerate(connected[k]):
                for rest in range(comb(n - k, 2) + 1):
                    ways = comb(n - 1, k - 1) * comb(comb(n - k, 2), rest)
                    connected[n][inside + rest] -= count * ways
    return connected[nodes]


def test_the_polynomial_of_a_clique_counts_the_connected_graphs():
    system = pg.compile_terminals(nx.complete_graph(11), probability=0.5)
    assert list(system.polynomial().counts) == connected_graphs(11)


def test_the_models_of_each_leaf_are_counted_under_a_sum_of_many_large_products():
    """All choices are free: one of 500 values, two runs of 40 with three, and one of two."""
    values, run, prime = 500, 40, 2**30 - 35
    distributions = [[1] * values] + [[1] * 3] * (2 * run) + [[1, 1]]
    first = FIRST_LEAF + sum(map(len, distributions))
    sums = []

    def add(terms):
        sums.append(terms)
        return first + len(sums) - 1

    def free_run(start):
        node = TRUE
        for leaf in range(start, start + 3 * run, 3):
            node = add([(leaf + value, node) for value in range(3)])
        return node

    one, other = free_run(FIRST_LEAF + values), free_run(FIRST_LEAF + values + 3 * run)
    long_sum = add([(add([(FIRST_LEAF + value, one)]), other) for value in range(values)])
    root = add([(first - 2, long_sum), (first - 1, long_sum)])
    circuit = assemble(pg.Formula([], distributions=distributions), sums)
    total = values * 3 ** (2 * run) * 2
    expected = [total // len(choice) % prime for choice in distributions for _ in choice]
    assert counts_by_leaf(circuit._nodes, root, prime, Budget()).tolist() == expected
