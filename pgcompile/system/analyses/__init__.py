"""Importance, lifetimes, minimal sets and the polynomial."""
