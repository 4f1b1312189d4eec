from libcpp.vector cimport vector

from pgcompile.compiler.reach.decomposition.tree cimport Tree

cdef int reduce(Tree tree, vector[int]* core, vector[int]* loose) except -1
cdef int eliminate(Tree tree, vector[int]* core) except -1
cdef int sweep(Tree tree, vector[int]* core, int* start, bint greedy) except -1
