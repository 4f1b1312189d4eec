"""Proved bounds on the reliability of a graph that is too wide to compile."""
