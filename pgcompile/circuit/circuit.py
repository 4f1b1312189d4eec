"""The Circuit class."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pgcompile._base.display import table
from pgcompile._base.limits import Budget
from pgcompile._base.text import File
from pgcompile.circuit.check.checker import check_structure, only_decisions
from pgcompile.circuit.contents import Contents
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import Nodes
from pgcompile.circuit.passes.forward import forward_exact
from pgcompile.circuit.queries import counting, models
from pgcompile.circuit.queries.counting import Count
from pgcompile.circuit.queries.marginals import marginals
from pgcompile.circuit.queries.models import Model
from pgcompile.circuit.queries.weighting import Changes, allowed_leaves, is_exact, leaf_weights
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.formula.formula import Formula
from pgcompile.formula.weights import WeightArray


class Circuit:
    """An immutable smooth d-DNNF over the shown variables of a formula.

    Circuits come from `compile_formula`, `read_nnf` and `load`; the constructor is private.

    A *model* gives each shown variable a value. Queries return it as a tuple of literals in the
    order of the variables. Its weight is the product of their weights. Queries share two options:

    weights : mapping from literal to number, optional
        Changes to the formula's weights, for this call alone. As in a `Formula`, a variable with
        one weight w in [0, 1] gets 1 - w for its other literal.
    assume : iterable of int, optional
        Literals of shown variables. Only the models that contain them all take part.
    """

    def __init__(
        self,
        leaves: Leaves,
        nodes: Nodes,
        root: int,
        complement: int | None = None,
        formula: Formula | None = None,
    ) -> None:
        self._leaves = leaves
        self._nodes = nodes
        # Each root is false, or has every choice in its scope.
        self._root = root
        # The root of the formula's negation, where the compiler has it.
        self._complement = complement
        self._formula = formula

    @property
    def size(self) -> int:
        """The number of products."""
        return len(self._nodes.left)

    @property
    def is_decision(self) -> bool:
        """Whether this is a strict decision-DNNF: each sum branches on the values of one choice."""
        return only_decisions(self._leaves, self._nodes, self._root, Budget())

    def check(self, *, prove: bool | Formula = False, time_limit: float | None = None) -> None:
        """Raise `CheckFailed` unless the circuit is decomposable, smooth and deterministic.

        The checker shares no code with the compilers, and takes about as long as a few counts.

        Parameters
        ----------
        prove : bool or Formula
            Also prove with a SAT solver that the circuit has exactly the models of its own formula
            (True), or of the given one, whose shown variables stand for the circuit's in order.
            This can take exponential time. Weights play no part.
        time_limit : float, optional
            Seconds until `LimitExceeded`, whose message says what a proof has shown by then.

        Examples
        --------
        >>> import pgcompile as pg
        >>> circuit = pg.compile_formula([[1, 2]])
        >>> circuit.check(prove=True)
        >>> circuit.check(prove=pg.Formula([[1, 2], [-1, -2]]))
        Traceback (most recent call last):
        pgcompile.errors.CheckFailed: the circuit has a model that the formula lacks: 1 2
        """
        if not isinstance(prove, bool | Formula):
            raise WrongType(f"prove must be True, False or a Formula, not {type(prove).__name__}")
        formula = self._formula if prove is True else prove
        if formula is None:
            raise InvalidInput("this circuit does not know its formula: pass it as prove=formula")
        roots = [root for root in (self._root, self._complement) if root is not None]
        with Budget(time_limit) as budget:
            check_structure(self._leaves, self._nodes, roots, budget)
            if isinstance(formula, Formula):
                from pgcompile.circuit.check import proof

                proof.prove(contents_of(self), formula, budget)

    def model_count(self, assume: Iterable[int] = ()) -> int:
        """The exact number of models, in one pass over integers.

        Examples
        --------
        >>> import pgcompile as pg
        >>> circuit = pg.compile_formula([[1, 2], [-1, 3]])
        >>> circuit.model_count(), circuit.model_count(assume=[-3])
        (4, 1)
        """
        values = allowed_leaves(self._leaves, assume).astype(int).tolist()
        with Budget() as budget:
            return forward_exact(self._nodes, values, self._root, budget)

    def weighted_count(self, weights: Changes = None, assume: Iterable[int] = ()) -> Count:
        """The sum of the models' weights, in one pass. Weights may be negative.

        Returns
        -------
        int, Fraction, float or Decimal
            Exact if every weight is an int or a Fraction. Otherwise a float, or a Decimal of the
            same precision if the count is too small or too large for a float.

        Examples
        --------
        >>> import pgcompile as pg
        >>> circuit = pg.compile_formula([[1], [2]])
        >>> circuit.weighted_count({1: 0.5, 2: 0.25})
        0.125
        >>> f"{circuit.weighted_count({1: 1e-200, 2: 1e-200}):.3e}"
        '1.000e-400'
        """
        values, exact = self._weighting(weights, assume)
        with Budget() as budget:
            if exact:
                return counting.exact_count(contents_of(self), values, budget)
            mantissa, exponent = counting.scaled_count(contents_of(self), values, budget)
        return counting.as_number(mantissa, exponent)

    def log_weighted_count(self, weights: Changes = None, assume: Iterable[int] = ()) -> float:
        """The natural logarithm of `weighted_count`: -inf for zero, an error below zero.

        Examples
        --------
        >>> import pgcompile as pg
        >>> round(pg.compile_formula([[1], [2]]).log_weighted_count({1: 1e-200, 2: 1e-200}), 3)
        -921.034
        """
        values, _ = self._weighting(weights, assume)
        with Budget() as budget:
            return counting.log_count(contents_of(self), values, budget)

    def marginals(self, weights: Changes = None, assume: Iterable[int] = ()) -> dict[int, float]:
        """For both literals of each shown variable, its share of the weighted count.

        That is its probability given the formula and `assume`. All of them together cost one
        forward and one backward pass. A weighted count of zero is an error.

        Examples
        --------
        >>> import pgcompile as pg
        >>> pg.compile_formula([[1, 2], [-1, 3]]).marginals()
        {1: 0.5, -1: 0.5, 2: 0.75, -2: 0.25, 3: 0.75, -3: 0.25}
        """
        values, _ = self._weighting(weights, assume)
        with Budget() as budget:
            return marginals(contents_of(self), values, budget)

    def most_probable(
        self, weights: Changes = None, assume: Iterable[int] = ()
    ) -> tuple[Model, Count]:
        """A model of the greatest weight, and that weight, in one pass.

        The weight has the type that `weighted_count` gives. A negative weight is an error, and
        so is having no model.

        Examples
        --------
        >>> import pgcompile as pg
        >>> pg.compile_formula([[1, 2]]).most_probable({1: 0.25, 2: 0.125})
        ((1, -2), 0.21875)
        """
        values, allowed = leaf_weights(self._leaves, weights), allowed_leaves(self._leaves, assume)
        with Budget() as budget:
            return models.most_probable(contents_of(self), values, allowed, budget)

    def sample(
        self, k: int, weights: Changes = None, seed: Any = None, assume: Iterable[int] = ()
    ) -> list[Model]:
        """Draw `k` independent models, each with a probability in proportion to its weight.

        After one pass, a model costs time in proportion to its length. `seed` is an int or a
        numpy Generator. A negative weight is an error, and so is a weighted count of zero.

        Examples
        --------
        >>> import pgcompile as pg
        >>> pg.compile_formula([[1, 2]]).sample(2, seed=1, assume=[-1])
        [(-1, 2), (-1, 2)]
        """
        values, _ = self._weighting(weights, assume)
        with Budget() as budget:
            return models.sample(contents_of(self), values, k, seed, budget)

    def models(self, assume: Iterable[int] = ()) -> Iterator[Model]:
        """Yield each model once, whatever its weight, in no particular order.

        After one pass, a model costs time in proportion to its length.

        Examples
        --------
        >>> import pgcompile as pg
        >>> sorted(pg.compile_formula([[1, 2]]).models())
        [(-1, 2), (1, -2), (1, 2)]
        """
        allowed = allowed_leaves(self._leaves, assume)
        return models.enumerate_models(contents_of(self), allowed)

    def write_nnf(self, path: File, dialect: str = "c2d") -> tuple[int, ...]:
        """Write the circuit for other tools, in the dialect of "c2d" or of "d4", in linear time.

        The file is smooth and has no weights. It holds the shown variables alone, renumbered 1..k
        in order. Their original numbers are returned. A suffix such as `.gz` compresses it.

        Examples
        --------
        >>> import sys
        >>> import pgcompile as pg
        >>> pg.compile_formula(pg.Formula([[1], [-1, -3]], shown=[3])).write_nnf(sys.stdout)
        nnf 1 0 1
        L -1
        (3,)
        """
        from pgcompile.circuit.io.nnf.write import write_nnf

        with Budget() as budget:
            write_nnf(contents_of(self), path, dialect, budget)
        return tuple(self._leaves.variables.tolist())

    def save(self, path: File) -> None:
        """Write the circuit, its weights and its formula to one file, for `load`.

        It takes linear time. The file is replaced only once it is complete.
        """
        # Imported here, as hashlib and json would add to the start of every count.
        from pgcompile.circuit.io.archive import write_archive
        from pgcompile.circuit.io.saved import circuit_entries

        write_archive(circuit_entries(contents_of(self)), path)

    def _weighting(self, weights: Changes, assume: Iterable[int]) -> tuple[WeightArray, bool]:
        """The weight of each leaf, 0 where `assume` excludes it, and whether all are exact."""
        values = leaf_weights(self._leaves, weights)
        return np.where(allowed_leaves(self._leaves, assume), values, 0), is_exact(values)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Unpickled arrays are writable, until `replace` runs the constructors that freeze them.
        vars(self).update(state, _leaves=replace(state["_leaves"]), _nodes=replace(state["_nodes"]))

    def __repr__(self) -> str:
        return f"<Circuit: {len(self._leaves.variables):,} variables, {self.size:,} products>"

    def _repr_html_(self) -> str:
        sums = len(self._nodes) - self._nodes.first
        rows = {"variables": len(self._leaves.variables), "sums": sums, "products": self.size}
        return table("Circuit", rows)


def contents_of(circuit: Circuit) -> Contents:
    return Contents(
        circuit._leaves, circuit._nodes, circuit._root, circuit._complement, circuit._formula
    )
