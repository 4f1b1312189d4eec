# distutils: language = c++
"""Passes modulo a prime, for exact counts and polynomials, and the values of polynomials.

A circuit of big polynomials would cost a long multiplication a product. Instead it is evaluated at
as many points as there are coefficients, modulo a few primes, in machine words and many points at
a time. Interpolation gives the coefficients' residues, and those give the integers.
"""

import cython
import numpy as np
from cython.cimports.libc.math import frexp
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile._base.views import FloatView, OffsetView
from cython.cimports.pgcompile.circuit.passes.residues import POINTS
from cython.cimports.pgcompile.circuit.passes.scaled import add_scaled
from cython.cimports.pgcompile.circuit.view import NodeView

from pgcompile._base.arrays import Floats, Indices, Offsets
from pgcompile.circuit.nodes import FIRST_LEAF, TRUE, Nodes

PRIME_BITS = 30
# With primes that small, 64 bits hold a partly reduced sum and this many more products.
TERMS_BETWEEN_REDUCTIONS = cython.declare(cython.Py_ssize_t, 12)
# A node has one cache line of values.
NODE_BYTES = 64


def _times(a: uint32_t, b: uint32_t) -> uint64_t:
    return cython.cast(uint64_t, a) * b


class Interpolator(NodeView):
    """The polynomial of a root when leaf 2i is x and leaf 2i + 1 is 1.

    `used` lists the inner nodes under the root, ascending. The polynomial must be `x**lowest` times
    one with `terms` coefficients. Values are kept in Montgomery's form, multiplied by 2**32.
    """

    def __init__(
        self, nodes: Nodes, root: int, used: Indices, lowest: int, terms: int, budget: Budget
    ) -> None:
        super().__init__(nodes, budget)
        self.root, self.used, self.lowest, self.terms = root, used, lowest, terms
        self.values = np.zeros((len(nodes), POINTS), dtype=np.uint32)

    def coefficients(self, prime: int) -> Indices:
        """The `terms` coefficients modulo an odd prime that is larger than `terms`."""
        self.prime, self.one = prime, (1 << 32) % prime
        self.negated_inverse = -pow(prime, -1, 1 << 32) % (1 << 32)
        values = np.asarray(self.values)
        values[TRUE] = values[FIRST_LEAF + 1 : self.first : 2] = self.one
        found = np.empty(self.terms + POINTS, dtype=np.uint32)
        for done in range(0, self.terms, POINTS):
            points = np.arange(done + 1, done + 1 + POINTS, dtype=np.uint64)
            values[FIRST_LEAF : self.first : 2] = (points * self.one % prime).astype(np.uint32)
            with cython.nogil:
                self._evaluate()
            found[done : done + POINTS] = values[self.root]
        samples: cython.uint[::1] = found
        with cython.nogil:
            self._interpolate(cython.address(samples[0]))
        return found[: self.terms]

    def _evaluate(self) -> None:
        sums = cython.declare(uint64_t[POINTS])
        values = cython.address(self.values[0, 0])
        prime, one, negated_inverse = self.prime, self.one, self.negated_inverse
        lane: cython.size_t
        for index in range(self.used.shape[0]):
            node: cython.size_t = self.used[index]
            begin, end = self.begin(node), self.end(node)
            self.spend(node, 4)
            for lane in range(POINTS):
                sums[lane] = 0
            while begin < end:
                stop = min(begin + TERMS_BETWEEN_REDUCTIONS, end)
                for product in range(begin, stop):
                    a = values + POINTS * cython.cast(cython.size_t, self.left[product])
                    b = values + POINTS * cython.cast(cython.size_t, self.right[product])
                    for lane in range(POINTS):
                        sums[lane] += _times(a[lane], b[lane])
                for lane in range(POINTS):
                    sums[lane] = cython.cast(uint32_t, sums[lane]) + _times(sums[lane] >> 32, one)
                begin = stop
            for lane in range(POINTS):
                values[POINTS * node + lane] = _reduced(sums[lane], prime, negated_inverse)

    def _interpolate(self, samples: cython.p_uint) -> None:
        """Turn the values at 1, 2, ... into plain coefficients in place, by Newton's method."""
        prime, negated_inverse, terms = self.prime, self.negated_inverse, self.terms
        for index in range(terms):
            # Dividing by a plain number also leaves Montgomery's form.
            divisor = self._power(index + 1, self.lowest * (prime - 2))
            samples[index] = _reduced(_times(samples[index], divisor), prime, negated_inverse)
            self.budget.poll(200)
        factorial: uint32_t = 1
        for order in range(1, terms):
            for index in range(terms - 1, order - 1, -1):
                samples[index] = _minus(samples[index], samples[index - 1], prime)
            self.budget.poll(terms)
        for order in range(1, terms):
            factorial = _times(factorial, order) % prime
            samples[order] = _times(samples[order], self._power(factorial, prime - 2)) % prime
        for order in range(terms - 1, 0, -1):
            point: uint32_t = _times(order, self.one) % prime
            for index in range(order - 1, terms - 1):
                carried = _reduced(_times(samples[index + 1], point), prime, negated_inverse)
                samples[index] = _minus(samples[index], carried, prime)
            self.budget.poll(terms)

    def _power(self, base: uint32_t, exponent: uint64_t) -> uint32_t:
        """A power of a plain number other than 0."""
        power: uint32_t = 1
        exponent %= self.prime - 1
        while exponent:
            if exponent & 1:
                power = _times(power, base) % self.prime
            base = _times(base, base) % self.prime
            exponent >>= 1
        return power


def _reduced(value: uint64_t, prime: uint32_t, negated_inverse: uint32_t) -> uint32_t:
    """`value / 2**32` modulo the prime, for a value below `prime * 2**32`."""
    multiple: uint32_t = cython.cast(uint32_t, value) * negated_inverse
    return _minus((value + _times(multiple, prime)) >> 32, prime, prime)


def _minus(a: uint32_t, b: uint32_t, prime: uint32_t) -> uint32_t:
    difference: uint32_t = a - b
    return difference + (prime & (0 - (difference >> 31)))


def counts_by_leaf(nodes: Nodes, root: int, prime: int, budget: Budget) -> Indices:
    """How many models of `root` take each leaf, modulo a prime."""
    found = np.zeros(len(nodes), dtype=np.uint32)
    found[root] = 1
    adjoint: cython.uint[::1] = found
    count: cython.uint[::1] = np.sign(np.arange(len(nodes), dtype=np.uint32))
    view: NodeView = NodeView(nodes, budget)
    top: cython.Py_ssize_t = root
    modulus: uint64_t = prime
    with cython.nogil:
        for node in range(view.first, top + 1):
            total: uint64_t = 0
            for product in range(view.begin(node), view.end(node)):
                total += _times(count[view.left[product]], count[view.right[product]]) % modulus
            count[node] = total % modulus
            view.spend(node, 2)
        for node in range(top, view.first - 1, -1):
            ways = adjoint[node]
            for product in range(view.begin(node), view.end(node) if ways else 0):
                a, b = view.left[product], view.right[product]
                adjoint[a] = (adjoint[a] + _times(ways, count[b])) % modulus
                adjoint[b] = (adjoint[b] + _times(ways, count[a])) % modulus
            view.spend(node, 4)
    return found[FIRST_LEAF : nodes.first]


def horner_scaled(
    coefficients: tuple[Floats, Offsets], points: tuple[Floats, Offsets], budget: Budget
) -> tuple[Floats, Offsets]:
    """A polynomial's values. All numbers are mantissas with binary exponents, and none negative."""
    coefficient: FloatView = coefficients[0]
    coefficient_places: OffsetView = coefficients[1]
    point: FloatView = points[0]
    point_places: OffsetView = points[1]
    mantissas, exponents = np.empty(len(point)), np.empty(len(point), dtype=np.int64)
    mantissa: cython.double[::1] = mantissas
    exponent: cython.longlong[::1] = exponents
    shift: cython.int = 0
    with cython.nogil:
        for index in range(point.shape[0]):
            total: cython.double = 0.0
            scale: cython.longlong = 0
            for power in range(coefficient.shape[0] - 1, -1, -1):
                total *= point[index]
                scale += point_places[index]
                term, places = coefficient[power], coefficient_places[power]
                add_scaled(cython.address(total), cython.address(scale), term, places)
                total = frexp(total, cython.address(shift))
                scale += shift
            mantissa[index], exponent[index] = total, scale
            budget.poll(8 * coefficient.shape[0])
    return mantissas, exponents
