import math
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from graphs import bridge
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from structures import probability_of, systems

import pgcompile as pg

rates = st.sampled_from([0, 0.125, 1, 3])


def close(expected):
    return pytest.approx(expected, rel=1e-13, abs=0)


@pytest.fixture
def single():
    return pg.compile_expression([[1]], 0.5)


@settings(max_examples=60)
@given(systems(negations=True), st.data())
def test_each_component_follows_its_markov_chain(case, data):
    system, working = case
    some = st.fixed_dictionaries({}, optional=dict.fromkeys(system.components, rates))
    failure, repair = data.draw(some), data.draw(st.none() | some)
    times = [0, 0.25, 2]
    for time, found in zip(times, system.over_time(times, failure, repair), strict=True):
        chances = dict(zip(system.components, system.probabilities, strict=True))
        for name, down in failure.items():
            up = (repair or {}).get(name, 0)
            chances[name] = expm(time * np.array([[-down, down], [up, -up]]))[0, 0]
        assert found == pytest.approx(probability_of(working, chances), abs=1e-12)


def test_rates_are_a_number_an_array_or_a_mapping():
    system = pg.compile_graph(bridge(0.5)).between("s", "t")
    reversed_edges = {(v, u): 2 for u, v in system.components}
    for given_rates in (2, [2] * 5, np.full(5, 2.0), reversed_edges):
        assert system.over_time(-math.log(0.9) / 2, given_rates) == close(0.97848)
        assert system.over_time(math.inf, given_rates, 18) == close(0.97848)


def test_answers_have_the_shape_of_the_times(single):
    times = np.arange(6).reshape(2, 3)
    assert single.over_time(times, 1) == close(np.exp(-times))
    assert type(single.over_time(1, 1)) is float
    assert single.over_time([], 1).shape == (0,)


def test_extreme_rates_and_times_keep_their_precision(single):
    assert single.over_time(1e-7, 1e-8) == 1 - 1e-15
    assert single.over_time(1e-7, 1e-8, 1e-9) == 1 - 1e-15
    assert single.over_time(1e300, 1e-300, 1e-300) == close((1 + math.exp(-2)) / 2)
    assert single.over_time(600, 1) == close(math.exp(-600))
    assert single.over_time(1e3, 1, 1e-30) == close(1e-30)
    assert list(single.over_time([0, 1, math.inf], 1e308, 1e308)) == [1, 0.5, 0.5]
    assert list(single.over_time([0, math.inf], 0)) == [1, 1]
    assert list(single.over_time([0, math.inf], 5e-324)) == [1, 0]


def test_memory_does_not_grow_as_times_by_components():
    system = pg.compile_terminals(nx.path_graph(2001), probability=0.5)
    times = np.linspace(0, 1, 10_000)
    tracemalloc.start()
    found = system.over_time(times, 1e-3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == pytest.approx(np.exp(-2 * times), rel=1e-11)
    assert peak < 8 * 2000 * len(times) / 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, -1], 1), "a time must be zero or more, not -1"),
        ((math.nan, 1), "a time must be zero or more, not nan"),
        (([1, "2"], 1), "a time must be a number, not '2'"),
        (([[1], [1, 2]], 1), "differ in length"),
        ((np.timedelta64(1, "D"), 1), "plain numbers"),
        ((10**400, 1), "too large"),
        ((np.ma.masked_equal([1, 2], 2), 1), "masked"),
        ((1, None), "failure rate of every component must be a number"),
        ((1, math.inf), "finite"),
        ((1, [1, 2]), "there are 5 components"),
        ((1, 1, [0, 0, -2, 0, 0]), r"repair rate of edge \('a', 'b'\)"),
        ((1, {("s", "a"): math.nan}), r"failure rate of edge \('s', 'a'\)"),
        ((1, {("s", "a"): [1, 2]}), "must be a number"),
        ((1, {("s", "t"): 1}), "not in the graph"),
        ((1, {("s", "a"): 1, ("a", "s"): 2}), "two failure rates"),
    ],
)
def test_bad_times_and_rates_are_named(arguments, message):
    with pytest.raises(pg.InvalidInput, match=message):
        pg.compile_graph(bridge(0.5)).between("s", "t").over_time(*arguments)


def test_a_series_of_rates_goes_by_its_labels():
    pandas = pytest.importorskip("pandas")
    system = pg.compile_expression([[1], [2, 3]], 0.5)
    works = [math.exp(-rate) for rate in (1, 2, 3)]
    found = system.over_time(1, pandas.Series({3: 3.0, 1: 1.0, 2: 2.0}))
    assert found == close(1 - (1 - works[0]) * (1 - works[1] * works[2]))
    assert system.over_time(1, pandas.Series({1: 1.0})) == close(1 - (1 - works[0]) * 0.75)
