"""Graphs as formulas."""
