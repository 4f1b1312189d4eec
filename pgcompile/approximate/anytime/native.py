# distutils: language = c++
"""The tree inside a plan, which Python cannot reach."""

from cython.cimports.pgcompile.compiler.reach.decomposition.decompose import Decomposition
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import NONE, Link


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
