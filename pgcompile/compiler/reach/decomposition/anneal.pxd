from pgcompile.compiler.reach.decomposition.tree cimport Tree

cdef int anneal(Tree tree, int first, int rounds, double heat, bint path) except -1
