import numpy as np
import pytest
from graphs import graphs, pair_reliabilities, risks
from hypothesis import given
from hypothesis import strategies as st

import pgcompile as pg
from pgcompile._base.limits import Budget
from pgcompile.circuit.passes.forward import forward_exact


@given(graphs(max_nodes=4, max_edges=6), st.booleans(), st.data())
def test_a_restricted_circuit_is_smooth_and_tidy_and_answers_its_pair(graph, decision, data):
    options = data.draw(risks(graph, max_nodes=2, max_groups=1))
    net = pg.compile_graph(graph, decision=decision, **options)
    count = len(net.components)
    leaves = [value for p in net.probabilities for value in (p, 1 - p)]
    for pair, expected in pair_reliabilities(graph, **options).items():
        nodes, works, fails = net.between(*pair)._outcomes.structure
        assert nodes.first == 2 + 2 * count
        assert forward_exact(nodes, leaves, works, Budget()) == pytest.approx(expected)
        assert forward_exact(nodes, leaves, fails, Budget()) == pytest.approx(1 - expected)
        models = [forward_exact(nodes, [1] * 2 * count, root, Budget()) for root in (works, fails)]
        assert sum(models) == 2**count
        read = np.concatenate([nodes.left, nodes.right, [works, fails]])
        assert set(range(nodes.first, len(nodes))) <= set(read.tolist())
