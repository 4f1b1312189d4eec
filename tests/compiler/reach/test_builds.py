"""Each build of the partitions kernel that this processor runs gives the same circuit."""

from importlib import import_module

import networkx as nx
import pytest

import pgcompile as pg
from pgcompile._base.processor import builds_of
from pgcompile.compiler.reach import engine

BUILDS = builds_of("pgcompile.compiler.reach.frontier.partitions")


@pytest.mark.parametrize("build", BUILDS)
@pytest.mark.parametrize("terminals", [[0, 1], [0, 5, 9, 20], None])
def test_every_build_agrees_with_the_other_kind_of_state(build, terminals, monkeypatch):
    graph = nx.random_regular_graph(4, 26, seed=2)
    chances = {edge: (number + 1) / 60 for number, edge in enumerate(graph.edges)}

    def compiled():
        return pg.compile_terminals(graph, terminals, probability=chances)

    usual = compiled()
    monkeypatch.setattr(engine, "partitions", import_module(build))
    system = compiled()
    assert system.circuit.size == usual.circuit.size
    assert system.reliability() == usual.reliability()
    monkeypatch.setattr(engine, "PARTITION_SLOTS", 0)
    assert system.reliability() == pytest.approx(compiled().reliability(), rel=1e-12)
