"""Small graphs with hidden state, and their answers by enumeration of paths and joint states."""

from itertools import pairwise, product
from math import inf, log, prod

import networkx as nx
from hypothesis import strategies as st

CLASSES = [nx.DiGraph, nx.Graph, nx.MultiDiGraph, nx.MultiGraph]
PROBABILITIES = st.sampled_from([0, 1, 0.5, 0.9]) | st.floats(0.01, 1)


def joint_states(prior):
    """Each assignment of the hidden variables, with its probability."""
    priors = prior if isinstance(prior, dict) else {None: prior or [1]}
    for states in product(*(range(len(weights)) for weights in priors.values())):
        assignment = dict(zip(priors, states, strict=True))
        yield assignment, prod(priors[name][state] for name, state in assignment.items())


def works(value, assignment):
    """The probability of an edge with this value, given all states."""
    if isinstance(value, dict):
        return prod(row[assignment[name]] for name, row in value.items())
    return value[assignment[None]] if isinstance(value, list) else value


def chance_given(G, edges, assignment):
    return prod(works(G.edges[edge]["p"], assignment) for edge in edges)


def reliability(G, edges, prior):
    return sum(weight * chance_given(G, edges, states) for states, weight in joint_states(prior))


def mean_log(G, edges, prior):
    chances = [(weight, chance_given(G, edges, states)) for states, weight in joint_states(prior)]
    return sum(weight * (log(chance) if chance else -inf) for weight, chance in chances if weight)


def optimum(G, source, target, prior):
    return max(reliability(G, path, prior) for path in nx.all_simple_edge_paths(G, source, target))


@st.composite
def priors(draw, most_states):
    weights = draw(st.lists(st.integers(0, 5), min_size=1, max_size=most_states).filter(any))
    return [weight / sum(weights) for weight in weights]


@st.composite
def models(draw, probabilities=PROBABILITIES, most_nodes=6, most_edges=12):
    """A graph in which 0 reaches the last node, that node, and a prior in any of its forms."""

    def row(weights):
        return st.lists(probabilities, min_size=len(weights), max_size=len(weights))

    form = draw(st.sampled_from(["one", "several", "one", "several", "none"]))
    if form == "one":
        prior = draw(priors(5))
        values = row(prior) | row(prior) | probabilities
    elif form == "several":
        prior = dict(zip("xyz", draw(st.lists(priors(3), min_size=2, max_size=3)), strict=False))
        rows = {name: row(weights) for name, weights in prior.items()}
        values = st.fixed_dictionaries({}, optional=rows) | probabilities
    else:
        prior, values = None, probabilities
    G = draw(st.sampled_from(CLASSES))()
    last = draw(st.integers(1, most_nodes - 1))
    nodes = st.integers(0, last)
    extra = draw(st.lists(st.tuples(nodes, nodes), min_size=2, max_size=most_edges - last))
    for u, v in [*((node, node + 1) for node in range(last)), *extra]:
        G.add_edge(u, v, p=draw(values))
    return G, last, prior


def random_model(rng, graph, variables, states, low=0.3, zeros=0.0):
    """Give `graph` random probabilities, and return the prior. One variable has no name."""

    def row():
        return [0.0 if rng.random() < zeros else rng.uniform(low, 1) for _ in range(states)]

    def weights():
        drawn = [rng.random() for _ in range(states)]
        return [weight / sum(drawn) for weight in drawn]

    for *_, data in graph.edges(data=True):
        names = rng.sample(range(variables), rng.randint(1, min(2, variables)))
        data["p"] = row() if variables == 1 else {name: row() for name in names}
    return weights() if variables == 1 else {name: weights() for name in range(variables)}


def layered(layers, width):
    """Complete layers between the nodes "s" and "t"."""
    rows = [["s"], *([(i, j) for j in range(width)] for i in range(layers)), ["t"]]
    return nx.DiGraph([edge for pair in pairwise(rows) for edge in product(*pair)])
