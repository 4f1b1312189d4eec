"""One search of the race by itself, on a formula that nothing has simplified."""

from pgcompile.circuit.circuit import Circuit
from pgcompile.circuit.leaves import Leaves
from pgcompile.compiler.search.branching.trace import Search
from pgcompile.compiler.search.cnf import Cnf, arranged
from pgcompile.compiler.search.ordering.decomposition import Elimination
from pgcompile.compiler.search.ordering.linear import Derivation, Refinement
from pgcompile.compiler.search.ordering.portfolio import FIRM, LOOSE, STRICT, Strategy

STRATEGIES = {
    "firm": lambda cnf: Strategy(Elimination(cnf, 0, 10**8), *FIRM),
    "loose": lambda cnf: Strategy(Elimination(cnf, 2, 10**8), *LOOSE),
    "sweep": lambda cnf: Strategy(Elimination(cnf, 1, 10**8), *FIRM),
    "cut short": lambda cnf: Strategy(Elimination(cnf, 0, 900), *FIRM),
    "derivation": lambda cnf: Strategy(Derivation(cnf, 3), *STRICT),
    "refinement": lambda cnf: Strategy(Refinement(cnf), *STRICT),
}


def search_with(formula, name, budget):
    """The circuit of a satisfiable formula, and the search that made it."""
    cnf, leaves = Cnf(formula, budget), Leaves.of(formula)
    strategy = STRATEGIES[name](cnf)
    order, priority = strategy.priorities()
    search = Search(arranged(cnf, order), priority, strategy.conflict_score, len(leaves))
    while (root := search.advance(1000)) is None:
        pass
    return Circuit(leaves, search.builder.finish(), root, formula=formula), search
