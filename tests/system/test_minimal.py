import random
from itertools import combinations, islice, pairwise

import networkx as nx
import pytest
from graphs import bridge, lattice
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import DATA, needs_shared
from structures import WORKED_EXAMPLE, systems

import pgcompile as pg


def pair(graph, source, target, **options):
    return pg.compile_graph(graph, [source], [target], **options).between(source, target)


def minimal(sets):
    return {each for each in sets if not any(each - {member} in sets for member in each)}


def listed(sets):
    """The sets, which must come once each and smallest first."""
    found = list(sets)
    assert len(set(found)) == len(found)
    assert all(len(a) <= len(b) for a, b in pairwise(found))
    return set(found)


def undirected(sets):
    return {frozenset(map(frozenset, edges)) for edges in sets}


def is_minimal_cut(graph, source, target, cut):
    rest = nx.restricted_view(graph, [], cut)
    near, far = (nx.node_connected_component(rest, end) for end in (source, target))
    return target not in near and all({*edge} & near and {*edge} & far for edge in cut)


@settings(max_examples=200)
@given(systems(), st.integers(0, 4))
def test_minimal_sets_are_those_of_the_truth_table(case, cap):
    system, working = case
    everything = frozenset(system.components)
    sizes = range(len(everything) + 1)
    downs = (frozenset(down) for size in sizes for down in combinations(everything, size))
    cuts = minimal({down for down in downs if everything - down not in working})
    for call, expected in ((system.minimal_paths, minimal(working)), (system.minimal_cuts, cuts)):
        assert listed(call()) == expected
        assert listed(call(max_size=cap)) == {each for each in expected if len(each) <= cap}


def test_the_worked_example_has_three_paths_and_ten_cuts():
    system = pg.compile_expression(WORKED_EXAMPLE, 0.5)
    assert listed(system.minimal_paths()) == set(map(frozenset, WORKED_EXAMPLE))
    halves = [{1}, {2, 4}, {2, 5}, {3, 4}, {3, 5}]
    assert listed(system.minimal_cuts()) == {frozenset({e, *h}) for h in halves for e in (6, 7)}


@pytest.mark.parametrize("seed", range(10))
def test_an_expression_has_its_unabsorbed_clauses_as_paths_and_as_the_cuts_of_its_cuts(seed):
    rng = random.Random(seed)
    clauses = {frozenset(rng.sample(range(1, 17), rng.randint(2, 6))) for _ in range(14)}
    expected = {clause for clause in clauses if not any(other < clause for other in clauses)}
    system = pg.compile_expression(clauses, 0.5)
    assert listed(system.minimal_paths()) == expected
    dual = pg.compile_expression(listed(system.minimal_cuts()), 0.5)
    assert listed(dual.minimal_cuts()) == expected


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("decision", [False, True])
@pytest.mark.parametrize("seed", [0, 1, 3])
def test_paths_are_the_simple_paths_of_networkx(seed, decision, directed):
    graph = nx.gnm_random_graph(13, 34 if directed else 25, seed, directed)
    system = pair(graph, 0, 1, probability=0.5, decision=decision)
    expected = undirected(nx.all_simple_edge_paths(graph, 0, 1))
    assert len(expected) > 3
    assert undirected(listed(system.minimal_paths())) == expected


@pytest.mark.parametrize("decision", [False, True])
def test_cuts_are_the_splits_into_two_connected_sides(decision):
    graph = nx.connected_watts_strogatz_graph(12, 4, 0.4, seed=1)
    sides = ({0, *more} for size in range(11) for more in combinations(range(2, 12), size))
    cuts = (list(nx.edge_boundary(graph, side)) for side in sides)
    expected = undirected(cut for cut in cuts if is_minimal_cut(graph, 0, 1, cut))
    system = pg.compile_graph(graph, probability=0.5, decision=decision).between(0, 1)
    assert undirected(listed(system.minimal_cuts())) == expected


def test_the_5x5_lattice_has_8512_paths_between_its_corners():
    # OEIS A007764
    assert len(listed(pair(lattice(5, 5), "0_0", "4_4").minimal_paths())) == 8512


def test_the_first_of_10_to_the_20_come_at_once():
    chain = nx.MultiGraph([(v, v + 1) for v in range(20) for _ in range(10)])
    paths = listed(islice(pair(chain, 0, 20, probability=0.5).minimal_paths(), 1000))
    assert len(paths) == 1000
    assert all(sorted(edge[0] for edge in path) == list(range(20)) for path in paths)

    graph = lattice(7, 7)
    trees = listed(islice(pg.compile_terminals(graph).minimal_paths(), 50))
    assert [nx.is_tree(nx.Graph(list(tree))) and len(tree) for tree in trees] == [48] * 50


def test_a_few_small_sets_do_not_hold_up_the_many_large_ones():
    graph = lattice(8, 8)
    graph.add_edges_from(combinations(["0_0", "a", "b", "c", "7_7"], 2), p=0.5)
    paths = islice(pair(graph, "0_0", "7_7").minimal_paths(), 3450)
    # The lattice has 14 choose 7 shortest paths.
    assert list(map(len, paths)) == [1] + [2] * 3 + [3] * 6 + [4] * 6 + [14] * 3432 + [16] * 2


@pytest.mark.parametrize("decision", [False, True])
def test_parts_that_never_matter_do_not_hold_up_the_end(decision):
    block = nx.relabel_nodes(nx.wheel_graph(10), {2: "2_30"})
    graph = nx.compose(lattice(4, 60), block)
    net = pg.compile_graph(graph, [1, "0_0"], [6, "3_59"], probability=0.5, decision=decision)
    expected = undirected(nx.all_simple_edge_paths(block, 1, 6))
    assert undirected(listed(net.between(1, 6).minimal_paths())) == expected


def test_long_sets_need_no_recursion():
    ring = pair(nx.cycle_graph(20_001), 0, 1, probability=0.5)
    assert list(map(len, ring.minimal_paths())) == [1, 20_000]
    assert len(listed(ring.minimal_cuts())) == 20_000


@needs_shared
def test_the_cuts_of_a_real_grid_are_minimal_deep_into_the_list():
    graph = pg.read_graph(DATA / "gridkit" / "us_Texas.pg")
    cuts = list(islice(pair(graph, "97", "637").minimal_cuts(), 30_000))
    assert len(listed(cuts)) == 30_000
    assert all(is_minimal_cut(graph, "97", "637", cut) for cut in cuts[:30] + cuts[::1000])


def test_probabilities_of_0_and_1_play_no_part():
    for p in (0, 1):
        assert len(list(pair(bridge(p), "s", "t").minimal_cuts())) == 4


def test_two_enumerations_of_one_system_do_not_disturb_each_other():
    system = pair(lattice(3, 4), "0_0", "2_3")
    both = list(zip(system.minimal_cuts(), system.minimal_cuts(), strict=True))
    assert both == [(cut, cut) for cut in system.minimal_cuts()]


@pytest.mark.parametrize("call", ["minimal_paths", "minimal_cuts"])
def test_negated_events_and_bad_caps_are_refused_at_the_call(call):
    with pytest.raises(pg.InvalidInput, match=f"{call} .* negated events 2, 5$"):
        getattr(pg.compile_expression([[1, -5], [-2, 3]], 0.5), call)()
    with pytest.raises(pg.InvalidInput, match=r"9, 10 and 2 more$"):
        getattr(pg.compile_expression([range(-12, 0)], 0.5), call)()
    for cap in (-1, 1.5, "2", True):
        with pytest.raises(pg.InvalidInput, match="max_size"):
            getattr(pg.compile_expression([[1]], 0.5), call)(max_size=cap)
