"""Systems over time, whose components fail and are repaired at constant rates."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile.errors import InvalidInput
from pgcompile.system.compiled import Compiled, components_of
from pgcompile.system.inputs.amounts import as_array, checked_amounts
from pgcompile.system.inputs.components import Components

# A batch has about this many probabilities, but enough rows to fill a vectorised pass.
ENTRIES_A_BATCH = 1 << 19
LEAST_ROWS_A_BATCH = 32


def over_time(
    compiled: Compiled,
    reliability: Callable[[Floats], Floats],
    times: Any,
    failure_rates: Any,
    repair_rates: Any,
) -> Any:
    """The `reliability` of a system at `times`: a float, or an array of their shape."""
    moments = checked_amounts(times, "times", lambda _: "a time")
    failure = _rates(components_of(compiled), failure_rates, "failure")
    repair = _rates(components_of(compiled), 0 if repair_rates is None else repair_rates, "repair")
    ageing = failure > 0
    steady = np.where(np.isnan(failure), compiled.probabilities, 1.0)
    failure, repair = failure[ageing], np.nan_to_num(repair[ageing])

    flat = moments.ravel()
    answers = np.empty(len(flat))
    rows = max(LEAST_ROWS_A_BATCH, ENTRIES_A_BATCH // max(1, len(steady)))
    for first in range(0, len(flat), rows):
        some = flat[first : first + rows]
        batch = np.tile(steady, (len(some), 1))
        batch[:, ageing] = _availabilities(some[:, None], failure, repair)
        answers[first : first + rows] = reliability(batch)
    return answers.reshape(moments.shape) if moments.ndim else float(answers[0])


def _availabilities(times: Floats, failure: Floats, repair: Floats) -> Floats:
    """The two-state Markov chain that starts up, for positive failure rates."""
    with np.errstate(over="ignore", under="ignore"):
        # Scaled, so that the sum of two rates cannot overflow.
        scale = np.maximum(failure, repair)
        total = failure / scale + repair / scale
        down_share, up_share = failure / scale / total, repair / scale / total
        decay = -(scale * times) * total
        down = -down_share * np.expm1(decay)
        # Each form is free of cancellation where it is used.
        return np.where(down < 0.5, 1.0 - down, up_share + down_share * np.exp(decay))


def _rates(components: Components, given: Any, kind: str) -> Floats:
    """One rate a component, and NaN for those that a mapping leaves out."""
    count = len(components)

    def checked(values: Any, owner: Callable[[int], str]) -> Floats:
        return checked_amounts(
            values, f"{kind}_rates", lambda index: f"the {kind} rate of {owner(index)}", finite=True
        )

    given = components.by_label(np.full(count, np.nan), given)
    if not isinstance(given, Mapping):
        shape = as_array(given, f"{kind}_rates").shape
        if shape not in ((), (count,)):
            raise InvalidInput(f"{kind}_rates has shape {shape}, but there are {count} components")
        owner = components.describe if shape else lambda _: "every component"
        return np.broadcast_to(checked(given, owner), count)

    positions = [components.find(name) for name in given]
    values = np.fromiter(given.values(), object, len(given))
    amounts = checked(values, lambda index: components.describe(positions[index]))
    rates = np.full(count, np.nan)
    rates[positions] = amounts
    for index in np.flatnonzero(rates[positions] != amounts):
        raise InvalidInput(f"{components.describe(positions[index])} is given two {kind} rates")
    return rates
