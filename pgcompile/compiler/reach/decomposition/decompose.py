# distutils: language = c++
"""Choose the branch decomposition: the tree over the links. It decides the circuit's size."""

from math import inf

import cython
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.decomposition.anneal import Annealer
from cython.cimports.pgcompile.compiler.reach.decomposition.heuristics import (
    MinimumDegree,
    SeriesParallel,
    Sweep,
)
from cython.cimports.pgcompile.compiler.reach.decomposition.tree import (
    NEARLY_A_PATH,
    PAIRS,
    SHARED_SUMS,
    Tree,
)
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import ENDS, MAX_SLOTS, NONE, SOURCE

from pgcompile.compiler.reach.frontier.partitions import PARTITION_SLOTS

# The steps of search for each guessed product. For one answer, the search should cost less than
# compiling. A circuit that is kept repays much more.
EFFORT_ONCE = 3.0
EFFORT_REUSED = 60.0
# This many steps take a second or two.
MAX_EFFORT = 1e8
# Where a sweep still leads after this share of the effort, the graph is a lattice or much like one.
SWEEP_SHARE = 0.05
# Building another tree takes as long as compiling this many products for each subtree.
RESTART_PRODUCTS = 150.0
# No amount of search brings such a tree within reach of any machine.
HOPELESS_PRODUCTS = 1e16
# One join with too many slots for a one-word partition makes every product this much slower.
WIDE_KEY_COST = 6.0
# A tree with fewer products has no such join.
WIDE_PRODUCTS = 1e5

# The temperatures at which annealing starts, for a new tree and for the best one so far.
HOT = 0.55
WARM = 0.35
FIRST_ROUNDS = 4
# How much longer each annealing is than the last. The first tree largely decides where annealing
# ends, so a long search gains more from many restarts than from a few long runs.
LONGER_ONCE = 1.6
LONGER_REUSED = 1.25


class Decomposition:
    """A binary tree in postfix `order`: a link's index, or NONE to join the two subtrees before.

    `guesses` has the guessed products of each entry, and `products` their sum. `states` is the
    most guessed states of a subtree. `width` is the most vertices on a frontier, and `slots` the
    most that a join handles, with the two ends. `shared` is the most shared choices on a frontier.
    """

    def __init__(self, path: bool, reused: bool, products: float = 0.0, width: int = 0) -> None:
        self.order = vector[cython.int]()
        self.guesses = vector[cython.double]()
        self.path = path
        # Whether the circuit is kept for many queries, so that making it small pays.
        self.reused = reused
        self.products = products
        self.states = 0.0
        self.width = width
        self.slots = ENDS + 2
        self.shared = 0

    def append(self, entry: cython.int, guess: cython.double) -> None:
        self.order.push_back(entry)
        self.guesses.push_back(guess)
        self.products += guess


def decompose(links: Links, budget: Budget, *, decision: bool, reused: bool) -> Decomposition:
    """The best decomposition found. Its `products` is infinite if it is too wide for any key.

    With `decision`, it is a path: each join adds a single link. The effort is counted in steps,
    never in seconds, so the same links always get the same decomposition.
    """
    budget.begin("planning")
    return Decomposer(links, budget, decision, reused).run()


class Decomposer:
    """Makes the joins that cost nothing, and searches for the best tree over what is left."""

    def __init__(self, links: Links, budget: Budget, path: bool, reused: bool) -> None:
        self.tree = Tree(links, budget)
        self.path = path
        self.reused = reused
        # The tree at hand and the best so far, as subtrees of the core in postfix order.
        self.order = vector[cython.int]()
        self.best = vector[cython.int]()
        # The products of the best tree, and of the best that a plain sweep gave.
        self.best_products = self.swept_products = inf
        self.sweep_start = SOURCE

    def run(self) -> Decomposition:
        reduction = SeriesParallel(self.tree)
        # The subtrees that have no frontier.
        isolated = vector[cython.int]()
        with cython.nogil:
            reduction.run()
            for subtree in range(self.tree.subtrees.size()):
                if self.tree.subtrees[subtree].parent != NONE:
                    continue
                if self.tree.width(subtree):
                    self.tree.core.push_back(subtree)
                else:
                    isolated.push_back(subtree)
        self.tree.first = self.tree.subtrees.size()
        top: cython.int = NONE
        if not self.tree.core.empty():
            self._search()
            if self.best.empty():
                return Decomposition(self.path, self.reused, inf, MAX_SLOTS)
            top = self._rebuild(cython.address(self.best), False)
        # Joining the isolated subtrees in pairs keeps the integers of an exact count short.
        index: cython.size_t = 0
        while index + 1 < isolated.size():
            isolated.push_back(self.tree.join(isolated[index], isolated[index + 1]))
            index += 2
        if not isolated.empty():
            top = isolated.back() if top == NONE else self.tree.join(top, isolated.back())
        if top == NONE:
            return Decomposition(self.path, self.reused)
        return self._decomposition(self._straighten(top) if self.path else top)

    def _search(self) -> None:
        """Try a new sweep, a new elimination and the best tree in turn, for longer and longer."""
        self.tree.effort = 0
        # For directed states the guesses are too rough to count on the savings from shared sums.
        if self.reused and self.tree.links.symmetric and not self.path:
            self.tree.objective = SHARED_SUMS
        rounds: cython.double = FIRST_ROUNDS
        turn: cython.int = 0
        while turn == 0 or not self._is_good_enough(turn):
            self.tree.subtrees.resize(self.tree.first)
            if turn % 3 == 0:
                self._try_sweep(turn // 3)
            elif turn % 3 == 1 and MinimumDegree(self.tree).run():
                self._improve(int(rounds), HOT)
            elif turn % 3 == 2 and not self.best.empty():
                self._rebuild(cython.address(self.best), False)
                self._improve(int(rounds), WARM)
                rounds *= LONGER_REUSED if self.reused else LONGER_ONCE
            turn += 1
        self.tree.objective = PAIRS

    def _try_sweep(self, number: int) -> None:
        """Each sweep starts where the last ended, so it crosses the graph the long way."""
        sweep = Sweep(self.tree)
        if sweep.run(start=self.sweep_start if number % 4 else SOURCE, greedy=number & 2):
            self.swept_products = min(self.swept_products, self._improve(FIRST_ROUNDS, 0.0))
        self.sweep_start = sweep.last

    def _is_good_enough(self, turn: int) -> bool:
        if turn == 1:
            return not self.reused and self.best_products < RESTART_PRODUCTS * self.tree.core.size()
        if self.best_products > HOPELESS_PRODUCTS:
            return turn >= 12
        effort = (EFFORT_REUSED if self.reused else EFFORT_ONCE) * self.best_products
        # A small core has few trees to try.
        effort = min(effort, MAX_EFFORT, 200.0 * float(self.tree.core.size()) ** 3)
        if self.swept_products < 1.3 * self.best_products:
            effort *= SWEEP_SHARE
        return self.tree.effort >= effort

    def _improve(self, rounds: int, temperature: float) -> float:
        """Anneal the tree over the core, keep it if it is the best, and return its products."""
        if self.path:
            self._flatten(rounds, temperature)
        Annealer(self.tree, self.path).run(rounds, temperature)
        # Annealing leaves the guesses above a change a little stale.
        self._renew(self._top(), self.path, False)
        products: cython.double = self.tree.products()
        may_be_wide = products > WIDE_PRODUCTS and self.tree.links.symmetric
        if may_be_wide and self._slots(self.tree.first) > PARTITION_SLOTS:
            products *= WIDE_KEY_COST
        if products < self.best_products:
            self.best_products = products
            self.best.swap(self.order)
        return products

    def _flatten(self, rounds: int, temperature: float) -> None:
        """Make the tree a path. It is annealed first, since only a tree moves whole branches."""
        self.tree.objective = NEARLY_A_PATH
        self._renew(self._top(), True, False)
        Annealer(self.tree, False).run(rounds, temperature)
        self._renew(self._top(), True, False)
        self.tree.objective = PAIRS
        self._renew(self._top(), False, True)

    def _top(self) -> cython.int:
        return self.tree.core[0] if self.tree.core.size() == 1 else self.tree.subtrees.size() - 1

    def _straighten(self, top: cython.int) -> cython.int:
        """Turn the tree into a path over single links."""
        self.tree.first = self.tree.links.links.size()
        top = self._renew(top, True, True)
        Annealer(self.tree, True).run(16 * FIRST_ROUNDS, WARM)
        return self._renew(top, True, False)

    def _renew(self, top: cython.int, left_first: cython.bint, as_path: cython.bint) -> cython.int:
        """Put the tree under `top` in `order`, and build it again from there."""
        self._list_subtrees(top, self.tree.first, left_first)
        for index in range(self.order.size()):
            if self.order[index] >= self.tree.first:
                self.order[index] = NONE
        return self._rebuild(cython.address(self.order), as_path)

    def _rebuild(
        self, order: cython.pointer[vector[cython.int]], as_path: cython.bint
    ) -> cython.int:
        """Replace the joins from `tree.first` on by those of `order`, and return the top."""
        stack = vector[cython.int]()
        with cython.nogil:
            self.tree.subtrees.resize(self.tree.first)
            for entry in order[0]:
                if entry != NONE:
                    stack.push_back(entry)
                if stack.size() == 2 if as_path else entry == NONE:
                    right: cython.int = stack.back()
                    stack.pop_back()
                    stack[stack.size() - 1] = self.tree.join(stack.back(), right)
        return stack.back()

    def _list_subtrees(self, top: cython.int, first: cython.int, left_first: cython.bint) -> None:
        """List the subtrees under `top` in postfix `order`. Those before `first` are leaves.

        The costlier child goes first, so that only cheap subtrees are built while another waits.
        """
        self.order.clear()
        pending = vector[cython.int]()
        pending.push_back(top)
        while not pending.empty():
            index: cython.int = pending.back()
            pending.pop_back()
            self.order.push_back(index)
            if index >= first:
                subtree = cython.address(self.tree.subtrees[index])
                keep: cython.bint = left_first or (
                    self.tree.subtrees[subtree.left].work >= self.tree.subtrees[subtree.right].work
                )
                pending.push_back(subtree.left if keep else subtree.right)
                pending.push_back(subtree.right if keep else subtree.left)
        reverse(self.order.begin(), self.order.end())

    def _decomposition(self, top: cython.int) -> Decomposition:
        result = Decomposition(self.path, self.reused)
        links: cython.int = self.tree.links.links.size()
        self._list_subtrees(top, links, self.path)
        for index in self.order:
            subtree = cython.address(self.tree.subtrees[index])
            result.append(index if index < links else NONE, subtree.products)
            result.states = max(result.states, subtree.states)
            result.width = max(result.width, self._vertices(index))
            shared: cython.int = 0
            for incidence in subtree.frontier:
                shared += incidence.variable >= self.tree.links.vertices
            result.shared = max(result.shared, shared)
        result.slots = max(result.slots, self._slots(links))
        if result.slots > MAX_SLOTS:
            result.products = inf
        return result

    def _vertices(self, index: cython.int) -> cython.int:
        count: cython.int = 0
        for incidence in self.tree.frontier(index)[0]:
            count += self.tree.is_ordinary(incidence.variable)
        return count

    def _slots(self, first: cython.int) -> cython.int:
        """The most slots of a join from `first` on, for its children's vertices and the ends."""
        most: cython.int = 0
        tree = self.tree
        for index in range(first, tree.subtrees.size()):
            left, right = tree.subtrees[index].left, tree.subtrees[index].right
            count: cython.int = self._vertices(left) + self._vertices(right)
            for mine in tree.frontier(left)[0]:
                for theirs in tree.frontier(right)[0]:
                    count -= mine.variable == theirs.variable and tree.is_ordinary(mine.variable)
            most = max(most, count)
        return ENDS + most
