"""Circuits laid out for many evaluations."""
