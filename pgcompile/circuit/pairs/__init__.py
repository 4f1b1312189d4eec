"""Evaluate a circuit that serves many pairs of a source and a target."""
