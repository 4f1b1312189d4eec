# distutils: language = c++
"""What Python cannot reach: the direction of rounding, and the tree inside a plan."""

from collections.abc import Callable
from typing import TypeVar

from cython.cimports.pgcompile.approximate.anytime.fenv import (
    FE_DOWNWARD,
    FE_UPWARD,
    fegetround,
    fesetround,
)
from cython.cimports.pgcompile.compiler.reach.decomposition.decompose import Decomposition
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import NONE, Link

_Result = TypeVar("_Result")


def rounded(compute: Callable[[], _Result], *, up: bool) -> _Result:
    """Call `compute` while this thread rounds every floating-point operation up, or down."""
    before = fegetround()
    try:
        if fesetround(FE_UPWARD if up else FE_DOWNWARD):
            raise FloatingPointError("this processor cannot round in a chosen direction")
        return compute()
    finally:
        fesetround(before)


def joining_order(links: Links, plan: Decomposition) -> list[int | None]:
    """The plan in postfix order: None for a join, and for a link the first of its choices.

    That is -1 for a link that has no choice, or that no path can use.
    """
    order: list[int | None] = []
    for entry in plan.order:
        if entry == NONE:
            order.append(None)
            continue
        link: Link = links.links[entry]
        choices = [links.shared[index] for index in range(link.first_shared, link.stop_shared)]
        choices += [] if link.own == NONE else [link.own]
        order.append(NONE if link.tail == NONE else min(choices, default=NONE))
    return order
