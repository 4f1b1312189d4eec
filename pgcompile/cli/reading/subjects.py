"""What a command asks about: a graph, a saved network or a saved system, behind one interface."""

import argparse
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx

from pgcompile._base.limits import Budget
from pgcompile._base.text import warn
from pgcompile.circuit.circuit import contents_of
from pgcompile.cli.answers import Answers
from pgcompile.cli.arguments import QUESTION_OPTIONS, READ_OPTIONS, UsageError, refuse_options
from pgcompile.cli.limits import Limits
from pgcompile.cli.reading.graphs import common_probability, read_weighted_graph
from pgcompile.cli.reading.inputs import Input, Kind
from pgcompile.cli.reading.labels import LabelFinder
from pgcompile.errors import InvalidInput
from pgcompile.formula.formula import Formula
from pgcompile.logic.expression import literal_weights
from pgcompile.network.compile import compile_graph, compile_system
from pgcompile.network.encode.encoding import encode_terminals, reweighted
from pgcompile.network.graph.snapshot import Snapshot, take_snapshot
from pgcompile.network.network import Network
from pgcompile.network.once import stream
from pgcompile.network.saved import load
from pgcompile.system.compiled import components_of, current_weights
from pgcompile.system.evaluate.questions import LEAST_NORMAL
from pgcompile.system.inputs.components import Components, Group, Node
from pgcompile.system.inputs.weights import as_probability, at_extreme
from pgcompile.system.system import System, outcomes_of


class Connection(NamedTuple):
    """Each terminal must be reached by some source. A saved system's has neither."""

    sources: list[Any]
    terminals: list[Any]

    def is_pair(self) -> bool:
        return len(self.sources) == len(self.terminals) == 1

    def pair(self, user: str) -> tuple[Any, Any]:
        if not self.is_pair():
            raise UsageError(f"{user} needs one SOURCE and one TARGET")
        return self.sources[0], self.terminals[0]

    def record(self) -> dict[str, Any]:
        if self.is_pair():
            return {"source": self.sources[0], "target": self.terminals[0]}
        return self._asdict() if self.sources else {}


class Subject:
    """A graph, the question that the options ask about it, and the circuits that answer that."""

    # Each edge has its probability as `p`, and `node_probability` is as `compile_graph` takes it.
    graph: nx.Graph
    node_probability: Any
    sources: LabelFinder
    targets: LabelFinder

    def __init__(self, name: str, options: argparse.Namespace, limits: Limits) -> None:
        self.name, self.options, self.limits = name, options, limits

    @cached_property
    def snapshot(self) -> Snapshot:
        return take_snapshot(self.graph, "p", self.node_probability)

    @property
    def components(self) -> Components:
        return self.snapshot.components

    def network(self, sources: list[Any], targets: list[Any]) -> Network:
        """A network that answers for at least these sources and targets."""
        settings = self.limits.left() | {"node_probability": self.node_probability}
        return compile_graph(self.graph, sources, targets, **settings)

    def system(self, *, reused: bool = True) -> System:
        with Budget(**self.limits.left()) as budget:
            return compile_system(self.snapshot, *self._numbered(), budget, reused=reused)

    def formula(self) -> Formula:
        return encode_terminals(self.snapshot.graph, *self._numbered())

    def answers(self, states: tuple[int, ...]) -> Answers:
        """For a question that is asked only once. Only the logarithms of `states` must be right."""
        ends, graph = self._numbered(), self.snapshot.graph
        with Budget(**self.limits.left()) as budget:
            weights = stream(graph, *ends, budget)
            # A zero is a true one if it stays with every component in that state that can be.
            if not any(
                stream(replace(graph, weights=at_extreme(graph.weights, at)), *ends, budget)[at]
                for at in states
                if weights[at] < LEAST_NORMAL
            ):
                return Answers.of_weights(*weights)
        # Only a circuit can give the logarithm of what no float holds.
        return Answers.of_system(self.system(reused=False))

    def own_question(self) -> Connection | None:
        """The question that the file itself states."""
        terminals = self.graph.graph.get("terminals")
        if not isinstance(terminals, list) or not terminals:
            return None
        return connecting(self.targets.find_all(list(map(str, terminals)), "terminal"))

    @cached_property
    def question(self) -> Connection:
        options = self.options
        if options.source is not None:
            refuse_options(options, QUESTION_OPTIONS[2:], "beside SOURCE and TARGET")
            source = self.sources.find(options.source, "source")
            if options.target is None:
                raise UsageError("TARGET is missing")
            return Connection([source], [self.targets.find(options.target, "target")])
        if options.all_terminals:
            refuse_options(options, ["terminals"], "beside --all-terminals")
            terminals = list(self.graph)
        elif options.terminals:
            terminals = self._terminals(options.terminals, bool(options.supplied_by))
        elif own := self.own_question():
            if not options.supplied_by:
                return own
            terminals = list(dict.fromkeys(own.sources + own.terminals))
        else:
            advice = ", or pass --terminals NODE... or --all-terminals" * (not options.anytime)
            raise UsageError(f"{self.name} has no terminals: name a SOURCE and a TARGET{advice}")
        if options.supplied_by:
            return Connection(self.sources.find_all(options.supplied_by, "source"), terminals)
        if options.all_terminals and self.graph.is_directed():
            raise UsageError("in a directed graph, --all-terminals needs --supplied-by NODE")
        if options.all_terminals and (parts := nx.number_connected_components(self.graph)) > 1:
            warn(f"the graph is in {parts:,} separate parts, so its nodes are never all connected")
        return connecting(terminals)

    def _terminals(self, names: list[str], supplied: bool) -> list[Any]:
        first = (self.targets if supplied else self.sources).find(names[0], "terminal")
        terminals = list(dict.fromkeys([first, *self.targets.find_all(names[1:], "terminal")]))
        if len(terminals) == 1 and not supplied:
            raise UsageError("--terminals needs two different nodes, or --supplied-by NODE")
        return terminals

    def _numbered(self) -> tuple[list[int], list[int]]:
        sources, terminals = self.question
        numbers = self.snapshot.numbers
        return [numbers[node] for node in sources], [numbers[node] for node in terminals]


def connecting(terminals: list[Any]) -> Connection:
    return Connection(terminals[:1], terminals[1:] or terminals)


class GraphFile(Subject):
    def __init__(self, given: Input, options: argparse.Namespace, limits: Limits) -> None:
        super().__init__(given.name, options, limits)
        self.graph, self.node_probability = read_weighted_graph(given, options)
        self.sources = self.targets = LabelFinder(self.graph, "a node of the graph")


class Saved(Subject):
    """A saved network. It keeps the edges and their probabilities, and no coordinates."""

    def __init__(self, name: str, found: Any, options: argparse.Namespace, limits: Limits) -> None:
        super().__init__(name, options, limits)
        known = f"that {name} was compiled for"
        self.sources = LabelFinder(getattr(found, "sources", ()), f"a source {known}")
        self.targets = LabelFinder(getattr(found, "targets", ()), f"a target {known}")
        # Tables of pairs and scenarios have an encoding too.
        unused = [name for name in READ_OPTIONS.values() if name != "encoding"]
        unused += ["node_probability", "node_failure", "state", "prior"]
        refuse_options(options, unused, "for a saved file")
        self.compiled = found
        if (common := common_probability(options)) is not None:
            edges = self.components.names[: self.components.edge_count or None]
            self.compiled = found.with_probabilities(dict.fromkeys(edges, common))
        self.node_probability = {
            name.label: chance for name, chance in self._probabilities() if isinstance(name, Node)
        } or None

    @property
    def components(self) -> Components:
        return components_of(self.compiled)

    @cached_property
    def graph(self) -> nx.Graph:
        edges = self._probabilities()[: self.components.edge_count]
        graph = nx.MultiDiGraph() if any(len(edge) == 3 for edge, _ in edges) else nx.DiGraph()
        if not self.components.directed:
            graph = graph.to_undirected()
        # With the nodes in this order, `graph.edges` repeats the order of the components.
        graph.add_nodes_from(edge[0] for edge, _ in edges)
        graph.add_edges_from((*edge, {"p": chance}) for edge, chance in edges)
        graph.add_nodes_from([*self.sources.all, *self.targets.all, *(self.node_probability or ())])
        return graph

    def _probabilities(self) -> list[tuple[Any, float]]:
        sides = self.compiled.probabilities.tolist(), self.compiled.failures.tolist()
        return list(zip(self.components.names, map(as_probability, *sides), strict=True))

    def network(self, sources: list[Any], targets: list[Any]) -> Network:
        return self.compiled

    def system(self, *, reused: bool = True) -> System:
        if not self.question.is_pair():
            raise InvalidInput(
                f"{self.name} was compiled for pairs: ask this of the graph file, or compile that "
                "with the same terminals"
            )
        return self.compiled.between(*self.question.sources, *self.question.terminals)

    def formula(self) -> Formula:
        if any(isinstance(name, Group) for name in self.components.names):
            raise InvalidInput(
                f"{self.name} has shared-risk groups, and does not keep which edges are in them"
            )
        return super().formula()

    def answers(self, states: tuple[int, ...]) -> Answers:
        return Answers.of_system(self.system())

    def own_question(self) -> Connection | None:
        question = Connection(self.sources.all, self.targets.all)
        return question if question.is_pair() else None


class SavedSystem(Saved):
    """It holds one question, and does not know its nodes."""

    question = Connection([], [])

    def __init__(self, name: str, found: Any, options: argparse.Namespace, limits: Limits) -> None:
        super().__init__(name, found, options, limits)
        refuse_options(options, QUESTION_OPTIONS, f"for {name}, which holds one question")

    def system(self, *, reused: bool = True) -> System:
        return self.compiled

    def formula(self) -> Formula:
        formula = contents_of(self.compiled.circuit).formula
        if formula is None or outcomes_of(self.compiled).counts != (1, 1):
            raise _needs_nodes(self.name)
        if formula.distributions:
            return reweighted(formula, current_weights(self.compiled))
        weights = literal_weights(current_weights(self.compiled))
        return Formula(
            formula.clauses, num_vars=formula.num_vars, weights=weights, shown=formula.shown
        )


def _needs_nodes(name: str) -> InvalidInput:
    return InvalidInput(
        f"{name} holds one compiled question, without its nodes: this needs the graph file, or a "
        "network compiled for pairs"
    )


def open_subject(options: argparse.Namespace, limits: Limits, *, nodes: bool = False) -> Subject:
    """The subject in the command's FILE. With `nodes`, it must be one that knows its nodes."""
    given = Input(options.file)
    kind = given.kind(options)
    loaded = load(given.file()) if kind is Kind.SAVED else None
    if kind is not Kind.GRAPH and not isinstance(loaded, Network | System):
        holds = "the circuit of a formula" if kind is Kind.SAVED else kind.value
        raise InvalidInput(f"{given.name} is {holds}, not a graph: use `pgcompile count`")
    if nodes and isinstance(loaded, System):
        raise _needs_nodes(given.name)
    return subject_of(given, loaded, options, limits)


def subject_of(given: Input, loaded: Any, options: argparse.Namespace, limits: Limits) -> Subject:
    """`loaded` is the network or the system in a saved file, and None for a graph file."""
    if loaded is None:
        return GraphFile(given, options, limits)
    kind = Saved if isinstance(loaded, Network) else SavedSystem
    return kind(given.name, loaded, options, limits)
