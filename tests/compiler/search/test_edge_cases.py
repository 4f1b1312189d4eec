import random
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import comb

import networkx as nx
import pytest
from single_search import search_with

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.compiler.search.engine import compile_search


def compiled(clauses, **options):
    return compile_search(pg.Formula(clauses, **options), Budget(time_limit=60))


@pytest.mark.parametrize(
    ("clauses", "options", "count"),
    [
        ([], {"num_vars": 0}, 1),
        ([], {"num_vars": 3}, 8),
        ([[]], {"num_vars": 0}, 0),
        ([[1, 2], []], {}, 0),
        ([[2], [-2, 3], [-3]], {}, 0),
        ([[1, -1], [2, 2]], {"num_vars": 3}, 4),
        ([[3], [1, 4]], {"shown": [1, 2]}, 4),
        ([[3], [1, 4]], {"shown": []}, 1),
        ([[2, 3], [2, -3], [-2, 3], [-2, -3]], {"shown": [1]}, 0),
        ([], {"distributions": [[1], [1, 1, 1]]}, 3),
        ([[-1]], {"distributions": [[1]]}, 0),
        ([[1], [2]], {"distributions": [[1, 1]]}, 0),
        ([[-1], [-2]], {"distributions": [[1, 1]]}, 0),
        ([[1, 2]], {"distributions": [[1, 1, 1]]}, 2),
        ([[-1, 2], [1, -2]], {"distributions": [[1, 1, 1]]}, 1),
        ([[-1, 3], [1, -3]], {"distributions": [[1, 1], [1, 1]]}, 2),
    ],
)
def test_degenerate_formulas_have_their_counts(clauses, options, count):
    circuit = compiled(clauses, **options)
    circuit.check()
    assert circuit.model_count() == count


def test_the_circuit_is_decomposable_under_any_clause_order():
    clauses = [[1, 2, 3], [1, 2, -3], [-1, 4, 5], [-1, 4, -5], [-2, 6], [-4, 6, 7]]
    rng = random.Random(0)
    for _ in range(30):
        rng.shuffle(clauses)
        circuit = compiled(clauses, weights={v: Fraction(v, 10) for v in range(1, 8)})
        circuit.check()
        assert circuit.model_count() == 36
        assert circuit.weighted_count() == Fraction("0.14096")


def test_hidden_variables_are_not_in_the_circuit():
    circuit = compiled([[3], [1, 4]], shown=[1, 2])
    assert {abs(literal) for model in circuit.models() for literal in model} == {1, 2}


def test_weights_need_not_add_to_one():
    weights = {1: 2, -1: 3, 2: Fraction(1, 2), -2: Fraction(1, 4)}
    assert compiled([[1, 2]], weights=weights | {3: 4, -3: 1}).weighted_count() == 15
    assert compiled([[1, 2]], weights=weights, num_vars=3).weighted_count() == 6


def test_two_values_of_a_distribution_exclude_each_other():
    assert compiled([], distributions=[[0.5, 0.5]]).model_count(assume=[1, 2]) == 0


def test_one_clause_over_twenty_thousand_variables_is_linear():
    circuit = compiled([range(1, 20_001)])
    assert circuit.model_count() == 2**20_000 - 1
    assert circuit.size <= 5 * 20_000


def test_a_distribution_of_twenty_thousand_values_is_linear():
    circuit = compiled([[-1, -20_001]], distributions=[[1] * 20_000, [1, 1]])
    assert circuit.model_count() == 39_999
    assert circuit.size < 50_000


def test_a_shuffled_chain_of_a_hundred_thousand_implications_stays_small():
    variables = random.Random(0).sample(range(1, 100_001), 100_000)
    circuit = compiled([[-first, second] for first, second in pairwise(variables)])
    assert circuit.model_count() == 100_001
    assert circuit.size < 20 * 100_000


def test_a_long_chain_of_hidden_variables_folds_into_one_clause():
    last = 20_001
    rules = [[-v, -(v + 1), v + 2] for v in range(1, last, 2)]
    circuit = compiled([*rules, [1], [-last]], shown=range(2, last, 2))
    assert circuit.model_count() == 2**10_000 - 1
    assert circuit.size <= 5 * 10_000


def test_a_threshold_written_as_a_dnf_gets_the_size_of_a_counter():
    circuit = compiled([[-v for v in term] for term in combinations(range(1, 17), 4)])
    assert circuit.model_count() == sum(comb(16, k) for k in range(4))
    assert circuit.size < 200


def test_the_paths_of_a_lattice_get_an_order_that_follows_the_lattice():
    graph = nx.grid_2d_graph(4, 5)
    edges = random.Random(0).sample(list(graph.edges), len(graph.edges))
    event = {frozenset(edge): number for number, edge in enumerate(edges, 1)}
    paths = nx.all_simple_edge_paths(graph, (0, 0), (3, 4))
    circuit = compiled([[-event[frozenset(edge)] for edge in path] for path in paths])
    assert circuit.model_count() == 1_788_572_500  # by d4
    assert circuit.size < 10_000


def test_hidden_gates_are_decided_from_their_inputs_on():
    # The switch 1 turns on a constraint on the parity of 2..31, which hidden gates compute.
    clauses, parity = [], 2
    for bit in range(3, 32):
        out = bit + 100
        clauses += [[-out, parity, bit], [-out, -parity, -bit]]
        clauses += [[out, -parity, bit], [out, parity, -bit]]
        parity = out
    circuit = compiled([*clauses, [-1, parity]], shown=range(1, 32))
    assert circuit.model_count() == 2**30 + 2**29
    assert circuit.size < 1000


def test_a_gate_that_nothing_reads_leaves_its_inputs_free():
    # When 1 is false, the hidden majority tree over 2..28 constrains nothing.
    clauses, wires, fresh = [], list(range(2, 29)), 29
    while len(wires) > 1:
        inputs, wires = wires[:3], [*wires[3:], fresh]
        for a, b in combinations(inputs, 2):
            clauses += [[-a, -b, fresh], [a, b, -fresh]]
        fresh += 1
    formula = pg.Formula([*clauses, [-1, wires[0]]], shown=range(1, 29))
    circuit, _ = search_with(formula, "derivation", Budget())
    assert circuit.model_count() == 2**27 + 2**26
    circuit, _ = search_with(pg.Formula(clauses, shown=range(2, 29)), "firm", Budget())
    assert circuit.size == 3 * 27 - 1


def test_ten_queens_survive_thousands_of_conflicts():
    square = {(row, file): 10 * row + file + 1 for row in range(10) for file in range(10)}
    clauses = [[square[row, file] for file in range(10)] for row in range(10)]
    for (a, b), (c, d) in combinations(square, 2):
        if a == c or b == d or abs(a - c) == abs(b - d):
            clauses.append([-square[a, b], -square[c, d]])
    assert compiled(clauses).model_count() == 724


def test_a_bayesian_network_in_horn_clauses_is_decided_parents_first():
    # Each node has three values and the two nodes before it as parents.
    rng, nodes, states = random.Random(0), 12, list(product(range(3), repeat=2))
    rows = [(node, state) for node in range(2, nodes) for state in states]
    rng.shuffle(rows)
    tables = {row: [rng.randint(1, 9) for _ in range(3)] for row in rows}

    def holds(node, value):
        return 3 * len(rows) + 3 * node + value + 1

    clauses = [[holds(0, 0)], [holds(1, 0)], [-holds(nodes - 1, 2)]]
    for number, (node, (a, b)) in enumerate(rows):
        for value in range(3):
            premises = holds(node - 2, a), holds(node - 1, b), 3 * number + value + 1
            clauses.append([*(-premise for premise in premises), holds(node, value)])
    tables = {row: [Fraction(w, sum(table)) for w in table] for row, table in tables.items()}
    chance = {state: int(state == (0, 0)) for state in states}
    for node in range(2, nodes):
        chance = {
            (b, c): sum(chance[a, b] * tables[node, (a, b)][c] for a in range(3)) for b, c in states
        }
    circuit = compiled(clauses, distributions=tables.values())
    assert circuit.weighted_count() == sum(p for (_, last), p in chance.items() if last != 2)
    assert circuit.size < 3000
