"""The Expansion class."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pgcompile._base.arguments import checked_choice, checked_count, checked_generator
from pgcompile._base.arrays import Floats
from pgcompile._base.display import listed, table
from pgcompile._base.limits import Budget
from pgcompile.approximate.bounds import Bounds
from pgcompile.approximate.perturbative.arguments import (
    Allowance,
    Given,
    checked_direction,
    checked_pair,
    exact_rows,
)
from pgcompile.approximate.perturbative.bounder import TIGHTEST, Bounder, QueryOptions, whole_side
from pgcompile.approximate.perturbative.compiled_sets import CompiledSets
from pgcompile.approximate.perturbative.exact_bounds import weighted_sum
from pgcompile.approximate.perturbative.problems.family import Events
from pgcompile.approximate.perturbative.problems.problem import Side
from pgcompile.approximate.perturbative.problems.sampling import SampledProblem, sample_levels
from pgcompile.approximate.perturbative.sums.bezier import Bezier
from pgcompile.approximate.perturbative.sums.curves import DECOMPOSITIONS
from pgcompile.approximate.perturbative.sums.interpolation import INTERPOLANTS
from pgcompile.approximate.perturbative.sums.matrices import Matrices, Row, matrices, padded
from pgcompile.approximate.perturbative.sums.truncation import Caps
from pgcompile.errors import InvalidInput, WrongType
from pgcompile.system.inputs.components import Components
from pgcompile.system.inputs.weights import two_weights

SMALLER = "use a lower depth (each side can have its own), max_order=, or a few sets by samples="


class Coefficients(NamedTuple):
    """Bernstein coefficients: the lowest and the highest that can be true, and a guess."""

    lower: tuple[Fraction, ...]
    upper: tuple[Fraction, ...]
    estimate: tuple[Fraction | float, ...]


class Expansion:
    """The two truncated series of a problem. It comes from `perturbative_expansion`.

    Each query takes `probabilities` as a `System` does, and rounds none of them. A System or a
    graph brings its own, which are the default. The limits that the expansion was given hold for
    each query anew.
    """

    def __init__(
        self, bounder: Bounder, components: Components, probabilities: Given, allowance: Allowance
    ) -> None:
        self._bounder = bounder
        self._problem = bounder.truncator.problem
        self._components = components
        self._probabilities = probabilities
        self._allowance = allowance
        self._last_compiled: tuple[Caps, CompiledSets] | None = None

    @property
    def components(self) -> tuple[Any, ...]:
        """The events, in the order that every array uses."""
        return self._components.names

    @property
    def struts(self) -> tuple[frozenset[Any], ...]:
        """The minimal struts that were sampled, or that the depth called for."""
        return self._named(Side.STRUTS)

    @property
    def cuts(self) -> tuple[frozenset[Any], ...]:
        """The minimal cuts that were sampled, or that the depth called for."""
        return self._named(Side.CUTS)

    @property
    def kappa(self) -> tuple[int, int]:
        """The highest order of each series that the depth fixes: (for struts, for cuts)."""
        self._need_monotone("kappa")
        with self._allowance.budget(SMALLER) as budget:
            struts, cuts = (self._bounder.side(side, budget).kappa for side in Side)
        return struts, cuts

    @property
    def taylor(self) -> tuple[int | None, ...]:
        """The coefficients of the powers of x under equal probabilities, None where not known."""
        return self._taylor(Side.STRUTS)

    @property
    def dual_taylor(self) -> tuple[int | None, ...]:
        """The coefficients of the powers of 1 - x, None where not known."""
        failure = self._taylor(Side.CUTS)
        return tuple(v if v is None else (k == 0) - v for k, v in enumerate(failure))

    @property
    def bernstein(self) -> Row:
        """For each k, the share of the sets of k events that are struts. None where not known."""
        self._need_monotone("bernstein")
        pairs = zip(self._bezier.lowest(), self._bezier.highest(), strict=True)
        return tuple(low if low == high else None for low, high in pairs)

    def coefficients(
        self, *, interpolation: str = "linear", estimates: Mapping[int, float] | None = None
    ) -> Coefficients:
        """Bounds on each Bernstein coefficient, and its interpolated value.

        The options are those of `bounds`. The linear interpolant is exact.

        Examples
        --------
        >>> import pgcompile as pg
        >>> expansion = pg.perturbative_expansion([[1, 2, 3], [1, 4, 5], [6, 7]], max_order=3)
        >>> [str(row[4]) for row in expansion.coefficients()]
        ['1/5', '19/21', '58/105']
        """
        self._need_monotone("coefficients")
        options, bezier = self._options("polynomial", interpolation, estimates), self._bezier
        lower, upper = bezier.lowest(), bezier.highest()
        estimate: list[Any] = [(low + high) / 2 for low, high in zip(lower, upper, strict=True)]
        if gap := bezier.gap:
            guesses = bezier.guesses(interpolation, options.estimates, Fraction)
            estimate[gap.start : gap.stop] = guesses
        return Coefficients(tuple(lower), tuple(upper), tuple(estimate))

    def sample_coefficients(
        self, levels: Iterable[int], *, samples: int = 10_000, seed: Any = None
    ) -> dict[int, float]:
        """Monte Carlo estimates of the Bernstein coefficients at `levels`, for `estimates=`.

        The standard error of an estimate b is sqrt(b * (1 - b) / samples). Each sample takes one
        binary search over the levels.

        Examples
        --------
        >>> import pgcompile as pg
        >>> expansion = pg.perturbative_expansion([[1, 2, 3], [1, 4, 5], [6, 7]], max_order=3)
        >>> round(expansion.sample_coefficients([4], seed=1)[4], 1)
        0.5
        """
        self._need_monotone("sample_coefficients")
        if not isinstance(levels, Iterable):
            raise WrongType(f"levels must be a collection of integers, not {levels!r}")
        chosen = sorted(set(map(self._level, levels)))
        count, generator = checked_count(samples, "samples", 1), checked_generator(seed)
        with self._allowance.budget("take fewer samples") as budget:
            shares = sample_levels(self._problem, chosen, count, generator, budget)
        return dict(zip(chosen, shares, strict=True))

    def bounds(
        self,
        probabilities: Any = None,
        *,
        decomposition: str = "polynomial",
        interpolation: str = "linear",
        estimates: Mapping[int, float] | None = None,
        unreliability: bool = False,
    ) -> Any:
        """Bounds on the probability that the problem holds, and an estimate between them.

        The bounds are `strict`, rounding included, unless the sets were sampled. The cost is about
        linear in the terms. Probabilities of 0 or 1 and curves that are flat at an end need other
        terms, for which the sets are searched again.

        Parameters
        ----------
        probabilities : number, array or mapping, optional
            A `(k, components)` array gives a list of k results.
        decomposition : "polynomial", "logarithmic", "envelope" or "tightest"
            How unequal probabilities become curves in one parameter. The envelope moves all of
            them to the lowest and to the highest. The tightest takes the best of the three.
        interpolation : "linear", "logarithmic" or "structureless"
            How the estimate fills in the coefficients that are not known.
        estimates : mapping from level to coefficient, optional
            Values for the interpolant to pass through, under equal probabilities. They do not
            change the bounds.
        unreliability : bool
            Bound the probability that the problem does not hold, however small it is.

        Examples
        --------
        >>> import pgcompile as pg
        >>> expansion = pg.perturbative_expansion([[1, 2, 3], [1, 4, 5], [6, 7]])
        >>> bounds = expansion.bounds([1 / 4] + [3 / 8] * 4 + [1 / 2] * 2)
        >>> round(bounds.lower, 3), round(bounds.estimate, 3), round(bounds.upper, 3), bounds.strict
        (0.213, 0.288, 0.413, True)
        """
        options = self._options(decomposition, interpolation, estimates)
        rows, batch = exact_rows(self._components, self._probabilities, probabilities)
        if options.estimates:
            self._need_monotone("estimates")
            if any(len(set(row)) > 1 for row in rows):
                raise InvalidInput("estimates of coefficients need one probability for all events")
        with self._allowance.budget(SMALLER) as budget:
            found = [self._bounder.enclose(row, options, budget) for row in rows]
        results = [exact.rounded(self._problem.exhaustive, unreliability) for exact in found]
        return results if batch else results[0]

    def compiled_bounds(
        self, probabilities: Any = None, *, max_sets: Any = None, unreliability: bool = False
    ) -> Any:
        """Bounds that are `strict` even for sampled sets, and often tighter than `bounds`.

        The probability that one of `struts` occurs is a lower bound, and the probability that
        none of `cuts` fails an upper one. The first call compiles both, which is at worst
        exponential in their number. `max_sets`, one number or (for struts, for cuts), keeps only
        the smallest. The estimate is the middle. `unreliability` is as for `bounds`.

        Examples
        --------
        >>> import networkx as nx, pgcompile as pg
        >>> ring = nx.cycle_graph(4)
        >>> expansion = pg.perturbative_expansion(ring, source=0, target=2, samples=50, seed=1)
        >>> bounds = expansion.compiled_bounds(0.5)
        >>> round(bounds.lower, 9), round(bounds.upper, 9), bounds.strict
        (0.4375, 0.4375, True)
        """
        caps = checked_pair(max_sets, "max_sets")
        if whole_side(self._bounder.sides) is not None:
            return self.bounds(probabilities, unreliability=unreliability)
        rows, batch = exact_rows(self._components, self._probabilities, probabilities)
        compiled = self._compiled(caps)
        results = [compiled.enclose(row).rounded(True, unreliability) for row in rows]
        return results if batch else results[0]

    def sensitivity(
        self,
        direction: Any,
        probabilities: Any = None,
        *,
        decomposition: str = "polynomial",
        interpolation: str = "linear",
    ) -> Any:
        """Bounds on the derivative along `direction`, and an estimate.

        `direction` is a mapping from components to their rates of change, or one rate for each.
        `{component: 1}` gives a Birnbaum importance. Each component that changes costs two calls
        of `bounds`, whose other arguments these are.

        Examples
        --------
        >>> import pgcompile as pg
        >>> pg.perturbative_expansion([[1, 2], [3]], depth=2).sensitivity({1: 1, 3: -1}, 0.5).lower
        -0.5
        """
        options = self._options(decomposition, interpolation, None)
        rates = checked_direction(self._components, direction)
        rows, batch = exact_rows(self._components, self._probabilities, probabilities)
        with self._allowance.budget(SMALLER) as budget:
            results = [self._slope(rates, row, options, budget) for row in rows]
        return results if batch else results[0]

    def gradient(
        self,
        probabilities: Any = None,
        *,
        decomposition: str = "polynomial",
        interpolation: str = "linear",
    ) -> Floats:
        """The estimate of `sensitivity` for each component alone, as an array.

        Examples
        --------
        >>> import pgcompile as pg
        >>> pg.perturbative_expansion([[1, 2], [3]], depth=2).gradient(0.5).tolist()
        [0.25, 0.25, 0.75]
        """
        options, size = self._options(decomposition, interpolation, None), len(self._components)
        rows, batch = exact_rows(self._components, self._probabilities, probabilities)
        advice = f"ask sensitivity for fewer components, or {SMALLER}"
        with self._allowance.budget(advice) as budget:
            slopes = [
                self._slope({component: Fraction(1)}, row, options, budget).estimate
                for row in rows
                for component in range(size)
            ]
        return np.array(slopes).reshape((len(rows), size) if batch else size)

    def matrices(self, probabilities: Any = None) -> Matrices:
        """The expansion in the midpoint and the half-spread of the probabilities.

        The result has `taylor`, `dual_taylor` and `bernstein` with a row for each power of the
        half-spread, and `midpoint`, `half_spread` and `weights`. Its size is quadratic in the
        number of events.

        Examples
        --------
        >>> import pgcompile as pg
        >>> taylor = pg.perturbative_expansion([[1, 2]]).matrices([0.25, 0.75]).taylor
        >>> [[int(entry) for entry in row] for row in taylor]
        [[0, 0, 1], [0, 0], [-1]]
        """
        self._need_monotone("matrices")
        rows, batch = exact_rows(self._components, self._probabilities, probabilities)
        if batch:
            raise InvalidInput("matrices takes one probability for each component, not a batch")
        with self._allowance.budget(SMALLER) as budget:
            sides = {side: self._bounder.side(side, budget) for side in Side}
            return matrices(sides, rows[0], budget)

    def __repr__(self) -> str:
        kind = "enumerated" if self._problem.exhaustive else "sampled"
        depth = self._bounder.truncator.depth
        return f"<Expansion: {len(self._components):,} events, depth {depth}, {kind} sets>"

    def _repr_html_(self) -> str:
        rows = {
            "events": listed(self.components),
            "depth": str(self._bounder.truncator.depth),
            "sets": "enumerated" if self._problem.exhaustive else "sampled",
        }
        return table("Expansion", rows)

    @cached_property
    def _bezier(self) -> Bezier:
        with self._allowance.budget(SMALLER) as budget:
            return self._bounder.bezier(budget)

    def _compiled(self, caps: Caps) -> CompiledSets:
        last = self._last_compiled
        if last is None or last[0] != caps:
            sets = [sorted(self._sets(side), key=len)[: caps[side]] for side in Side]
            with self._allowance.budget("compile fewer sets with max_sets=") as budget:
                last = caps, CompiledSets(sets, self._bounder.literals, budget)
            self._last_compiled = last
        return last[1]

    def _sets(self, side: Side) -> list[Events]:
        if isinstance(self._problem, SampledProblem):
            return self._problem.sets[side]
        with self._allowance.budget(SMALLER) as budget:
            return self._bounder.side(side, budget).sets

    def _named(self, side: Side) -> tuple[frozenset[Any], ...]:
        names = self.components if self._bounder.monotone else self._bounder.literals
        return tuple(frozenset(names[event] for event in events) for events in self._sets(side))

    def _taylor(self, side: Side) -> tuple[int | None, ...]:
        self._need_monotone("taylor")
        with self._allowance.budget(SMALLER) as budget:
            known = padded(self._bounder.taylor(side, budget), len(self._components) + 1)
        return tuple(value if value is None else int(value) for value in known)

    def _slope(
        self, rates: dict[int, Fraction], row: list[Fraction], options: QueryOptions, budget: Budget
    ) -> Bounds:
        derivative = self._bounder.derivative
        parts = ((rate, derivative(row, index, options, budget)) for index, rate in rates.items())
        return weighted_sum(parts).rounded(self._problem.exhaustive)

    def _options(self, decomposition: Any, interpolation: Any, estimates: Any) -> QueryOptions:
        if not isinstance(estimates, Mapping | None):
            raise WrongType(f"estimates must map levels to coefficients, not be {estimates!r}")
        return QueryOptions(
            checked_choice(decomposition, "decomposition", [*DECOMPOSITIONS, TIGHTEST]),
            checked_choice(interpolation, "interpolation", INTERPOLANTS),
            {
                self._level(level): two_weights(value, f"a strut on level {level}")[0]
                for level, value in (estimates or {}).items()
            },
        )

    def _level(self, level: Any) -> int:
        if checked_count(level, "a level", 0) > len(self._components):
            raise InvalidInput(f"levels go from 0 to {len(self._components)}, not to {level}")
        return int(level)

    def _need_monotone(self, name: str) -> None:
        if not self._bounder.monotone:
            raise InvalidInput(
                f"{name} needs an expression without negations, whose coefficients rise: "
                "bounds, compiled_bounds, sensitivity and gradient take any"
            )
