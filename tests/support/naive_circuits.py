"""Small circuits made without the engines, so that the tests of queries stand apart from them."""

from fractions import Fraction
from itertools import accumulate, pairwise, product

import brute_force
import numpy as np
from hypothesis import strategies as st

import pgcompile as pg
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, TRUE, Nodes


def assemble(formula, sums, root=None, complement=None, blocks=(), split=()):
    """A circuit from its inner nodes, each a list of (left, right). The last is the root."""
    leaves = Leaves.of(formula, split)
    products = np.array([pair for terms in sums for pair in terms], np.uint32).reshape(-1, 2)
    nodes = Nodes(
        FIRST_LEAF + len(leaves),
        np.array(list(accumulate(map(len, sums), initial=0)), np.uint32),
        products[:, 0].copy(),
        products[:, 1].copy(),
        np.array(blocks, np.uint32).reshape(-1, 2),
    )
    return pg.Circuit(leaves, nodes, len(nodes) - 1 if root is None else root, complement, formula)


def truth_table(formula, split=()):
    """The leaf nodes of each choice, and the models as tuples of one leaf node a choice."""
    leaves = Leaves.of(formula, split)
    starts = (FIRST_LEAF + leaves.choice_start).tolist()
    node_of = {literal: node for node, literal in enumerate(leaves.literals.tolist(), FIRST_LEAF)}
    rows = {
        tuple(node_of[literal] for literal in model if literal in node_of)
        for model in brute_force.models(formula)
    }
    return [range(*ends) for ends in pairwise(starts)], rows, starts[-1]


def decision_circuit(formula, split=()):
    """A strict decision-DNNF, with a product wherever the models factor."""
    _, rows, first = truth_table(formula, split)
    made = {}

    def node(terms):
        return made.setdefault(tuple(terms), first + len(made))

    def build(rows):
        some = min(rows)
        if not some:
            return TRUE
        if len(rows) == len(some) == 1:
            return some[0]
        for cut in range(len(some) - 1, 0, -1):
            heads, tails = {row[:cut] for row in rows}, {row[cut:] for row in rows}
            if len(heads) * len(tails) == len(rows):
                return node([(build(heads), build(tails))])
        values = sorted({row[0] for row in rows})
        return node([(v, build({row[1:] for row in rows if row[0] == v})) for v in values])

    root = build(rows) if rows else FALSE
    return assemble(formula, list(made), root, split=split)


def block_circuit(formula, split=()):
    """A d-DNNF on a balanced tree, with both roots, and blocks as its witness."""
    choices, rows, first = truth_table(formula, split)
    valid = truth_table(pg.Formula([], **_choices_of(formula)), split)[1]
    sums, blocks = [], []

    def build(low, high):
        """The node of each assignment to some choices. Those with one residual share a node."""
        if high - low <= 1:
            return {key: key[0] if key else TRUE for key in product(*choices[low:high])}
        middle = (low + high) // 2
        left, right = build(low, middle), build(middle, high)
        states = {}
        for a, b in product(left, right):
            rest = [(row[:low], row[high:], row in rows) for row in valid if row[low:high] == a + b]
            if rest:
                states.setdefault(frozenset(rest), []).append((a, b))
        begin = first + len(sums)
        sums.extend(sorted({(left[a], right[b]) for a, b in pairs}) for pairs in states.values())
        blocks.append((begin, first + len(sums)))
        return {a + b: n for n, pairs in enumerate(states.values(), begin) for a, b in pairs}

    node_of = build(0, len(choices))
    roots = [sorted({node_of[row] for row in side}) for side in (rows, valid - rows)]
    if len(choices) == 1:
        sums += [[(TRUE, leaf) for leaf in side] for side in roots if side]
        blocks.append((first, first + len(sums)))
        roots = [roots[0] and [first], roots[1] and [first + len(sums) - 1]]
    root, complement = (side[0] if side else FALSE for side in roots)
    return assemble(formula, sums, root, complement, blocks, split)


def one_clause(num_vars, weights=None):
    """The circuit of the clause over 1..num_vars, without a truth table."""
    formula = pg.Formula([range(1, num_vars + 1)], weights=weights)
    first = FIRST_LEAF + 2 * num_vars
    sums, anything, some = [], TRUE, FALSE
    for true in range(FIRST_LEAF, first, 2):
        sums.append([(true, anything), (true + 1, anything)])
        sums.append([(true, anything), (true + 1, some)] if some else [(true, anything)])
        anything, some = first + len(sums) - 2, first + len(sums) - 1
    return assemble(formula, sums)


def _choices_of(formula):
    return {
        "num_vars": formula.num_vars,
        "shown": formula.shown,
        "distributions": formula.distributions,
    }


SIGNED = st.integers(-8, 8).map(lambda n: n / 4)
POSITIVE = st.integers(0, 8).map(lambda n: n / 4)
EXACT = st.builds(Fraction, st.integers(-5, 5), st.integers(1, 7)) | st.integers(-3, 3)


@st.composite
def formulas(draw, weights=POSITIVE):
    """Small formulas with distributions, hidden variables and weights."""
    distributions = draw(st.lists(st.lists(weights, min_size=1, max_size=4), max_size=2))
    taken = sum(map(len, distributions))
    num_vars = taken + draw(st.integers(0, 5))
    booleans = [v for v in range(taken + 1, num_vars + 1) if draw(st.integers(0, 3))]
    clauses = []
    if num_vars:
        clause = st.lists(literals(range(1, num_vars + 1)), min_size=1, max_size=4, unique=True)
        clauses = draw(st.lists(clause, max_size=6))
    given = {sign * v: draw(weights) for v in booleans if draw(st.booleans()) for sign in (1, -1)}
    return pg.Formula(
        clauses, num_vars=num_vars, shown=booleans, distributions=distributions, weights=given
    )


def literals(variables):
    return st.sampled_from([sign * variable for variable in variables for sign in (1, -1)])


@st.composite
def cases(draw, weights=POSITIVE, compilers=(decision_circuit, block_circuit), splits=True):
    """A formula, a circuit for it, and literals to assume."""
    formula = draw(formulas(weights))
    split = [i for i in range(len(formula.distributions)) if splits and draw(st.booleans())]
    circuit = draw(st.sampled_from(compilers))(formula, split)
    assume = draw(st.lists(literals(formula.shown), max_size=2)) if formula.shown else []
    return formula, circuit, assume


def models_under(formula, assume):
    return [model for model in brute_force.models(formula) if set(assume) <= set(model)]
