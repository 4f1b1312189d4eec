"""Facts about a function of sets of events, by a walk over all the sets."""

from fractions import Fraction
from itertools import combinations
from math import comb, prod

from hypothesis import strategies as st

# The running example of Eubank, Nath, Ren and Adiga.
EXAMPLE = [[1, 2, 3], [1, 4, 5], [6, 7]]

# Both ends, near both ends, a few that are not floats, and a common midpoint.
chances = st.one_of(
    st.sampled_from([0, 1, 1e-300, 1e-12, 0.05, 0.95, 1 - 1e-12, Fraction(1, 3)]),
    st.integers(1, 7).map(lambda eighths: eighths / 8),
    st.floats(0.01, 0.99),
)


def by_class(a, b, c):
    return [a, b, b, b, b, c, c]


@st.composite
def expressions(draw, events=7, negations=False):
    literal = st.integers(1, events)
    if negations:
        literal = st.one_of(literal, literal, literal.map(lambda event: -event))
    return draw(st.lists(st.lists(literal, min_size=1, max_size=4), min_size=1, max_size=7))


def events_of(clauses):
    return list(range(1, max(abs(literal) for clause in clauses for literal in clause) + 1))


def holds(clauses):
    return lambda occurring: any(
        all((abs(literal) in occurring) == (literal > 0) for literal in clause)
        for clause in clauses
    )


def subsets(events):
    return [frozenset(s) for size in range(len(events) + 1) for s in combinations(events, size)]


def probability(function, events, values):
    chance = dict(zip(events, map(Fraction, values), strict=True))
    return sum(
        prod(chance[event] if event in occurring else 1 - chance[event] for event in events)
        for occurring in subsets(events)
        if function(occurring)
    )


def bernstein(function, events):
    sizes = [len(occurring) for occurring in subsets(events) if function(occurring)]
    return [Fraction(sizes.count(k), comb(len(events), k)) for k in range(len(events) + 1)]


def minimal_struts(function, events):
    return {s for s in subsets(events) if function(s) and not any(function(s - {e}) for e in s)}


def minimal_cuts(function, events):
    return minimal_struts(lambda failed: not function(frozenset(events) - failed), events)


def kappa(sets, events, depth):
    """One less than the size of the smallest set that holds more than `depth` of `sets`."""
    crowded = [len(s) for s in subsets(events) if sum(inner <= s for inner in sets) > depth]
    return min(crowded, default=len(events) + 1) - 1
