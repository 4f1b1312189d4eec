# distutils: language = c++
"""The lines of c2d's and of d4's dialect, for disjunctions of terms.

An *item* is a literal, or GATE plus the number of a node of the file, or NOTHING for true. A *term*
is the conjunction of three items.
"""

from typing import IO

import cython
import numpy as np
from cython.cimports.libc.stdint import int64_t
from cython.cimports.libcpp.algorithm import none_of
from cython.cimports.libcpp.string import string, to_string
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.circuit.io.nnf.dialects import GATE, NOTHING

BUFFER_BYTES = cython.declare(cython.size_t, 1 << 18)


class NnfWriter:
    """What the dialects share: buffered text, and the terms of the next disjunction."""

    def __init__(self, file: IO[str] | None, budget: Budget) -> None:
        self.file, self.silent, self.budget = file, file is None, budget
        self.text, self.terms, self.gates = string(), vector[cython.longlong](), 0

    def add_term(self, a: cython.longlong, b: cython.longlong, c: cython.longlong) -> None:
        self.terms.push_back(a)
        self.terms.push_back(b)
        self.terms.push_back(c)

    def join(self, variable: cython.longlong) -> int64_t:
        """The disjunction of the added terms, which decides `variable` unless that is 0."""
        item: cython.longlong = NOTHING
        present: cython.int = 0
        if self.terms.size() == 3:
            for index in range(3):
                present += self.terms[index] != NOTHING
                item += self.terms[index]
        if self.terms.size() != 3 or present > 1:
            item = GATE + self.gate(variable)
        self.terms.clear()
        return item

    def gate(self, variable: cython.longlong) -> int64_t:
        """Write the added terms as a node, and return its number."""
        raise NotImplementedError

    def put(self, before: cython.p_const_char, number: cython.longlong) -> None:
        if not self.silent:
            self.text.append(before)
            self.text.append(to_string(number))

    def end_line(self, ending: cython.p_const_char) -> cython.int:
        if not self.silent:
            self.text.append(ending)
        if self.text.size() > BUFFER_BYTES:
            with cython.gil:
                self.flush()
        return self.budget.poll(32)

    def finish(self, root: int | None) -> None:
        """End the file with the item `root`, or with false."""
        raise NotImplementedError

    def flush(self) -> None:
        if self.file is not None:
            self.file.write(self.text.data()[: self.text.size()].decode("ascii"))
            self.text.clear()


class C2dWriter(NnfWriter):
    def __init__(self, file: IO[str] | None, num_vars: int, budget: Budget) -> None:
        super().__init__(file, budget)
        self.num_vars, self.edges = num_vars, 0
        # At num_vars + literal: the number of its node, or -1.
        self.literal_node = np.full(2 * num_vars + 1, -1, dtype=np.int64)

    def gate(self, variable: cython.longlong) -> int64_t:
        count: cython.Py_ssize_t = self.terms.size() // 3
        if count == 1:
            return self._conjunction(0)
        for term in range(count):
            self.terms[term] = self._conjunction(3 * term)
        self.put(b"O ", variable)
        return self._line(b" ", 0, count)

    def finish(self, root: int | None) -> None:
        if root is not None:
            self.add_term(root, NOTHING, NOTHING)
        # The root was made last, so it is the last line.
        self.gate(0)
        self.flush()

    def _conjunction(self, first: cython.Py_ssize_t) -> int64_t:
        stop: cython.Py_ssize_t = first
        for index in range(first, first + 3):
            if self.terms[index] != NOTHING:
                self.terms[stop] = self._node(self.terms[index])
                stop += 1
        return self.terms[first] if stop == first + 1 else self._line(b"A ", first, stop)

    def _node(self, item: cython.longlong) -> int64_t:
        if item >= GATE:
            return item - GATE
        if self.literal_node[self.num_vars + item] < 0:
            self.literal_node[self.num_vars + item] = self.gates
            self.gates += 1
            self.put(b"L ", item)
            self.end_line(b"\n")
        return self.literal_node[self.num_vars + item]

    def _line(
        self, head: cython.p_const_char, first: cython.Py_ssize_t, stop: cython.Py_ssize_t
    ) -> int64_t:
        self.put(head, stop - first)
        for index in range(first, stop):
            self.put(b" ", self.terms[index])
        self.end_line(b"\n")
        self.edges += stop - first
        self.gates += 1
        return self.gates - 1


class D4Writer(NnfWriter):
    """Readers want the root first, so node 1 gets one arc, to the real root, at the end."""

    def __init__(self, file: IO[str], num_vars: int, budget: Budget) -> None:
        super().__init__(file, budget)
        self.true_node = 0
        # ddnnife fails on an OR over true alone.
        self._declare(b"o " if num_vars else b"a ")

    def gate(self, variable: cython.longlong) -> int64_t:
        if self.terms.size() == 3 and none_of(self.terms.begin(), self.terms.end(), _is_literal):
            return self._target(0)
        node: cython.longlong = self._declare(b"o ")
        for index in range(0, cython.cast(cython.Py_ssize_t, self.terms.size()), 3):
            self._arc(node, index)
        return node

    def finish(self, root: int | None) -> None:
        self.add_term(GATE + self._declare(b"f ") if root is None else root, NOTHING, NOTHING)
        self._arc(1, 0)
        self.flush()

    def _arc(self, parent: cython.longlong, first: cython.Py_ssize_t) -> cython.int:
        target: cython.longlong = self._target(first)
        self.put(b"", parent)
        self.put(b" ", target)
        for index in range(first, first + 3):
            if _is_literal(self.terms[index]):
                self.put(b" ", self.terms[index])
        return self.end_line(b" 0\n")

    def _target(self, first: cython.Py_ssize_t) -> int64_t:
        """The node that conjoins the items of a term that are not literals."""
        count: cython.int = 0
        node: cython.longlong = 0
        for index in range(first, first + 3):
            if self.terms[index] >= GATE:
                count += 1
                node = self.terms[index] - GATE
        if count == 0:
            if not self.true_node:
                self.true_node = self._declare(b"t ")
            return self.true_node
        if count > 1:
            node = self._declare(b"a ")
            for index in range(first, first + 3):
                if self.terms[index] >= GATE:
                    self.put(b"", node)
                    self.put(b" ", self.terms[index] - GATE)
                    self.end_line(b" 0\n")
        return node

    def _declare(self, kind: cython.p_const_char) -> int64_t:
        self.gates += 1
        self.put(kind, self.gates)
        self.end_line(b" 0\n")
        return self.gates


def _is_literal(item: cython.longlong) -> cython.bint:
    return item != NOTHING and item < GATE
