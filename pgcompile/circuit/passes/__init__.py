"""Passes over the nodes of a circuit."""
