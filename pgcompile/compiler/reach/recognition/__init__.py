"""Stage 1: find the graph in a formula."""
