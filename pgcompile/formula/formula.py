"""The Formula class."""

import re
from collections.abc import Iterable, Mapping
from itertools import accumulate, chain, pairwise
from typing import Any, Self

import numpy as np

from pgcompile._base.arrays import Ints, Offsets, frozen
from pgcompile._base.display import listed, spelled, table
from pgcompile._base.text import quoted, warn
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.formula.weights import (
    MAX_VARIABLES,
    Weight,
    WeightArray,
    checked_literal,
    checked_num_vars,
    checked_weight,
    checked_weights,
    weight_array,
)

_MULTIPLIER = re.compile(r"c\s+must\s+multiply\s+by\s+(?!(?:1|2\*\*0)(?:\s|$))[-+.\d]", re.I)
_DIRECTIVE = re.compile(
    rf"c\s+(?:p\s+(?:weight|show|distribution)|ind|weights)\s+[-+.\d]|{_MULTIPLIER.pattern}", re.I
)


class Formula:
    """An immutable CNF formula over the variables 1..num_vars.

    Parameters
    ----------
    clauses : iterable of iterables of int, or pysat CNF
        Literals as in DIMACS, without the closing 0.
    num_vars : int, optional
        The default is the largest variable that any argument mentions, or a CNF's `nv`.
    weights : mapping from literal to number, optional
        A variable with no weight weighs 1 and 1. With one weight w in [0, 1], its other literal
        weighs 1 - w. Weights of hidden variables have no effect.
    shown : iterable of int, optional
        The Boolean variables that are counted. The others are hidden: existentially quantified.
        The default is all of them, or none if there are distributions.
    distributions : iterable of iterables of numbers, optional
        Each takes the next variables from 1 upward, one for each weight. Exactly one of them is
        true and contributes its weight. They are always shown.

    Examples
    --------
    >>> import pgcompile as pg
    >>> pg.Formula([[-1, 3], [-3]], distributions=[[0.9, 0.1]]).shown
    (1, 2)
    """

    # These are the arguments of `_from_arrays`, in order. Kernels read the arrays.
    _num_vars: int
    # Clause i is _literals[_clause_start[i]:_clause_start[i + 1]].
    _literals: Ints
    _clause_start: Offsets
    # Distribution i takes the variables after _distribution_start[i], up to the next entry.
    _distribution_start: Offsets
    _distribution_weights: WeightArray
    # The shown variables outside distributions, ascending, and the weights given for them.
    _booleans: Ints
    _weights: dict[int, Weight]

    def __init__(
        self,
        clauses: Iterable[Iterable[int]],
        *,
        num_vars: int | None = None,
        weights: Mapping[int, Any] | None = None,
        shown: Iterable[int] | None = None,
        distributions: Iterable[Iterable[Any]] | None = None,
    ) -> None:
        last = MAX_VARIABLES if num_vars is None else checked_num_vars(num_vars)
        restated = not (weights is None and shown is None and distributions is None)
        _warn_of_comments(clauses, _MULTIPLIER if restated else _DIRECTIVE)
        if shown is None:
            _warn_of_connectives(clauses)
        clauses, declared = _unwrap_pysat(clauses)
        literals, clause_start = _pack_clauses(clauses, last)
        values, distribution_start = _pack_distributions(distributions)
        taken = len(values)
        if taken > last:
            raise InvalidInput(f"the distributions take {taken} variables, but num_vars is {last}")
        given = {} if weights is None else checked_weights(weights, last, taken)
        named = [] if shown is None else _checked_shown(shown, last)
        if num_vars is None:
            used = int(np.abs(literals).max(initial=0))
            last = max(used, declared, taken, *map(abs, given), *named)

        if shown is None and not taken:
            booleans = np.arange(1, last + 1, dtype=np.int32)
        else:
            booleans = np.array([variable for variable in named if variable > taken], np.int32)
            counted = set(named)
            values = [given.get(index + 1, weight) for index, weight in enumerate(values)]
            given = {k: w for k, w in given.items() if abs(k) > taken and abs(k) in counted}
        self._store(
            last, literals, clause_start, distribution_start, weight_array(values), booleans, given
        )

    @classmethod
    def _from_arrays(cls, *arrays: Any) -> Self:
        """Wrap the fields, which are known to be valid, without a copy."""
        formula = cls.__new__(cls)
        formula._store(*arrays)
        return formula

    def _store(self, *arrays: Any) -> None:
        for name, value in zip(Formula.__annotations__, arrays, strict=True):
            setattr(self, name, frozen(value) if isinstance(value, np.ndarray) else value)

    def _arrays(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in Formula.__annotations__)

    @property
    def num_vars(self) -> int:
        """The number of variables, used or not."""
        return self._num_vars

    @property
    def clauses(self) -> list[list[int]]:
        """A copy of the clauses."""
        return _unpack(self._literals, self._clause_start)

    @property
    def distributions(self) -> list[list[Weight]]:
        """A copy of each distribution's weights."""
        return _unpack(self._distribution_weights, self._distribution_start)

    @property
    def shown(self) -> tuple[int, ...]:
        """The counted variables in ascending order, those of distributions included."""
        return (*range(1, len(self._distribution_weights) + 1), *self._booleans.tolist())

    @property
    def weights(self) -> dict[int, Weight]:
        """A copy of the weights of shown Boolean variables, for both literals of each."""
        return dict(self._weights)

    def to_pysat(self) -> Any:
        """The clauses as a `pysat.formula.CNF`.

        Each distribution adds the clauses that make exactly one of its variables true. A CNF has
        no place for weights or hidden variables.
        """
        from pysat.card import CardEnc, EncType
        from pysat.formula import CNF

        cnf = CNF()
        cnf.clauses = self.clauses
        for first, last in pairwise(self._distribution_start.tolist()):
            values = list(range(first + 1, last + 1))
            cnf.clauses += CardEnc.equals(values, encoding=EncType.pairwise).clauses
        cnf.nv = self._num_vars
        return cnf

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_arrays, self._arrays()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Formula):
            return NotImplemented
        mine, theirs = self._arrays(), other._arrays()
        return mine[-1] == theirs[-1] and all(map(np.array_equal, mine[:-1], theirs[:-1]))

    def __hash__(self) -> int:
        return hash((self._num_vars, self._literals.tobytes()))

    def __repr__(self) -> str:
        return (
            f"<Formula: {self._num_vars:,} variables, {len(self._clause_start) - 1:,} clauses, "
            f"{len(self._distribution_start) - 1:,} distributions>"
        )

    def _repr_html_(self) -> str:
        start = self._clause_start
        # A longer clause would be cut short anyway.
        clauses = (self._literals[first:stop][:30].tolist() for first, stop in pairwise(start))
        rows = {
            "variables": self._num_vars,
            "shown variables": len(self._distribution_weights) + len(self._booleans),
            "distributions": len(self._distribution_start) - 1,
        }
        return table("Formula", {**rows, "clauses": listed(clauses, len(start) - 1)})


def _unwrap_pysat(clauses: Any) -> tuple[Any, int]:
    """The clauses and the declared number of variables, without importing pysat."""
    if not hasattr(clauses, "nv"):
        return clauses, 0
    if hasattr(clauses, "soft"):
        raise WrongType("a pysat WCNF is a MaxSAT problem: pass its hard clauses, or a CNF")
    if getattr(clauses, "atmosts", None):
        raise InvalidInput(
            "a CNFPlus has cardinality constraints: encode them as clauses with "
            "pysat.card.CardEnc, and pass shown= so that its auxiliary variables are not counted"
        )
    return clauses.clauses, checked_num_vars(clauses.nv)


def _warn_of_connectives(clauses: Any) -> None:
    """pysat numbers the atoms and the gates of all such formulas from one pool."""
    if type(clauses).__module__ == "pysat.formula" and not hasattr(clauses, "nv"):
        warn(
            f"the clauses of a pysat {type(clauses).__name__} may skip variables, and each of "
            "those doubles the count: pass shown= with the variables of its atoms"
        )


def _warn_of_comments(clauses: Any, directive: re.Pattern[str]) -> None:
    """To pysat, the lines for weights and shown variables are mere comments."""
    if line := next(filter(directive.match, getattr(clauses, "comments", ())), None):
        warn(
            f"the comment {quoted(line)} of this CNF has no effect: read its file with read_dimacs"
        )


def _checked_shown(shown: Any, num_vars: int) -> list[int]:
    variables = sorted({checked_literal(item, num_vars) for item in _as_list(shown, "shown")})
    if variables and variables[0] < 0:
        raise InvalidInput(f"shown takes variables, not the negative literal {variables[0]}")
    return variables


def _as_list(items: Any, name: str) -> list[Any]:
    if isinstance(items, str | bytes | Mapping) or not np.iterable(items):
        raise WrongType(f"{name} must be a list, not {spelled(items)}")
    return list(items)


def _pack_clauses(clauses: Any, num_vars: int) -> tuple[Ints, Offsets]:
    rows = [
        row if type(row) is list else _as_list(row, "each clause")
        for row in _as_list(clauses, "clauses")
    ]
    flat = list(chain.from_iterable(rows))
    plain = set(map(type, flat)) == {int}
    if not (plain and all(flat) and -num_vars <= min(flat) and max(flat) <= num_vars):
        flat = [checked_literal(literal, num_vars) for literal in flat]
    return np.array(flat, dtype=np.int32), _starts(rows)


def _pack_distributions(distributions: Any) -> tuple[list[Weight], Offsets]:
    given = [] if distributions is None else _as_list(distributions, "distributions")
    rows = [_as_list(row, "each distribution") for row in given]
    values = []
    for number, row in enumerate(rows, 1):
        if not row:
            raise InvalidInput(f"distribution {number} has no values")
        values += [checked_weight(weight, f"a value of distribution {number}") for weight in row]
    return values, _starts(rows)


def _starts(rows: list[list[Any]]) -> Offsets:
    return np.fromiter(accumulate(map(len, rows), initial=0), np.int64, len(rows) + 1)


def _unpack(flat: Any, start: Offsets) -> list[list[Any]]:
    items = flat.tolist()
    return [items[first:stop] for first, stop in pairwise(start.tolist())]
