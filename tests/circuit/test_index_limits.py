"""Each narrow index in a circuit's passes gives the right answer up to its limit, then an error."""

import io

import networkx as nx
import numpy as np
import pytest
from index_limits import least_limit

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.circuit import nodes
from pgcompile.circuit.complement import with_complement
from pgcompile.circuit.cutsets import zdd
from pgcompile.circuit.nodes import Nodes
from pgcompile.circuit.pairs.backward import evaluate_lines
from pgcompile.circuit.pairs.forward import evaluate_pair
from pgcompile.circuit.pairs.layers import LayeredCircuit
from pgcompile.circuit.passes.derivative import differentiate

TOO_LARGE = "nodes or products"
MOST = 2**32 - 2
# No two neighbours on a path of 12 are both false, which has the 14th Fibonacci number of models.
PATH, MODELS = [[v, v + 1] for v in range(1, 12)], 377


def hollow(sums, products):
    """Nodes of that size, which take no memory."""
    start, factors = (np.broadcast_to(np.uint32(1), size) for size in (sums + 1, products))
    return Nodes(4, start, factors, factors)


def test_nodes_and_products_end_just_below_the_number_that_means_none():
    assert len(hollow(MOST - 4, MOST)) == MOST
    for sums, products in (MOST - 3, MOST), (1, MOST + 1), (1, 2**32):
        with pytest.raises(pg.LimitExceeded, match=f"4,294,967,294 {TOO_LARGE}"):
            hollow(sums, products)


@pytest.mark.parametrize(("sums", "products"), [(1, MOST // 3), (2**31, 1)])
def test_a_gradient_too_large_to_number_is_refused_before_it_takes_memory(sums, products):
    with pytest.raises(pg.LimitExceeded, match=r"nodes or products: use importance\(\)"):
        differentiate(hollow(sums, products), 2, 3, 1, Budget(memory_limit=0))


def test_a_gradient_fits_exactly_up_to_the_limit():
    # One sum of the two leaves, times true.
    small = Nodes(4, *(np.array(part, np.uint32) for part in ([0, 2], [2, 3], [1, 1])))

    def size():
        derived, _ = differentiate(small, 4, 0, 1, Budget())
        return max(len(derived), len(derived.left))

    assert least_limit(nodes, "MAX_INDEX", size, size(), TOO_LARGE) == size()


def test_a_saved_circuit_loads_exactly_up_to_the_limit():
    circuit, file = pg.compile_formula(PATH), io.BytesIO()
    circuit.save(file)

    def count():
        return pg.load(io.BytesIO(file.getvalue())).model_count()

    size = max(circuit.size, len(circuit._nodes))
    assert least_limit(nodes, "MAX_INDEX", count, MODELS, TOO_LARGE) == size


def test_a_circuit_that_is_read_or_negated_stops_at_the_limit():
    circuit, file = pg.compile_formula(PATH), io.StringIO()
    circuit.write_nnf(file)
    for build in (
        lambda: pg.read_nnf(io.StringIO(file.getvalue())),
        lambda: with_complement(circuit),
    ):
        limit = least_limit(
            nodes, "MAX_INDEX", lambda b=build: b().model_count(), MODELS, TOO_LARGE
        )
        assert limit >= build().size


def test_minimal_sets_stop_at_the_limit_of_their_zdd():
    graph = nx.grid_2d_graph(4, 4)
    system = pg.compile_graph(graph, [(0, 0)], [(3, 3)], probability=0.5).between((0, 0), (3, 3))
    paths = len(list(nx.all_simple_paths(graph, (0, 0), (3, 3))))
    limit = least_limit(
        zdd, "MAX_SLOTS", lambda: len(set(system.minimal_paths())), paths, "too many to index"
    )
    assert limit > 256, "the ZDD never grew"


@pytest.mark.parametrize("copies", [2**16 - 1, 2**16, 2**16 + 1, 2**17 + 1])
def test_a_sum_and_an_input_layer_go_on_past_16_bits(copies):
    # The root is a source's mark times each of many copies of an edge: the last fails, and the
    # others work.
    source, works, fails = 4, 2, 3
    circuit = Nodes(
        6,
        np.r_[: copies + 1, 2 * copies].astype(np.uint32),
        np.r_[[works] * (copies - 1), fails, [source] * copies].astype(np.uint32),
        np.r_[[1] * copies, 6 : 6 + copies].astype(np.uint32),
    )
    budget = Budget()
    layers = LayeredCircuit(circuit, [6 + copies, 0], 1, 0, budget)
    inputs = layers.unmarked.run(np.array([0.25, 0.75]), budget)
    expected = [0.25 * (copies - 1) + 0.75, 0.0]
    assert evaluate_pair(layers, inputs, [0], budget) == expected
    assert evaluate_lines(layers, inputs, [[]], False, budget).tolist() == [[expected]]
