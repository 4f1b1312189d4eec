# distutils: language = c++
# cython: infer_types=True
"""Choose the tree in which the links are joined. It decides the size of the circuit."""

from math import inf

import cython
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.compiler.reach.decomposition.anneal import anneal
from cython.cimports.pgcompile.compiler.reach.decomposition.heuristics import (
    eliminate,
    reduce,
    sweep,
)
from cython.cimports.pgcompile.compiler.reach.decomposition.tree import Tree
from cython.cimports.pgcompile.compiler.reach.links import Links
from cython.cimports.pgcompile.compiler.reach.structs import (
    ENDS,
    MAX_SLOTS,
    NEARLY_A_PATH,
    NONE,
    PAIRS,
    SHARED_SUMS,
    SOURCE,
    Part,
)

from pgcompile.compiler.reach.frontier.partitions import PARTITION_SLOTS

# Steps of planning for each guessed product. For one answer, planning should cost less than
# compiling. A circuit that is kept repays much more.
PATIENCE_ONCE = 3.0
PATIENCE_REUSED = 60.0
# A second or two.
MAX_EFFORT = 1e8
# Where a sweep still leads after this share of the effort, the graph is a lattice or much like one.
SWEEP_SHARE = 0.05
# Another draft takes as long as compiling this many products for each part.
DRAFT_PRODUCTS = 150.0
# No amount of planning brings such a tree within reach of any machine.
HOPELESS_PRODUCTS = 1e16
# One join with too many slots for a partition makes every product of the plan this much slower.
WIDE_KEY_COST = 6.0
# A cheaper tree has no such join.
WIDE_PRODUCTS = 1e5

HEAT = 0.55
REHEAT = 0.35
FIRST_ROUNDS = 4
# How much longer each annealing is than the last. The first draft sets the basin that a plan ends
# in, so a patient search gains more from many drafts than from a few long runs.
LONGER_ONCE = 1.6
LONGER_REUSED = 1.25


@cython.final
@cython.cclass
class Plan:
    """A tree in postfix order: a link's index, or NONE to join the two parts before it.

    `guesses` has the guessed products of each entry, and `products` their sum. `states` is the
    most guessed states of a part. `width` is the most vertices on a boundary, and `slots` the most
    that a join handles, with the two ends. `shared` is the most shared choices on a boundary.
    """

    def __init__(self, path: bool, reused: bool, products: float = 0.0, width: int = 0) -> None:
        self.order = vector[cython.int]()
        self.guesses = vector[cython.double]()
        self.path = path
        # Whether the circuit is kept for many queries, and so is worth making small.
        self.reused = reused
        self.products = products
        self.states = 0.0
        self.width = width
        self.slots = ENDS + 2
        self.shared = 0


def plan_links(links: Links, budget: Budget, *, decision: bool, reused: bool) -> Plan:
    """The best plan found. Its `products` is infinite if it is too wide for any key.

    With `decision`, it is a path: each join adds a single link. The effort is counted in steps,
    never in seconds, so the same links always get the same plan.
    """
    budget.begin("planning")
    return Planner(links, budget, decision, reused).run()


@cython.final
@cython.cclass
class Planner:
    tree: Tree
    path: cython.bint
    reused: cython.bint
    # The parts to be joined, and the first index for their joins.
    core: vector[cython.int]
    first: cython.int
    # The best tree so far, as core parts in postfix order, and the best that a plain sweep gave.
    best: vector[cython.int]
    best_products: cython.double
    swept_products: cython.double
    # The tree at hand, in the same form.
    order: vector[cython.int]
    sweep_start: cython.int

    def __init__(self, links: Links, budget: Budget, path: bool, reused: bool) -> None:
        self.tree = Tree(links, budget)
        self.path = path
        self.reused = reused
        self.best_products = self.swept_products = inf

    def run(self) -> Plan:
        loose = vector[cython.int]()
        reduce(self.tree, cython.address(self.core), cython.address(loose))
        self.first = self.tree.parts.size()
        if not self.core.empty():
            self._search()
            if self.best.empty():
                return Plan(self.path, self.reused, inf, MAX_SLOTS)
        top: cython.int = (
            NONE if self.core.empty() else self._rebuild(cython.address(self.best), False)
        )
        # Joined in pairs, the loose parts make a shallow tree whose exact counts stay short.
        index: cython.size_t = 0
        while index + 1 < loose.size():
            loose.push_back(self.tree.join(loose[index], loose[index + 1]))
            index += 2
        if not loose.empty():
            top = loose.back() if top == NONE else self.tree.join(top, loose.back())
        if top == NONE:
            return Plan(self.path, self.reused)
        return self._plan(self._straighten(top) if self.path else top)

    def _search(self) -> None:
        """Try a new sweep, a new elimination and the best tree in turn, for longer and longer."""
        self.tree.effort = 0
        # Directed states are too hard to guess for a plan that counts on sharing to pay.
        if self.reused and self.tree.links.symmetric and not self.path:
            self.tree.goal = SHARED_SUMS
        rounds: cython.double = FIRST_ROUNDS
        turn: cython.int = 0
        while turn == 0 or not self._is_good_enough(turn):
            self.tree.parts.resize(self.first)
            if turn % 3 == 0:
                self._try_sweep(turn // 3)
            elif turn % 3 == 1 and eliminate(self.tree, cython.address(self.core)):
                self._polish(int(rounds), HEAT)
            elif turn % 3 == 2 and not self.best.empty():
                self._rebuild(cython.address(self.best), False)
                self._polish(int(rounds), REHEAT)
                rounds *= LONGER_REUSED if self.reused else LONGER_ONCE
            turn += 1
        self.tree.goal = PAIRS

    def _try_sweep(self, number: int) -> None:
        """Each sweep starts where the last ended, so it crosses the graph the long way."""
        if number % 4 == 0:
            self.sweep_start = SOURCE
        if sweep(
            self.tree, cython.address(self.core), cython.address(self.sweep_start), number & 2
        ):
            self.swept_products = min(self.swept_products, self._polish(FIRST_ROUNDS, 0.0))

    def _is_good_enough(self, turn: int) -> bool:
        if turn == 1:
            return not self.reused and self.best_products < DRAFT_PRODUCTS * self.core.size()
        if self.best_products > HOPELESS_PRODUCTS:
            return turn >= 12
        effort = (PATIENCE_REUSED if self.reused else PATIENCE_ONCE) * self.best_products
        # Few parts make few trees.
        effort = min(effort, MAX_EFFORT, 200.0 * float(self.core.size()) ** 3)
        if self.swept_products < 1.3 * self.best_products:
            effort *= SWEEP_SHARE
        return self.tree.effort >= effort

    def _polish(self, rounds: int, heat: float) -> float:
        """Anneal the tree over the core, keep it if it is the best, and return its products."""
        if self.path:
            self._flatten(rounds, heat)
        anneal(self.tree, self.first, rounds, heat, self.path)
        # Annealing leaves the guesses above a change a little stale.
        self._renew(self._top(), self.path, False)
        products: cython.double = self.tree.products(self.first)
        if products > WIDE_PRODUCTS and self._outgrows_partitions():
            products *= WIDE_KEY_COST
        if products < self.best_products:
            self.best_products = products
            self.best.swap(self.order)
        return products

    def _outgrows_partitions(self) -> bool:
        slots: cython.int = 0
        for index in range(self.first, self.tree.parts.size()):
            slots = max(slots, self._vertices_in_either(cython.address(self.tree.parts[index])))
        return self.tree.links.symmetric and ENDS + slots > PARTITION_SLOTS

    def _flatten(self, rounds: int, heat: float) -> None:
        """Make the tree a path. It is annealed first, since only a tree moves whole branches."""
        self.tree.goal = NEARLY_A_PATH
        self._renew(self._top(), True, False)
        anneal(self.tree, self.first, rounds, heat, False)
        self._renew(self._top(), True, False)
        self.tree.goal = PAIRS
        self._renew(self._top(), False, True)

    @cython.cfunc
    def _top(self) -> cython.int:
        return self.core[0] if self.core.size() == 1 else self.tree.parts.size() - 1

    @cython.cfunc
    def _straighten(self, top: cython.int) -> cython.int:
        """Turn the tree into a path over single links."""
        self.first = self.tree.links.links.size()
        top = self._renew(top, True, True)
        anneal(self.tree, self.first, 16 * FIRST_ROUNDS, REHEAT, True)
        return self._renew(top, True, False)

    @cython.cfunc
    def _renew(self, top: cython.int, left_first: cython.bint, as_path: cython.bint) -> cython.int:
        """Put the tree under `top` in `order`, and build it again from there."""
        self._list_parts(top, self.first, left_first)
        for index in range(self.order.size()):
            if self.order[index] >= self.first:
                self.order[index] = NONE
        return self._rebuild(cython.address(self.order), as_path)

    @cython.cfunc
    def _rebuild(
        self, order: cython.pointer[vector[cython.int]], as_path: cython.bint
    ) -> cython.int:
        """Replace the joins from `first` on by those of `order`, and return the top."""
        stack = vector[cython.int]()
        with cython.nogil:
            self.tree.parts.resize(self.first)
            for entry in order[0]:
                if entry != NONE:
                    stack.push_back(entry)
                if stack.size() == 2 if as_path else entry == NONE:
                    right: cython.int = stack.back()
                    stack.pop_back()
                    stack[stack.size() - 1] = self.tree.join(stack.back(), right)
        return stack.back()

    @cython.cfunc
    def _list_parts(
        self, top: cython.int, first: cython.int, left_first: cython.bint
    ) -> cython.int:
        """Put the parts under `top` in postfix `order`, taking those before `first` whole.

        The dearer child goes first, so that it is the cheap one that is built while another waits.
        """
        self.order.clear()
        pending = vector[cython.int]()
        pending.push_back(top)
        while not pending.empty():
            index: cython.int = pending.back()
            pending.pop_back()
            self.order.push_back(index)
            if index >= first:
                part: cython.pointer[Part] = cython.address(self.tree.parts[index])
                keep: cython.bint = left_first or (
                    self.tree.parts[part.left].work >= self.tree.parts[part.right].work
                )
                pending.push_back(part.left if keep else part.right)
                pending.push_back(part.right if keep else part.left)
        reverse(self.order.begin(), self.order.end())
        return 0

    @cython.cfunc
    def _plan(self, top: cython.int) -> Plan:
        result = Plan(self.path, self.reused)
        links: cython.int = self.tree.links.links.size()
        self._list_parts(top, links, self.path)
        for index in self.order:
            part: cython.pointer[Part] = cython.address(self.tree.parts[index])
            result.order.push_back(index if index < links else NONE)
            result.guesses.push_back(part.products)
            result.products += part.products
            result.states = max(result.states, part.states)
            width: cython.int = self._vertices(index)
            result.width = max(result.width, width)
            shared: cython.int = 0
            for port in part.boundary:
                shared += port.variable >= self.tree.links.vertices
            result.shared = max(result.shared, shared)
            if index >= links:
                result.slots = max(result.slots, ENDS + self._vertices_in_either(part))
        if result.slots > MAX_SLOTS:
            result.products = inf
        return result

    @cython.cfunc
    def _vertices(self, index: cython.int) -> cython.int:
        count: cython.int = 0
        for port in self.tree.boundary(index)[0]:
            count += self.tree.is_ordinary(port.variable)
        return count

    @cython.cfunc
    def _vertices_in_either(self, part: cython.pointer[Part]) -> cython.int:
        count: cython.int = self._vertices(part.left) + self._vertices(part.right)
        for mine in self.tree.boundary(part.left)[0]:
            for theirs in self.tree.boundary(part.right)[0]:
                count -= mine.variable == theirs.variable and self.tree.is_ordinary(mine.variable)
        return count
