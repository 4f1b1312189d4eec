"""Count the models of a circuit by size: the number of its Boolean choices that are true."""

from collections.abc import Iterator
from contextlib import closing
from itertools import accumulate
from math import isqrt, prod

import numpy as np

from pgcompile._base.arrays import Indices
from pgcompile._base.limits import Budget
from pgcompile._base.workers import Broadcast, run_chunks, worker_count
from pgcompile.circuit.nodes import FALSE, FIRST_LEAF, Nodes
from pgcompile.circuit.passes.forward import forward_max, forward_scaled, last_readers
from pgcompile.circuit.passes.residues import NODE_BYTES, PRIME_BITS, Interpolator

# Below this cost, about ten milliseconds, threads save nothing.
LEAST_COST_FOR_THREADS = 5e8


def counts_by_size(nodes: Nodes, root: int, complement: int, budget: Budget) -> list[int]:
    """For each k, the models of `root` with k true choices. Leaf 2i is "choice i is true".

    Either root gives the answer, so the one that costs less is counted.
    """
    choices = (nodes.first - FIRST_LEAF) // 2
    budget.claim(32 * len(nodes))
    counters = [_Counter(nodes, node, budget) for node in (root, complement)]
    if counters[0].cost <= counters[1].cost:
        return counters[0].counts(choices)
    return [a - b for a, b in zip(binomials(choices), counters[1].counts(choices), strict=True)]


def binomials(n: int) -> Iterator[int]:
    """Row n of Pascal's triangle."""
    return accumulate(range(n), lambda ways, k: ways * (n - k) // (k + 1), initial=1)


class _Counter:
    """One root, with the range of its models' sizes and a bound on the bits of their number."""

    def __init__(self, nodes: Nodes, root: int, budget: Budget) -> None:
        self.nodes, self.root, self.budget = nodes, root, budget
        self.lowest = self.terms = self.bits = self.cost = 0
        if root == FALSE:
            return
        sizes = np.resize([1.0, 0.0], nodes.first - FIRST_LEAF)
        self.lowest = -int(forward_max(nodes, -sizes, budget)[root])
        self.terms = int(forward_max(nodes, sizes, budget)[root]) - self.lowest + 1
        # One bit more covers the rounding of the count.
        self.bits = int(forward_scaled(nodes, np.ones(len(sizes)), budget)[1][root]) + 1
        inner = np.flatnonzero(last_readers(nodes, root, budget)[nodes.first :])
        self.used = (nodes.first + inner).astype(np.uint32)
        self.cost = self.terms * self.bits * (1 + int(np.diff(nodes.start)[inner].sum()))

    def counts(self, choices: int) -> list[int]:
        if not self.terms:
            return [0] * (choices + 1)
        primes = enough_primes(self.bits)
        threads = min(worker_count(), len(primes)) if self.cost > LEAST_COST_FOR_THREADS else 1
        self.budget.claim(threads * NODE_BYTES * len(self.nodes) + 12 * self.terms * len(primes))
        columns = run_chunks(_Counter._residues, Broadcast(self), primes, threads=threads)
        with closing(columns):
            counts = _from_residues(np.column_stack(list(columns)), primes)
        return [0] * self.lowest + counts + [0] * (choices + 1 - self.lowest - self.terms)

    def _residues(self, prime: int, budget: Budget) -> Indices:
        polynomial = Interpolator(self.nodes, self.root, self.used, self.lowest, self.terms, budget)
        return polynomial.coefficients(prime)


def enough_primes(bits: int) -> list[int]:
    """The largest primes that the kernel takes, until their product has more than `bits` bits."""
    divisors = np.arange(3, isqrt(1 << PRIME_BITS) + 1, 2, dtype=np.int32)
    primes, product, candidate = [], 1, (1 << PRIME_BITS) - 1
    while product.bit_length() <= bits:
        if pow(2, candidate - 1, candidate) == 1 and (candidate % divisors).all():
            primes.append(candidate)
            product *= candidate
        candidate -= 2
    return primes


def _from_residues(residues: Indices, primes: list[int]) -> list[int]:
    """The integer of each row, by the Chinese remainder theorem."""
    modulus = prod(primes)
    basis = [modulus // prime * pow(modulus // prime, -1, prime) for prime in primes]
    return [sum(map(int.__mul__, basis, row.tolist())) % modulus for row in residues]
