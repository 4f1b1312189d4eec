"""Stage 4: turn the transitions into a circuit."""
