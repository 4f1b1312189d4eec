"""Stage 1: simplify the formula."""
