"""The perturbative method of Eubank, Nath, Ren and Adiga.

A *strut* is their word for a set of events whose occurring is enough, such as a path in a graph.
"""

from pgcompile.approximate.perturbative.construction import expression_graph
from pgcompile.approximate.perturbative.inputs import perturbative_expansion

__all__ = ["expression_graph", "perturbative_expansion"]
