"""Stage 2: choose the branching orders."""
