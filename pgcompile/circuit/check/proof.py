"""Prove with a SAT solver that a circuit has the models of a formula, and no others."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import pairwise
from typing import Any

from pysat.solvers import Glucose4

from pgcompile._base.limits import Budget
from pgcompile.circuit.contents import Contents
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import Nodes
from pgcompile.errors import CheckFailed, InvalidInput, MemoryLimitExceeded, TimeLimitExceeded
from pgcompile.formula.formula import Formula

# The solver returns after this many propagations, so that limits and Ctrl-C are seen.
PROPAGATIONS_BETWEEN_CHECKS = 1_000_000
BYTES_PER_GATE = 800
# What the solver takes to start, or for the clauses that it learns between two checks.
SPARE_BYTES = 1 << 25
GATE_STEPS = 1024
LITERALS_SHOWN = 30
EXTRA_MODEL = "the circuit has a model that the formula lacks"


def prove(circuit: Contents, formula: Formula, budget: Budget) -> None:
    """Raise CheckFailed with a counterexample unless the circuit is equivalent to the formula.

    The circuit's shown variables stand for those of the formula in order, as in an export.
    """
    leaves, nodes, root, complement, _ = circuit
    shown = formula.shown
    if len(shown) != len(leaves.variables):
        raise InvalidInput(
            f"the formula shows {len(shown)} variables, and the circuit {len(leaves.variables)}"
        )
    budget.claim(BYTES_PER_GATE * (len(nodes) + len(nodes.left) + len(formula._literals)))
    proved = ["the structure"]
    try:
        with closing(_GateSolver(formula.num_vars, budget)) as solver:
            outputs = _encode(solver, leaves, nodes, shown)
            proof = _Proof(solver, formula)
            proof.keeps_plain_clauses(outputs[root])
            proved.append(
                "that the clauses without hidden variables hold"
                if proof.mixed
                else "that no model is extra"
            )
            proof.loses_no_model(outputs[root])
            proved.append("that no model is missing")
            if proof.mixed:
                proof.keeps_mixed_clauses(outputs[root])
                proved.append("that no model is extra")
            if complement is not None:
                proof.negates(outputs[root], outputs[complement])
    except TimeLimitExceeded as error:
        raise TimeLimitExceeded(f"{error}; proved so far: {', '.join(proved)}") from None


class _GateSolver:
    """A SAT solver with gates that are equivalent to their definitions."""

    def __init__(self, num_vars: int, budget: Budget) -> None:
        self.budget = budget
        self._require_memory()
        self.solver: Any = Glucose4()
        self.add = self.solver.add_clause
        self.true = self.last = num_vars + 1
        self.add([self.true])

    def close(self) -> None:
        self.solver.delete()

    def fresh(self) -> int:
        self.last += 1
        return self.last

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = [literal for literal in literals if literal != self.true]
        if len(inputs) <= 1:
            return inputs[0] if inputs else self.true
        gate = self.fresh()
        for literal in inputs:
            self.add([-gate, literal])
        self.add([gate, *(-literal for literal in inputs)])
        self.budget.poll(GATE_STEPS * len(inputs))
        return gate

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def one_of(self, literals: Iterable[int]) -> int:
        seen, clashes = -self.true, []
        for literal in literals:
            clashes.append(self.all_of([seen, literal]))
            seen = self.any_of([seen, literal])
        return self.all_of([seen, -self.any_of(clashes)])

    def solve(self, *assumptions: int) -> list[int] | None:
        """A model in which variable v has index v - 1, or None if there is none."""
        while True:
            self.budget.check()
            self.solver.prop_budget(PROPAGATIONS_BETWEEN_CHECKS)
            # Without expect_interrupt, python-sat would turn Ctrl-C into an error of its own.
            answer = self.solver.solve_limited(assumptions, expect_interrupt=True)
            if answer is not None:
                return self.solver.get_model() if answer else None
            self._require_memory()

    def _require_memory(self) -> None:
        """Glucose ends the process if an allocation fails, and at times it copies all clauses."""
        if self.budget.memory_left() < self.budget.claimed + SPARE_BYTES:
            raise MemoryLimitExceeded(f"the proof needs more than {self.budget.describe_memory()}")


def _encode(solver: _GateSolver, leaves: Leaves, nodes: Nodes, shown: Sequence[int]) -> list[int]:
    """A literal for each node."""
    renamed = dict(zip(leaves.variables.tolist(), shown, strict=True))
    literals = [renamed[v] if v > 0 else -renamed[-v] for v in leaves.literals.tolist()]
    outputs = [-solver.true, solver.true]
    for first, stop in pairwise(leaves.choice_start.tolist()):
        values = literals[first:stop]
        valid = solver.true if values[-1] < 0 else solver.one_of(values)
        outputs += [solver.all_of([value, valid]) for value in values]
    for node in range(nodes.first, len(nodes)):
        terms = [solver.all_of([outputs[a], outputs[b]]) for a, b in nodes.terms(node)]
        outputs.append(solver.any_of(terms))
    return outputs


class _Proof:
    def __init__(self, solver: _GateSolver, formula: Formula) -> None:
        self.solver = solver
        self.shown = formula.shown
        self.valid = solver.all_of(
            solver.one_of(range(first + 1, last + 1))
            for first, last in pairwise(formula._distribution_start.tolist())
        )
        # A gate for the distributions, and one for each clause without hidden variables.
        self.plain = [self.valid]
        # For each other clause: its hidden literals, and a gate for the rest of it.
        self.mixed: list[tuple[list[int], int]] = []
        shown = set(self.shown)
        for clause in formula.clauses:
            rest = solver.any_of(literal for literal in clause if abs(literal) in shown)
            if hidden := [literal for literal in clause if abs(literal) not in shown]:
                self.mixed.append((hidden, rest))
            else:
                self.plain.append(rest)
        satisfied = [solver.any_of([*hidden, rest]) for hidden, rest in self.mixed]
        self.holds = solver.all_of(self.plain + satisfied)

    def keeps_plain_clauses(self, root: int) -> None:
        for satisfied in self.plain:
            self._refute(EXTRA_MODEL, root, -satisfied)

    def loses_no_model(self, root: int) -> None:
        self._refute("the circuit lacks a model of the formula", self.holds, -root)

    def keeps_mixed_clauses(self, root: int) -> None:
        """Show that each model of the circuit has values for the hidden variables.

        That is a question with two quantifiers. Each round takes a model not yet explained, finds
        its hidden values, and sets aside every model that these explain. The rounds can be
        exponentially many.
        """
        unexplained = self.solver.fresh()
        while model := self.solver.solve(root, unexplained):
            extended = self.solver.solve(self.holds, *(model[v - 1] for v in self.shown))
            if extended is None:
                raise self._failure(EXTRA_MODEL, model)
            needed = [
                rest
                for hidden, rest in self.mixed
                if all(extended[abs(literal) - 1] != literal for literal in hidden)
            ]
            self.solver.budget.claim(8 * len(needed))
            self.solver.add([-unexplained, *(-rest for rest in needed)])

    def negates(self, root: int, complement: int) -> None:
        fault = "the second root is not the negation of the first"
        self._refute(fault, complement, root)
        self._refute(fault, complement, -self.valid)
        self._refute(fault, -complement, -root, self.valid)

    def _refute(self, fault: str, *assumptions: int) -> None:
        if model := self.solver.solve(*assumptions):
            raise self._failure(fault, model)

    def _failure(self, fault: str, model: list[int]) -> CheckFailed:
        literals = [str(model[variable - 1]) for variable in self.shown[:LITERALS_SHOWN]]
        more = " ..." if len(self.shown) > LITERALS_SHOWN else ""
        return CheckFailed(f"{fault}: {' '.join(literals) or 'the empty one'}{more}")
