"""Which components matter, and which are down when the system is."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from pgcompile._base.arguments import checked_count
from pgcompile._base.arrays import Floats, Offsets, frozen
from pgcompile._base.display import grid, is_near_one, short
from pgcompile._base.limits import Budget
from pgcompile.circuit.passes.backward import ModelSampler, backward_scaled
from pgcompile.circuit.queries.models import checked_draws
from pgcompile.errors import InvalidInput
from pgcompile.system.evaluate.evaluator import Evaluator, denoised
from pgcompile.system.evaluate.precise import precise_birnbaum
from pgcompile.system.inputs.components import Components
from pgcompile.system.inputs.weights import FAILS, WORKS, has_rare_states

ROWS_SHOWN = 20
# Up to this many products, the measures in long decimals take a few seconds at most.
MOST_PRECISE_PRODUCTS = 300_000
# Beyond the exponents of doubles, and within those that numpy's ldexp takes on every platform.
MAX_SHIFT = 4096
# The measures in which the smallest value marks the most important component, each with its
# complement, which has the digits when the measure is near 1.
COMPLEMENTS = {"probability": "failure", "reliability_without": "unreliability_without"}


@dataclass(frozen=True, eq=False, repr=False)
class Importance:
    """Measures of importance, each an array in the order of `components`.

    Below, F is the unreliability, and F(down) and F(up) are the same with the component sure to
    fail or to work. A ratio of 0 to 0 is NaN, and any other ratio to 0 is infinite.

    Printing gives a ranked table, and `importance[component]` a dict of the first seven measures.

    Attributes
    ----------
    probability
        The probability p that the component works.
    birnbaum
        F(down) - F(up), which is the derivative of the reliability with respect to p.
    criticality
        `birnbaum * (1 - p) / F`: the chance that a failure of the system hinges on the component.
    risk_achievement_worth
        F(down) / F.
    risk_reduction_worth
        F / F(up).
    reliability_without
        The reliability with the component out.
    down_given_failure
        The chance that the component is down, given that the system is.
    failure, unreliability_without
        One minus `probability` and `reliability_without`, with all their digits. A printed table
        shows these instead, as q and F without, where the others are near 1.
    """

    _components: Components
    probability: Floats
    birnbaum: Floats
    criticality: Floats
    risk_achievement_worth: Floats
    risk_reduction_worth: Floats
    reliability_without: Floats
    down_given_failure: Floats
    failure: Floats
    unreliability_without: Floats

    @property
    def components(self) -> tuple[Any, ...]:
        """The system's components."""
        return self._components.names

    def ranked(self, by: str = "birnbaum") -> list[Any]:
        """The components, the most important first by the measure `by`."""
        return [self.components[position] for position in self._order(by)]

    def table(self, by: str = "birnbaum", *, top: int | None = ROWS_SHOWN) -> str:
        """The `top` components by the measure `by` as aligned text. None shows all."""
        rows = self._cells(by, None if top is None else checked_count(top, "top", 0))
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = [
            "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
        ]
        hidden = len(self) + 1 - len(rows)
        return "\n".join(lines + [f"and {hidden:,} more"] * bool(hidden))

    def to_frame(self, by: str = "birnbaum") -> Any:
        """A pandas DataFrame with a row for each component, ranked by the measure `by`."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame needs pandas: pip install pandas") from None
        index = pandas.Index(self.ranked(by), dtype=object, name="component", tupleize_cols=False)
        order = self._order(by)
        return pandas.DataFrame({name: getattr(self, name)[order] for name in MEASURES}, index)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The first release did not have the complements.
        vars(self).update({new: 1 - state[old] for old, new in COMPLEMENTS.items()} | state)

    def __len__(self) -> int:
        return len(self._components)

    def __iter__(self) -> Any:
        return iter(self.components)

    def __contains__(self, component: Any) -> bool:
        return component in self._components

    def __getitem__(self, component: Any) -> dict[str, float]:
        position = self._components.find(component)
        return {name: float(getattr(self, name)[position]) for name in USUAL_MEASURES}

    def __str__(self) -> str:
        return self.table()

    def __repr__(self) -> str:
        leader = f", led by {short(self.ranked()[0])}" if len(self) else ""
        return f"<Importance: {len(self):,} components{leader}>"

    def _repr_html_(self) -> str:
        header, *rows = self._cells("birnbaum", ROWS_SHOWN)
        return grid(f"{len(rows):,} of {len(self):,} components", header, rows)

    def _order(self, by: str) -> Offsets:
        if by not in MEASURES:
            raise InvalidInput(f"by must be one of {', '.join(MEASURES)}, not {by!r}")
        values = getattr(self, by)
        if by in COMPLEMENTS:
            return np.lexsort((-getattr(self, COMPLEMENTS[by]), values))
        if by in COMPLEMENTS.values():
            return self._order(next(name for name in COMPLEMENTS if COMPLEMENTS[name] == by))
        return np.argsort(-values, kind="stable")

    def _cells(self, by: str, top: int | None) -> list[list[str]]:
        order, shown = self._order(by)[:top], readable_measures(self)
        rows = [
            [short(self.components[at]), *(f"{getattr(self, name)[at]:.6g}" for name in shown)]
            for at in order
        ]
        return [["component", *map(HEADINGS.get, shown, shown)], *rows]


MEASURES = tuple(field.name for field in fields(Importance)[1:])
USUAL_MEASURES = tuple(name for name in MEASURES if name not in COMPLEMENTS.values())
HEADINGS = {
    "probability": "p",
    "birnbaum": "Birnbaum",
    "risk_achievement_worth": "RAW",
    "risk_reduction_worth": "RRW",
    "reliability_without": "R without",
    "down_given_failure": "down|failed",
    "failure": "q",
    "unreliability_without": "F without",
}


def readable_measures(importance: Importance) -> list[str]:
    """The columns of a table for people. One with a value near 1 gives way to its complement."""
    near_one = {
        name: complement
        for name, complement in COMPLEMENTS.items()
        if is_near_one(getattr(importance, complement)).any()
    }
    return [near_one.get(name, name) for name in USUAL_MEASURES]


def importance(evaluator: Evaluator, components: Components, weights: Floats) -> Importance:
    """Exponents are kept apart, so that the ratios hold when F is too small for a float."""
    nodes, works, fails = evaluator.structure
    with Budget() as budget:
        budget.claim(20 * len(nodes))
        values = evaluator.scaled(weights, budget)
        (works_up, works_down), (fails_up, fails_down) = (
            _Scaled(*backward_scaled(nodes, values, root, budget)).halves(len(components))
            for root in (works, fails)
        )
    reliability, risk = (_Scaled(values[0][root], values[1][root]) for root in (works, fails))
    signed, row, chance = components.signed, weights[WORKS::2], weights[FAILS::2]
    with np.errstate(all="ignore"):
        if len(nodes.left) <= MOST_PRECISE_PRODUCTS and has_rare_states(weights):
            birnbaum, criticality = map(np.array, precise_birnbaum(nodes, fails, weights))
        elif risk.floats() < reliability.floats():
            birnbaum = denoised(fails_down.floats() - fails_up.floats(), risk.floats(), signed)
            change = fails_down.over(risk, chance) - fails_up.over(risk, chance)
            criticality = denoised(change, chance, signed)
        else:
            birnbaum = denoised(
                works_up.floats() - works_down.floats(), reliability.floats(), signed
            )
            criticality = birnbaum * chance / risk.floats()
        if not risk.mantissa:
            criticality = birnbaum * chance / 0.0
        down, up = fails_down.over(risk, chance), fails_up.over(risk, row)
        total_down = works_down.floats() + fails_down.floats()
        measures = (
            row.copy(),
            birnbaum,
            criticality,
            fails_down.over(risk),
            risk.over(fails_up),
            works_down.floats() / total_down,
            down / (down + up),
            chance.copy(),
            fails_down.floats() / total_down,
        )
    return Importance(components, *map(frozen, measures))


def sample_failures(
    evaluator: Evaluator, components: Components, weights: Floats, k: Any, seed: Any
) -> list[frozenset[Any]]:
    count, state = checked_draws(k, seed)
    nodes, _, fails = evaluator.structure
    with Budget() as budget:
        budget.claim(20 * len(nodes))
        values = evaluator.scaled(weights, budget)
        if values[0][fails] == 0:
            raise InvalidInput("the system cannot fail, so there is no failure to sample")
        budget.claim(min(count * (256 + 64 * int(weights[FAILS::2].sum())), 2**62))
        sampler, names = ModelSampler(nodes, values, state, budget), components.names
        return [
            frozenset([names[leaf >> 1] for leaf in sampler.draw(fails) if leaf & 1])
            for _ in range(count)
        ]


@dataclass(frozen=True)
class _Scaled:
    """The numbers `mantissa * 2**exponent`."""

    mantissa: Any
    exponent: Any

    def halves(self, count: int) -> list["_Scaled"]:
        """The entries of the leaves "works", and those of the leaves "fails"."""
        return [
            _Scaled(self.mantissa[i : 2 * count : 2], self.exponent[i : 2 * count : 2])
            for i in (0, 1)
        ]

    def floats(self) -> Any:
        return np.ldexp(self.mantissa, np.clip(self.exponent, -MAX_SHIFT, MAX_SHIFT).astype("i4"))

    def over(self, other: "_Scaled", times: Any = 1.0) -> Any:
        ratio = times * self.mantissa / other.mantissa
        return _Scaled(ratio, self.exponent - other.exponent).floats()
