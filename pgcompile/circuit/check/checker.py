# distutils: language = c++
"""The structure checker. It shares no logic with the compilers or with the evaluation passes."""

from collections.abc import Sequence
from typing import Any, NoReturn

import cython
import numpy as np
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import IndexView
from cython.cimports.pgcompile.circuit.check.checker import Representative
from cython.cimports.pgcompile.circuit.view import NodeView

from pgcompile.circuit.check.layout import check_layout
from pgcompile.circuit.leaves import Leaves
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, Nodes
from pgcompile.errors import CheckFailed

NONE = cython.declare(cython.uint, 0xFFFFFFFF)
# Scopes are bit sets over a window of the choices at a time. A block gets this many words of 64
# choices, or fewer if all blocks together would take more than this many bytes.
MAX_WORDS = 8
SCOPE_BYTES = 1 << 28


def check_structure(leaves: Leaves, nodes: Nodes, roots: Sequence[int], budget: Budget) -> None:
    """Raise CheckFailed unless the circuit is well formed, decomposable, smooth and deterministic.

    One pass over the products checks the witness, and keeps a product or two for each block: the
    others join the same two scopes. Only those kept are then checked for their scopes.
    """
    check_layout(leaves, nodes, roots)
    checker = _Checker(leaves, nodes, budget)
    checker.check_blocks()
    checker.check_scopes([root for root in roots if root != FALSE])
    # Last, because a circuit that only lacks a witness may still be right.
    checker.check_witness()


def check_safety(leaves: Leaves, nodes: Nodes, roots: Sequence[int], budget: Budget) -> None:
    """The part of `check_structure` that kernels rely on to stay in bounds, at the cost of a count.

    It leaves out determinism. A scope is the sum of fresh random numbers, one for each choice, so
    a circuit that is not smooth or not decomposable passes with a chance of about 2^-36.
    """
    check_layout(leaves, nodes, roots)
    budget.claim(8 * len(nodes))
    choices = np.random.default_rng().integers(1, 2**36, len(leaves.choice_start) - 1, np.uint64)
    scopes = np.zeros(len(nodes), dtype=np.uint64)
    scopes[FIRST_LEAF : nodes.first] = np.repeat(choices, np.diff(leaves.choice_start))
    whole: cython.ulonglong = choices.sum()
    scope: cython.ulonglong[::1] = scopes
    view: NodeView = NodeView(nodes, budget)
    with cython.nogil:
        for node in range(view.first, view.stop):
            begin, end = view.begin(node), view.end(node)
            own: cython.ulonglong = 0
            uneven: cython.bint = False
            for product in range(begin, end):
                left, right = view.left[product], view.right[product]
                if not (0 < left < node and 0 < right < node):
                    raise CheckFailed(f"node {node} has a factor that is false or not earlier")
                joined: cython.ulonglong = scope[left] + scope[right]
                uneven |= (product > begin) & (joined != own)
                own = joined
            if uneven or own > whole or (own == 0 and end - begin > 1):
                raise CheckFailed(f"node {node} is not smooth or not decomposable")
            scope[node] = own
            budget.poll(end - begin)
    for root in roots:
        if root != FALSE and scopes[root] != whole:
            raise CheckFailed(f"the root, node {root}, does not have each choice once")


def only_decisions(leaves: Leaves, nodes: Nodes, root: int, budget: Budget) -> bool:
    """Whether each sum under `root` has distinct leaves of one choice as its left factors."""
    choice_of: IndexView = np.repeat(
        np.arange(len(leaves.choice_start) + 1, dtype=np.uint32),
        np.append([1, 1], np.diff(leaves.choice_start)),
    )
    decided_at: cython.uint[::1] = np.zeros(nodes.first, dtype=np.uint32)
    used: cython.uchar[::1] = np.zeros(len(nodes), dtype=np.uint8)
    view: NodeView = NodeView(nodes, budget)
    # In local variables, these are not read again after each byte that the loop stores.
    start, left, right, first = view.start, view.left, view.right, view.first
    top: cython.Py_ssize_t = root
    used[top] = True
    with cython.nogil:
        for node in range(top, first - 1, -1):
            if not used[node]:
                continue
            begin: cython.Py_ssize_t = start[node - first]
            end: cython.Py_ssize_t = start[node - first + 1]
            head = left[begin]
            for product in range(begin, end):
                leaf = left[product]
                used[leaf] = used[right[product]] = True
                if end - begin == 1:
                    break
                if leaf >= first or choice_of[leaf] != choice_of[head] or decided_at[leaf] == node:
                    with cython.gil:
                        return False
                decided_at[leaf] = node
            budget.poll(end - begin)
    return True


class _Checker(NodeView):
    def __init__(self, leaves: Leaves, nodes: Nodes, budget: Budget) -> None:
        self.leaves, self.nodes = leaves, nodes
        super().__init__(nodes, budget)
        budget.claim(24 * len(nodes))
        inside = np.zeros(len(nodes) + 1, dtype=np.int8)
        inside[nodes.blocks[:, 0] + 1] += 1
        inside[nodes.blocks[:, 1]] -= 1
        opens = np.cumsum(inside, dtype=np.int8) == 0
        opens[FIRST_LEAF : nodes.first] = False
        opens[FIRST_LEAF + leaves.choice_start] = True
        block_start = np.flatnonzero(opens).astype(np.uint32)
        self.block_start = block_start
        self.block_of = np.cumsum(opens, dtype=np.uint32) - np.uint32(1)
        products = np.diff(nodes.start[block_start[block_start >= nodes.first] - nodes.first])
        largest = int(products.max(initial=0))
        budget.claim(4 * largest)
        self.following = np.empty(largest, dtype=np.uint32)
        self.head = np.full(len(nodes), NONE, dtype=np.uint32)
        self.seen_in = np.full(len(nodes), NONE, dtype=np.uint32)
        self.unproved = NONE

    def check_blocks(self) -> None:
        block: cython.Py_ssize_t
        with cython.nogil:
            for block in range(self.block_of[self.first], self.block_start.shape[0] - 1):
                self._check_block(block)

    def _check_block(self, block: cython.Py_ssize_t) -> None:
        node: cython.uint = self.block_start[block]
        begin: cython.uint = self.begin(node)
        end: cython.uint = self.begin(self.block_start[block + 1])
        product: cython.uint
        for product in range(begin, end):
            left: cython.uint = self.left[product]
            right: cython.uint = self.right[product]
            if not (0 < left < node and 0 < right < node):
                with cython.gil:
                    self._fail(product, "has a factor that is false, or not before its block")
            if self.block_of[left] != self.block_of[self.left[begin]]:
                self.unproved = min(self.unproved, product)
            self.following[product - begin] = self.head[left]
            self.head[left] = product
            self.budget.poll(1)
        for product in range(begin, end):
            if self.head[self.left[product]] != NONE:
                self._check_list(block, begin, self.left[product])

    def _check_list(self, block: cython.Py_ssize_t, begin: cython.uint, left: cython.uint) -> None:
        """Check the products of one left factor, and empty its list."""
        head: cython.uint = self.head[left]
        self.head[left] = NONE
        product: cython.uint = head
        while product != NONE:
            right: cython.uint = self.right[product]
            apart: cython.bint = self.block_of[right] != self.block_of[self.right[head]]
            if apart or self.seen_in[right] == head:
                self.unproved = min(self.unproved, head)
            self.seen_in[right] = head
            self._keep(Representative(product, block, self.block_of[left], self.block_of[right]))
            product = self.following[product - begin]
            self.budget.poll(4)

    def _keep(self, found: Representative) -> None:
        """Keep a product, unless the last one kept stands for it."""
        if (
            self.representatives.empty()
            or self.representatives.back().block != found.block
            or self.representatives.back().left_block != found.left_block
            or self.representatives.back().right_block != found.right_block
        ):
            self.budget.claim(2 * cython.sizeof(Representative))
            self.representatives.push_back(found)

    def check_scopes(self, roots: list[int]) -> None:
        choices = len(self.leaves.choice_start) - 1
        blocks = len(self.block_start) - 1
        words = max(1, min(MAX_WORDS, (choices + 63) // 64, SCOPE_BYTES // (8 * blocks)))
        self.budget.claim(8 * words * blocks)
        scopes = np.zeros((blocks, words), dtype=np.uint64)
        root: cython.Py_ssize_t
        for low in range(0, choices, 64 * words):
            bits = np.arange(min(64 * words, choices - low))
            window = scopes[FIRST_LEAF + low :][: len(bits)]
            window[bits, bits // 64] = np.uint64(1) << (bits % 64).astype(np.uint64)
            self._check_window(scopes, low)
            for root in roots:
                missing = np.bitwise_or.reduce(window) & ~scopes[self.block_of[root]]
                for word in np.flatnonzero(missing):
                    name = self._variable(low + 64 * int(word), int(missing[word]))
                    raise CheckFailed(f"the root, node {root}, is not smooth: it lacks {name}")
            window[:] = 0

    def _check_window(self, scope: cython.ulonglong[:, ::1], low: cython.Py_ssize_t) -> None:
        previous: cython.uint = NONE
        with cython.nogil:
            for kept in self.representatives:
                product, block = kept.product, kept.block
                for word in range(scope.shape[1]):
                    left: cython.ulonglong = scope[kept.left_block, word]
                    right: cython.ulonglong = scope[kept.right_block, word]
                    if left & right:
                        with cython.gil:
                            name = self._variable(low + 64 * word, left & right)
                            self._fail(product, f"is not decomposable: factors share {name}")
                    differ: cython.ulonglong = scope[block, word] ^ (left | right)
                    if block == previous and differ:
                        with cython.gil:
                            name = self._variable(low + 64 * word, differ)
                            self._fail(product, f"is not smooth: only some terms have {name}")
                    scope[block, word] = left | right
                previous = block
                self.budget.poll(scope.shape[1])

    def check_witness(self) -> None:
        if self.unproved != NONE:
            self._fail(
                self.unproved,
                "is no decision, and nothing else shows that its terms exclude each other: "
                "determinism is unproved",
            )

    def _variable(self, low: Any, bits: Any) -> str:
        """Name a choice in a word of a scope, whose bit 0 is choice `low`."""
        leaf = self.leaves.choice_start[low + bits.bit_length() - 1]
        return f"variable {self.leaves.literals[leaf]}"

    def _fail(self, product: int, fault: str) -> NoReturn:
        node = self.first + np.searchsorted(self.nodes.start, product, side="right") - 1
        raise CheckFailed(f"node {node} {fault}")
