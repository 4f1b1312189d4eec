"""The perturbative method of Eubank, Nath, Ren and Adiga.

A *strut* is their word for a set of events whose occurring is enough, such as a path in a graph.
"""
