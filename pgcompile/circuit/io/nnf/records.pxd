from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

ctypedef vector[unsigned int] Words
ctypedef vector[Words] WordLists
ctypedef vector[long long] Items
ctypedef unordered_map[unsigned long long, unsigned int] NodeByKey
ctypedef pair[unsigned long long, unsigned int] Entry

cdef extern from *:
    """
    static const long long NOTHING = 0, GATE = 1LL << 32;
    """
    # Items, as dialects.py defines them. An enum would hold only 32 bits.
    const long long NOTHING, GATE
