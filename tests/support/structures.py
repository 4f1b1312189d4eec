"""Small systems of every kind, each with its truth table by enumeration."""

import math
from itertools import combinations

from graphs import component_probabilities, graphs, reached_from, risks
from hypothesis import strategies as st

import pgcompile as pg

# From Eubank, Nath, Ren and Adiga, "Perturbative methods for mostly monotonic probabilistic
# satisfiability problems", section 5.
WORKED_EXAMPLE = [[1, 2, 3], [1, 4, 5], [6, 7]]


def subsets(items):
    return [frozenset(c) for size in range(len(items) + 1) for c in combinations(items, size)]


def expressions(negations=False, events=8):
    event = st.integers(1, events)
    literal = event | event.map(lambda e: -e) if negations else event
    return st.lists(st.lists(literal, min_size=1, max_size=4), max_size=8)


def holds(clauses, up):
    return any(all((abs(e) in up) == (e > 0) for e in clause) for clause in clauses)


def working_states(graph, sources, targets, **options):
    """The sets of working components in which some source reaches each target."""
    components = frozenset(component_probabilities(graph, **options))
    found = set()
    for down in subsets(components):
        reached = reached_from(graph, down, options.get("groups"))
        if set(targets) <= set().union(*(reached[source] for source in sources)):
            found.add(components - down)
    return found


def probability_of(states, chances):
    return sum(
        math.prod(p if name in up else 1 - p for name, p in chances.items()) for up in states
    )


@st.composite
def systems(draw, negations=False):
    """A compiled system, and the sets of working components in which it works."""
    kind = draw(st.sampled_from(["expression", "pair", "any pair", "terminals", "supply"]))
    if kind == "expression":
        clauses = draw(expressions(negations))
        system = pg.compile_expression(clauses, 0.75)
        return system, {up for up in subsets(system.components) if holds(clauses, up)}
    graph = draw(graphs(max_nodes=4, max_edges=3))
    # Random edges seldom connect anything, so most graphs get a ring as well.
    ring = draw(st.permutations(list(graph))) if draw(st.integers(0, 4)) < 4 else []
    graph.add_edges_from(zip(ring, ring[1:] + ring[:1], strict=True), p=0.75)
    options = draw(risks(graph, max_nodes=2, max_groups=1))
    nodes = draw(st.permutations(list(graph)))
    sources, targets = nodes[:1], nodes[-1:]
    decision = draw(st.booleans())
    if kind == "terminals":
        targets = nodes[: draw(st.integers(min(2, len(nodes)), len(nodes)))]
        system = pg.compile_terminals(graph, targets, decision=decision, **options)
    elif kind == "supply":
        sources, targets = nodes[:2], nodes[-draw(st.integers(1, 2)) :]
        system = pg.compile_supply(graph, sources, targets, decision=decision, **options)
    else:
        ends = (sources, targets) if kind == "pair" else (None, None)
        net = pg.compile_graph(graph, *ends, decision=decision, **options)
        system = net.between(sources[0], targets[0])
    return system, working_states(graph, sources, targets, **options)
