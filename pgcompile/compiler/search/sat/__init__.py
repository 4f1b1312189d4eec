"""A clause-learning SAT solver."""
