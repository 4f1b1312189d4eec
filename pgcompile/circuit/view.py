# distutils: language = c++
"""The nodes of a circuit as kernels read them."""

from cython.cimports.pgcompile._base.limits import Budget

from pgcompile.circuit.nodes import Nodes


class NodeView:
    """Typed views of the arrays of `Nodes`, and the budget of the pass that reads them."""

    def __init__(self, nodes: Nodes, budget: Budget) -> None:
        self.budget, self.first, self.stop = budget, nodes.first, len(nodes)
        self.start, self.left, self.right = nodes.start, nodes.left, nodes.right
