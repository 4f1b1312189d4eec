"""Birnbaum's importance in long decimals, for chances so small that doubles would lose it.

The importance is a difference of two probabilities. That of a well-protected component can be 1e-20
times either of them, so subtracting doubles leaves only their rounding.
"""

from decimal import Decimal, localcontext
from itertools import pairwise

from pgcompile._base.arrays import Floats
from pgcompile._base.limits import Budget
from pgcompile.circuit.nodes import FIRST_LEAF, Nodes
from pgcompile.circuit.queries.counting import wide_context

# With these digits the rounding lies below the range of a double, so a true 0 comes out as 0.
DIGITS = 340
NODE_BYTES = 700
PRODUCT_STEPS = 1000


def precise_birnbaum(nodes: Nodes, fails: int, weights: Floats) -> tuple[list[float], list[float]]:
    """The Birnbaum importance and the criticality of each component, from the root of failure."""
    with Budget() as budget, localcontext(wide_context(DIGITS)):
        budget.claim(NODE_BYTES * len(nodes))
        value = [Decimal(0), Decimal(1)]
        for pair in weights.reshape(-1, 2).tolist():
            up, down = map(Decimal, pair)
            value += (up, 1 - up) if up < down else (1 - down, down)
        products = list(zip(nodes.left.tolist(), nodes.right.tolist(), strict=True))
        sums = [products[first:stop] for first, stop in pairwise(nodes.start.tolist())]
        for terms in sums:
            budget.poll(PRODUCT_STEPS * len(terms))
            value.append(sum((value[left] * value[right] for left, right in terms), Decimal(0)))
        adjoint = [Decimal(node == fails) for node in range(len(nodes))]
        for node, terms in reversed(list(enumerate(sums, nodes.first))):
            budget.poll(2 * PRODUCT_STEPS * len(terms))
            for left, right in terms if adjoint[node] else ():
                adjoint[left] += adjoint[node] * value[right]
                adjoint[right] += adjoint[node] * value[left]
        # The leaf "fails" of each component follows its leaf "works".
        leaves = range(FIRST_LEAF + 1, nodes.first, 2)
        slopes = {leaf: adjoint[leaf] - adjoint[leaf - 1] for leaf in leaves}
        shares = [slope * value[leaf] / value[fails] for leaf, slope in slopes.items()]
    return [float(slope) + 0.0 for slope in slopes.values()], [float(x) + 0.0 for x in shares]
