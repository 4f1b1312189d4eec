"""Tell early whether a decomposition can be carried out."""

from functools import cached_property
from math import inf

from pgcompile._base.limits import Budget
from pgcompile._base.memory import format_bytes
from pgcompile.circuit.nodes import MAX_INDEX
from pgcompile.compiler.reach.decomposition.decompose import Decomposition
from pgcompile.errors import MemoryLimitExceeded

PRODUCT_BYTES = 8
# A node's place in `start`, and its value in one evaluation.
STATE_BYTES = 12
# A key and a value, before and after a join, and two buckets.
STREAMED_STATE_BYTES = 40
# Half the range of an index, since the leaves, the shared sums and the last join need some too.
MOST_KEPT = MAX_INDEX // 2
# A stream needs no memory for its products. This many take a minute or a few, and more would
# seem to hang.
MOST_STREAMED = 3e9
# This many products take about a second. After them, a forecast past that limit is believed.
DOUBTED_PRODUCTS = 1e8
# Below this many products nothing is reviewed: the budget's own claims are guard enough.
FIRST_REVIEW = 1 << 21
# How many times too high a guess may be: before any state is known, and once it is scaled
# by the true sizes so far.
BLIND_MARGIN = 1e6
INFORMED_MARGIN = 30.0


class Feasibility:
    """Compares the work so far, and a forecast of the rest, with the limits."""

    def __init__(self, budget: Budget, decomposition: Decomposition, *, streamed: bool) -> None:
        self.budget = budget
        self.decomposition = decomposition
        self._streamed = streamed
        if decomposition.products == inf:
            raise MemoryLimitExceeded("no machine has the memory for that")
        forecast = PRODUCT_BYTES * decomposition.products
        if streamed:
            forecast = STREAMED_STATE_BYTES * decomposition.states
        if decomposition.products > FIRST_REVIEW and forecast > BLIND_MARGIN * self._bytes:
            raise self._overflow(forecast)

    @cached_property
    def _bytes(self) -> float:
        return self.budget.memory_left() + self.budget.claimed

    def review(self, products: int, states: int, guessed_so_far: float) -> int:
        """Raise if the rest will not fit. Return the products at which to ask again."""
        if products < FIRST_REVIEW:
            return FIRST_REVIEW
        guessed_so_far = max(guessed_so_far, 1.0)
        growth = max(1.0, self.decomposition.products / guessed_so_far)
        if self._streamed:
            widest = self.decomposition.states * products / guessed_so_far
            self._check_memory(self.budget.claimed, STREAMED_STATE_BYTES * widest)
            margin = max(1.0, min(INFORMED_MARGIN, DOUBTED_PRODUCTS / products))
            if products * growth > margin * MOST_STREAMED:
                raise MemoryLimitExceeded(
                    f"it needs about {products * growth:.1e} products, "
                    f"and the most is {MOST_STREAMED:.1e}"
                )
        else:
            needed = PRODUCT_BYTES * products + STATE_BYTES * states
            self._check_memory(needed, needed * growth)
            if products + states > MOST_KEPT:
                raise MemoryLimitExceeded(f"it needs more than {MOST_KEPT:,} products")
        return products + 1 + products // 64

    def _check_memory(self, used: float, forecast: float) -> None:
        # The more memory is used, the less a forecast that overflows it is doubted.
        margin = max(2.0, min(INFORMED_MARGIN, 0.1 * self._bytes / max(used, 1.0)))
        if used > self._bytes or forecast > margin * self._bytes:
            raise self._overflow(forecast)

    def _overflow(self, forecast: float) -> MemoryLimitExceeded:
        return MemoryLimitExceeded(
            f"it needs about {format_bytes(forecast)}, more than {self.budget.describe_memory()}"
        )
