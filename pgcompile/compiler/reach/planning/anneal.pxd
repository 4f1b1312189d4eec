from pgcompile.compiler.reach.planning.tree cimport Tree

cdef int anneal(Tree tree, int first, int rounds, double heat, bint path) except -1
