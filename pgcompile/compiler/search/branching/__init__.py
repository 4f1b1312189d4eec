"""Stage 3: search, and keep the trace as a circuit."""
