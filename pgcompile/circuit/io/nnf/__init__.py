"""Circuits as .nnf files, in the dialects of c2d and d4."""

from pgcompile.circuit.io.nnf.read import read_nnf

__all__ = ["read_nnf"]
