"""Two-terminal reliability under hidden state, from one circuit.

Each inner variable is a distribution in the formula. The circuit is evaluated once for each joint
state of the outer ones.
"""

from dataclasses import replace
from math import fsum, log, prod

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile._base.limits import Budget
from pgcompile.compiler.route import compile_outcomes
from pgcompile.errors import LimitExceeded
from pgcompile.formula.formula import Formula
from pgcompile.network.encode.encoding import encode_terminals
from pgcompile.network.graph.model import NEVER_FAILS, Model
from pgcompile.network.hidden.outer import EVALUATIONS_A_COMPILE, outer_variables
from pgcompile.network.hidden.prior import Mixture, Variable
from pgcompile.system.inputs.components import Components
from pgcompile.system.system import System

MOST_EVALUATIONS = 2**32
# The probabilities and the products in one batch of evaluations.
BATCH_NUMBERS = 1 << 18
BATCH_PRODUCTS = 1 << 27


def mixed_reliability(
    model: Model, mixture: Mixture, source: int, target: int, budget: Budget, *, decision: bool
) -> float:
    """The probability that `source` reaches `target`. `mixture` overrides the model's edges."""
    mixture = mixture.simplified()
    outer = outer_variables(model, mixture.variables, budget)
    inner = [variable for variable in mixture.variables if variable not in outer]
    evaluations = prod(len(variable.prior) for variable in outer)
    if evaluations > MOST_EVALUATIONS:
        raise LimitExceeded(
            f"{len(outer)} hidden variables overlap too much to be compiled, "
            f"and their 2^{log(evaluations, 2):.0f} joint states are too many to list"
        )
    probabilities = np.append(mixture.base, model.probabilities[len(mixture.base) :])
    model = _with_switches(replace(model, probabilities=probabilities), inner)
    formula = _with_states(encode_terminals(model, [source], [target]), inner)
    reused = evaluations > EVALUATIONS_A_COMPILE
    circuit = compile_outcomes(formula, budget, decision=decision, reused=reused)

    priors = np.concatenate([np.empty(0), *(variable.prior for variable in inner)])
    count = len(model.components) - len(priors)
    components = Components([], range(count), model.components.directed)
    system = System(circuit, components, model.probabilities[:count], priors)
    return _average(system, outer, evaluations, budget)


def _average(system: System, outer: list[Variable], evaluations: int, budget: Budget) -> float:
    """The mean reliability over the joint states of the outer variables."""
    width, size = 1 + len(system.probabilities), 1 + system.circuit.size
    batch = max(1, min(BATCH_NUMBERS // width, BATCH_PRODUCTS // size))
    works, total = 0.0, 0.0
    budget.begin("evaluating", evaluations)
    for first in range(0, evaluations, batch):
        joint = np.arange(first, min(first + batch, evaluations))
        rows = np.tile(system.probabilities, (len(joint), 1))
        weights = np.ones(len(joint))
        for variable in outer:
            joint, state = np.divmod(joint, len(variable.prior))
            rows[:, variable.edges] *= variable.factors.T[state]
            weights *= variable.prior[state]
        works += fsum(weights * system.reliability(rows))
        total += fsum(weights)
        budget.done += len(rows)
        budget.check()
    # The total is 1 but for rounding, which must not take the answer out of range.
    return works / total


def _with_switches(model: Model, inner: list[Variable]) -> Model:
    """Put a switch in series with each edge, for each inner variable that the edge depends on.

    A switch has one parallel edge a state, which works with that state's factor, and is in a group
    that stands for the state. Those groups are the last components. The model's own edges keep
    their positions, and the others follow them.
    """
    if not inner:
        return model
    edges = len(model.tails)
    added = sum(variable.factors.size for variable in inner)
    nodes, position, group = len(model.numbers), edges, len(model.components) + added
    ends = model.heads.copy()
    tails, heads = [model.tails], [ends]
    groups = {edge: [g + added for g in listed] for edge, listed in model.edge_groups.items()}
    for variable in inner:
        count, states = variable.factors.shape
        joints = np.arange(nodes, nodes + count, dtype=np.int32)
        tails.append(np.repeat(joints, states))
        heads.append(np.repeat(ends[variable.edges], states))
        ends[variable.edges] = joints
        groups |= {position + index: [group + index % states] for index in range(count * states)}
        nodes, position, group = nodes + count, position + count * states, group + states

    node_components = np.full(nodes, NEVER_FAILS, np.int32)
    (failing,) = (model.node_components != NEVER_FAILS).nonzero()
    node_components[failing] = model.node_components[failing] + added
    probabilities: list[Floats] = [
        model.probabilities[:edges],
        *(variable.factors.ravel() for variable in inner),
        model.probabilities[edges:],
        *(variable.prior for variable in inner),
    ]
    return Model(
        {node: node for node in range(nodes)},
        np.concatenate(tails),
        np.concatenate(heads),
        node_components,
        groups,
        Components([], range(group), model.components.directed),
        np.concatenate(probabilities),
    )


def _with_states(formula: Formula, inner: list[Variable]) -> Formula:
    """Turn the last components, one for each state, into one distribution for each variable.

    Their "works" variables become its values. Their "fails" variables occur in no clause, and go.
    """
    if not inner:
        return formula
    num_vars, literals, clause_start, start, weights, *booleans = formula._arrays()
    sizes = [len(variable.prior) for variable in inner]
    first = len(weights) - 2 * sum(sizes)
    kept = np.ones(num_vars, bool)
    kept[first + 1 : len(weights) : 2] = False
    renumbered = np.cumsum(kept, dtype=np.int32)
    return Formula._from_arrays(
        num_vars - sum(sizes),
        np.sign(literals) * renumbered[np.abs(literals) - 1],
        clause_start,
        np.append(start[: -sum(sizes)], first + np.cumsum(sizes)),
        weights[kept[: len(weights)]],
        *booleans,
    )
