"""Systems over time, whose components fail and are repaired at constant rates."""

from typing import Any

import numpy as np

from pgcompile._base.arrays import Floats
from pgcompile.errors import InvalidInput
from pgcompile.system.compiled import Compiled, components_of, current_weights
from pgcompile.system.evaluate.outcomes import Outcomes
from pgcompile.system.evaluate.questions import Question
from pgcompile.system.inputs.amounts import checked_amounts
from pgcompile.system.inputs.components import Components
from pgcompile.system.inputs.rows import Rows, amounts_of
from pgcompile.system.inputs.weights import paired

# A batch has about this many weights, but enough rows to fill a vectorised pass.
ENTRIES_A_BATCH = 1 << 19
LEAST_ROWS_A_BATCH = 32


def over_time(
    compiled: Compiled,
    outcomes: Outcomes,
    question: Question,
    times: Any,
    failure_rates: Any,
    repair_rates: Any,
) -> Any:
    """The answers to `question` at `times`: a float, or an array of their shape."""
    moments = checked_amounts(times, "times", lambda _: "a time")
    failure = _rates(components_of(compiled), failure_rates, "failure")
    repair = _rates(components_of(compiled), 0 if repair_rates is None else repair_rates, "repair")
    ageing = failure > 0
    # A component with a rate of zero never fails.
    steady = np.where(np.isnan(failure).repeat(2), current_weights(compiled), [1, 0] * len(failure))
    failure, repair = failure[ageing], np.nan_to_num(repair[ageing])

    flat = moments.ravel()
    answers = np.empty(len(flat))
    rows = max(LEAST_ROWS_A_BATCH, ENTRIES_A_BATCH // max(1, len(steady)))
    for first in range(0, len(flat), rows):
        some = flat[first : first + rows]
        batch = np.tile(steady, (len(some), 1))
        batch[:, ageing.repeat(2)] = _weights_at(some[:, None], failure, repair)
        answers[first : first + rows] = outcomes.probability(question, Rows(batch), None, None)
    return answers.reshape(moments.shape) if moments.ndim else float(answers[0])


def _weights_at(times: Floats, failure: Floats, repair: Floats) -> Floats:
    """The two-state Markov chain that starts up, for positive failure rates."""
    with np.errstate(over="ignore", under="ignore"):
        # Scaled, so that the sum of two rates cannot overflow.
        scale = np.maximum(failure, repair)
        total = failure / scale + repair / scale
        down_share, up_share = failure / scale / total, repair / scale / total
        decay = -(scale * times) * total
        down = -down_share * np.expm1(decay)
        # Each form is free of cancellation where it is used.
        return paired(np.where(down < 0.5, 1.0 - down, up_share + down_share * np.exp(decay)), down)


def _rates(components: Components, given: Any, kind: str) -> Floats:
    """One rate a component, and NaN for those that a mapping leaves out."""
    rates = amounts_of(components, given, f"{kind}_rates", f"{kind} rate")
    if rates.ndim > 1:
        raise InvalidInput(
            f"{kind}_rates has shape {rates.shape}, but takes one rate for each component"
        )
    return rates
