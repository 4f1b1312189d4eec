"""The kinds of monotone problem, and the searches for their minimal sets."""
