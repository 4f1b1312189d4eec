"""Close the gap between the incumbent and its bound.

Labels suit many states and causes that stay local. Boxes suit large graphs with few states.
Either would finish alone, but which does so first is hard to foresee, so they take turns and share
the incumbent. Turns are counted in steps, so that results repeat.
"""

from math import inf

from pgcompile._base.arrays import Ints
from pgcompile._base.limits import Budget
from pgcompile.errors import MemoryLimitExceeded
from pgcompile.paths.boxes import TINY, Boxes
from pgcompile.paths.dynamic import DynamicProgram, ManyCausesProgram, OneCauseProgram
from pgcompile.paths.incumbent import Incumbent
from pgcompile.paths.shortest import ShortestPaths

# The steps of one turn each, about a millisecond.
ROUND_STEPS = 1 << 21
# The boxes' share of those falls as their dimension grows, and is a half at this one.
EVEN_DIMENSION = 14
LEAST_SHARE = 0.1
# Boxes with more sides than this are hopeless.
MOST_COLUMNS = 64


def search(best: Incumbent, subset: Ints, budget: Budget) -> None:
    """Improve `best` until it is final. It stays valid if the budget runs out."""
    arcs, first_bound = best.arcs, best.bound
    # Progress is the part of the gap that is closed.
    budget.begin("searching paths", 1.0)
    best.shortest = ShortestPaths(arcs, budget)
    best.descend(best.path, subset)
    if best.is_final:
        return
    labels: DynamicProgram | None
    labels = (OneCauseProgram if arcs.cause_count == 1 else ManyCausesProgram)(best, subset, budget)
    suit_boxes = len(arcs.prior) <= MOST_COLUMNS and arcs.prior.min() > TINY
    boxes = Boxes(best, subset, budget) if suit_boxes else None
    dimension = len(arcs.prior) - 1 - arcs.cause_count
    box_share = min(max(1.5 - dimension / EVEN_DIMENSION, LEAST_SHARE), 1 - LEAST_SHARE)
    while not best.is_final:
        if labels is not None:
            try:
                labels.advance(int((1 - box_share) * ROUND_STEPS))
            except MemoryLimitExceeded:
                # Labels take far more memory than boxes, which may still finish.
                if dimension > EVEN_DIMENSION or boxes is None:
                    raise
                labels.release()
                labels = None
        if boxes is not None:
            boxes.advance(int(box_share * ROUND_STEPS))
        if first_bound < best.bound < best.cutoff < inf:
            budget.done = (best.bound - first_bound) / (best.cutoff - first_bound)
