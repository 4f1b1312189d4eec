"""Circuits as .nnf files, in the dialects of c2d and d4."""
