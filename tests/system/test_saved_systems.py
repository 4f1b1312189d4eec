import networkx as nx
import pytest
from graphs import bridge
from structures import WORKED_EXAMPLE

import pgcompile as pg

RISKS = {"node_probability": {"a": 0.5}, "groups": {"duct": (0.75, [("s", "a"), ("s", "b")])}}
SYSTEMS = {
    "expression": lambda: pg.compile_expression(WORKED_EXAMPLE, 0.25),
    "pair": lambda: pg.compile_graph(bridge(0.5), **RISKS).between("s", "t"),
    "terminals": lambda: pg.compile_terminals(bridge(0.5, nx.DiGraph), **RISKS),
    "supply": lambda: pg.compile_supply(bridge(0.5), ["s", "a"], "t", decision=True, **RISKS),
}


def answers(system):
    sets = set(system.minimal_paths()), set(system.minimal_cuts())
    return system.reliability(), system.polynomial(), sets, system.over_time(1, 0.5, 2)


@pytest.mark.parametrize("kind", SYSTEMS)
def test_a_loaded_system_gives_the_same_answers(kind, tmp_path):
    system = SYSTEMS[kind]()
    system.save(tmp_path / "system")
    assert answers(pg.load(tmp_path / "system")) == answers(system)


def test_a_loaded_expression_remembers_its_negated_events(tmp_path):
    pg.compile_expression([[1, -2]], 0.5).save(tmp_path / "system")
    with pytest.raises(pg.InvalidInput, match="negated event 2"):
        pg.load(tmp_path / "system").minimal_paths()
