"""Circuits in files."""
