"""Minimal cut sets and path sets, through a ZDD."""
