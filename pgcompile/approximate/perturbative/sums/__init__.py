"""Inclusion-exclusion, and the series and curves that follow from it."""
