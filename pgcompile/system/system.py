"""The System class."""

from collections.abc import Iterator
from typing import Any

from pgcompile._base.arrays import Floats
from pgcompile._base.display import chance, listed, table
from pgcompile._base.text import File
from pgcompile.circuit.circuit import Circuit
from pgcompile.system.analyses.importance import Importance, importance, sample_failures
from pgcompile.system.analyses.lifetimes import over_time
from pgcompile.system.analyses.minimal import minimal_sets
from pgcompile.system.analyses.polynomial import Polynomial, reliability_polynomial
from pgcompile.system.compiled import Compiled
from pgcompile.system.entries import save_system
from pgcompile.system.evaluate.outcomes import Outcomes
from pgcompile.system.evaluate.questions import (
    LOG_RELIABILITY,
    LOG_UNRELIABILITY,
    RELIABILITY,
    UNRELIABILITY,
)
from pgcompile.system.inputs.components import Components
from pgcompile.system.inputs.weights import FAILS, WORKS


class System(Compiled):
    """Something that works or fails, depending on which of its components work.

    Systems come from `Network.between`, `compile_terminals`, `compile_supply` and
    `compile_expression`. They are immutable. A query takes time linear in `circuit.size`.

    Each query takes `probabilities`: a mapping of changes from components to probabilities, one
    number for all, an array with one value for each component, or a `(k, components)` array, which
    gives an array of k answers. A Dask array gives a Dask array. `failing` and `repairable` take
    each of these forms. A probability that is too small for a float comes with a warning.

    A batch runs on `threads` threads, by default one for each core, or on an `executor`: one from
    `concurrent.futures`, or a Dask client. The answers are the same wherever it runs.

    Examples
    --------
    >>> import networkx as nx, pgcompile as pg
    >>> system = pg.compile_graph(nx.cycle_graph(3), probability=0.5).between(0, 1)
    >>> system.reliability(), system.unreliability({(0, 1): 0.0})
    (0.625, 0.75)
    """

    def __init__(
        self, circuit: Circuit, components: Components, weights: Floats, outcomes: Any = None
    ) -> None:
        """`outcomes` are needed where the circuit holds other systems too."""
        super().__init__(circuit, components, weights)
        self._outcomes: Outcomes = outcomes or Outcomes(circuit)

    def __reduce__(self) -> tuple[Any, ...]:
        return System, (self._circuit, self._components, self._weights, self._outcomes)

    def reliability(
        self, probabilities: Any = None, *, threads: int | None = None, executor: Any = None
    ) -> Any:
        """The probability that the system works."""
        return self._outcomes.probability(RELIABILITY, self._rows(probabilities), threads, executor)

    def unreliability(
        self, probabilities: Any = None, *, threads: int | None = None, executor: Any = None
    ) -> Any:
        """The probability that the system fails, to full precision however small it is."""
        rows = self._rows(probabilities)
        return self._outcomes.probability(UNRELIABILITY, rows, threads, executor)

    def log_reliability(
        self, probabilities: Any = None, *, threads: int | None = None, executor: Any = None
    ) -> Any:
        """The natural logarithm of the reliability, also where that is too small for a float."""
        rows = self._rows(probabilities)
        return self._outcomes.probability(LOG_RELIABILITY, rows, threads, executor)

    def log_unreliability(
        self, probabilities: Any = None, *, threads: int | None = None, executor: Any = None
    ) -> Any:
        """The natural logarithm of the unreliability, also where that is too small for a float."""
        rows = self._rows(probabilities)
        return self._outcomes.probability(LOG_UNRELIABILITY, rows, threads, executor)

    def gradient(
        self, probabilities: Any = None, *, threads: int | None = None, executor: Any = None
    ) -> Any:
        """The derivative of the reliability with respect to each component's probability.

        This is Birnbaum's importance. A batch gives a `(k, components)` array. All components
        together cost about three evaluations. The error is in proportion to the smaller of the
        reliability and the unreliability, and probabilities may be 0 or 1.

        Examples
        --------
        >>> import networkx as nx, pgcompile as pg
        >>> pg.compile_terminals(nx.path_graph(3), probability=0.5).gradient({(0, 1): 0.0})
        array([0.5, 0. ])
        """
        rows = self._rows(probabilities)
        return self._outcomes.gradient(self._components.signed, rows, threads, executor)

    def importance(self, probabilities: Any = None) -> Importance:
        """The usual measures of importance for every component, from three passes.

        Examples
        --------
        >>> import networkx as nx, pgcompile as pg
        >>> system = pg.compile_graph(nx.cycle_graph(3), probability=0.5).between(0, 1)
        >>> system.importance()
        <Importance: 3 components, led by (0, 1)>
        >>> system.importance()[0, 1]["risk_achievement_worth"]
        2.0
        """
        row = self._one_row(probabilities, "importance")
        return importance(self._outcomes.evaluator, self._components, row)

    def sample_failures(
        self, k: int, probabilities: Any = None, *, seed: Any = None
    ) -> list[frozenset[Any]]:
        """Draw `k` independent sets of failed components, exactly, given that the system fails.

        After one pass, a sample costs time in proportion to the number of components, however
        rare failure is. `seed` is an int or a numpy Generator.

        Examples
        --------
        >>> import networkx as nx, pgcompile as pg
        >>> system = pg.compile_terminals(nx.path_graph(3), probability=1.0)
        >>> system.sample_failures(1, {(1, 2): pg.failing(1e-20)})
        [frozenset({(1, 2)})]
        """
        row = self._one_row(probabilities, "sample_failures")
        return sample_failures(self._outcomes.evaluator, self._components, row, k, seed)

    def over_time(
        self,
        times: Any,
        failure_rates: Any,
        repair_rates: Any = None,
        *,
        unreliability: bool = False,
    ) -> Any:
        """The probability that the system works at each of `times`, as one batch.

        Components are new at time 0 and fail at constant rates. Without `repair_rates` this is the
        reliability, and with them the availability. Rates are one number, an array with one for
        each component, or a mapping. A component that `failure_rates` leaves out keeps its
        probability, and one that `repair_rates` leaves out is never repaired.

        With `unreliability` it is the probability that the system is down, with all its digits.
        """
        question = UNRELIABILITY if unreliability else RELIABILITY
        return over_time(self, self._outcomes, question, times, failure_rates, repair_rates)

    def polynomial(self) -> Polynomial:
        """The reliability as a polynomial in one probability for all components, exactly.

        The result has `power`, `counts` and `bernstein` coefficients, and can be called.
        """
        return reliability_polynomial(self._outcomes, len(self._components))

    def minimal_paths(self, *, max_size: int | None = None) -> Iterator[frozenset[Any]]:
        """The minimal sets of components whose working is enough, lazily and smallest first."""
        return minimal_sets(self._outcomes, self._components, WORKS, max_size)

    def minimal_cuts(self, *, max_size: int | None = None) -> Iterator[frozenset[Any]]:
        """The minimal sets of components whose failure is enough, lazily and smallest first."""
        return minimal_sets(self._outcomes, self._components, FAILS, max_size)

    def save(self, path: File) -> None:
        """Write the system with its labels and probabilities to one file, for `load`.

        It takes linear time. The file is replaced only once it is complete. Labels must be
        strings, numbers, numpy scalars or tuples of these.
        """
        save_system(self, self._outcomes, path)

    def __repr__(self) -> str:
        return f"<System: {len(self._components):,} components, {self._circuit.size:,} products>"

    def _repr_html_(self) -> str:
        works, fails = self.reliability(), self.unreliability()
        rows: dict[str, str | float] = {
            "reliability": chance(works, fails),
            "unreliability": fails,
            "components": listed(self.components),
            "products": self._circuit.size,
        }
        return table("System", rows)


def outcomes_of(system: System) -> Outcomes:
    return system._outcomes
