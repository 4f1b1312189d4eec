"""DIMACS files in and out."""
