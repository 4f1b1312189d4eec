"""Stage 2: choose a branch decomposition."""
