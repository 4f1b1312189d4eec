"""Systems given as formulas over events."""
