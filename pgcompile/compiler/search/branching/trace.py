# distutils: language = c++
"""The search itself, whose trace is the circuit.

A branch is entered only once the solver has a model of it. So every component met is satisfiable,
and so are its siblings. That is what makes learned clauses safe: beside an unsatisfiable sibling
they could cut off models of a component, and the cache would keep that wrong circuit.
"""

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import lowest_bit
from cython.cimports.pgcompile.compiler.search.branching.builder import TraceBuilder
from cython.cimports.pgcompile.compiler.search.branching.cache import Cache
from cython.cimports.pgcompile.compiler.search.branching.components import ComponentStack
from cython.cimports.pgcompile.compiler.search.branching.trace import Frame, Term
from cython.cimports.pgcompile.compiler.search.cnf import Cnf
from cython.cimports.pgcompile.compiler.search.records import BOOLEAN, Bits, Span, Word
from cython.cimports.pgcompile.compiler.search.sat.solver import SATISFIABLE, Solver

from pgcompile.circuit import nodes

TRUE = cython.declare(cython.uint, nodes.TRUE)
NO_BRANCH = cython.declare(cython.int, -1)


class Search:
    """Depth-first search over components, on a stack of frames."""

    def __init__(
        self, cnf: Cnf, priority: list[float], conflict_score: cython.double, num_leaves: int
    ) -> None:
        """`cnf` must come from `arranged`, and have a model."""
        self.cnf = cnf
        self.priority = vector[cython.double]()
        for score in priority:
            self.priority.push_back(score)
        self.conflict_score = conflict_score
        self.solver = Solver(cnf)
        self.propagator = self.solver.propagator
        self.conflict_activity = self.solver.analysis.conflict_activity
        self.components = ComponentStack(self.propagator)
        self.graph = self.components.graph
        self.cache = Cache(cnf.budget)
        self.builder = TraceBuilder(num_leaves, self.cache)
        self.frames = vector[Frame](1)
        # Stacks, of which each frame owns the top: its key, the literals it may branch on, and
        # the terms of its finished branches.
        self.keys, self.options = vector[cython.uint](), vector[cython.int]()
        self.terms = vector[Term]()
        self.free_nodes = vector[cython.uint](cnf.kind.size())
        # Upper bounds, which let `choose` skip most variables: on each variable's count of
        # clauses, and on the priority plus that count in each word of variables.
        self.degree = vector[cython.int]()
        self.ceiling = vector[cython.double](self.graph.variable_words, -INFINITY)
        self.claimed = self.deadline = 0
        with cython.nogil:
            self.open_root()

    def advance(self, steps: cython.longlong) -> int | None:
        """Go on for about `steps`. Return the root if that completes the circuit."""
        self.deadline += steps
        with cython.nogil:
            finished = self.run()
        if not finished:
            return None
        return self.builder.conjoin(self.frames[0].settled, self.frames[0].product)

    def open_root(self) -> None:
        whole: Span = self.components.spans[0]
        self.components.load(whole)
        for variable in range(self.cnf.num_vars()):
            self.degree.push_back(2 * self.graph.count_occurrences(variable))
            most = self.priority[variable] + self.degree[variable]
            self.ceiling[variable >> 6] = max(self.ceiling[variable >> 6], most)
        self.solver.find_model()
        frame = self.frames.data()
        frame.literal, frame.share = NO_BRANCH, 1.0
        frame.checkpoint = self.components.checkpoint()
        self.components.split(whole, 0, False)
        self.settle(frame)
        for leaf in self.cnf.fixed:
            frame.settled = self.builder.conjoin(leaf, frame.settled)
        for leaf in self.cnf.free:
            frame.settled = self.builder.conjoin(self.builder.either(leaf), frame.settled)
            self.cnf.budget.poll(16)

    def run(self) -> cython.int:
        while self.propagator.steps + self.graph.steps < self.deadline:
            frame = cython.address(self.frames.back())
            if frame.next_child < self.components.spans.size():
                self.enter(frame)
            elif self.frames.size() == 1:
                return True
            else:
                self.close_branch(frame)
                if not self.open_branch(frame):
                    self.leave()
        return False

    def enter(self, parent: cython.pointer[Frame]) -> cython.int:
        """Multiply in the parent's next component if it is known, or else start on it."""
        component: Span = self.components.spans[parent.next_child]
        parent.next_child += 1
        key = self.keys.size()
        self.components.write_key(component, cython.address(self.keys))
        node: cython.uint = self.cache.get(self.keys.data() + key, self.keys.size() - key)
        variable = -1
        if not node:
            self.components.load(component)
            item = self.components.lone_constraint(component)
            if item < 0:
                variable = self.choose(component)
            else:
                if item < self.graph.first_distribution:
                    node = self.compile_clause(item)
                else:
                    node = self.compile_distribution(item)
                self.cache.put(self.keys.data() + key, self.keys.size() - key, node)
            self.components.unload(component)
        if node:
            self.keys.resize(key)
            parent.product = self.builder.conjoin(node, parent.product)
            return 0

        frame = cython.declare(Frame)
        frame.component, frame.checkpoint, frame.key = component, self.components.checkpoint(), key
        frame.options = frame.next_option = self.options.size()
        frame.terms = self.terms.size()
        self.list_options(variable)
        # Progress: a branch's share is split among its components by size, and then evenly.
        per_word = parent.share / (frame.checkpoint.words - parent.checkpoint.words)
        frame.done = parent.done + per_word * (component.begin - parent.checkpoint.words)
        frame.share = per_word * (component.end - component.begin)
        frame.share /= self.options.size() - frame.options
        self.cnf.budget.done = max(self.cnf.budget.done, frame.done)
        self.frames.push_back(frame)
        self.conflict_activity.age()
        self.claim_stacks()
        return self.open_branch(cython.address(self.frames.back()))

    def choose(self, component: Span) -> cython.int:
        """The shown variable of the loaded component with the best score."""
        best = -1
        best_score: cython.double = -INFINITY
        conflicts = self.conflict_activity.score.data()
        scale = self.conflict_score / self.conflict_activity.increment
        for place in range(component.begin, component.end):
            word: Word = self.components.words[place]
            if word.index >= self.graph.variable_words:
                break
            if self.ceiling[word.index] + scale * self.conflict_activity.highest <= best_score:
                continue
            bits: Bits = word.bits & self.graph.shown[word.index]
            while bits:
                variable = 64 * word.index + lowest_bit(bits)
                bits &= bits - 1
                score = self.priority[variable] + scale * conflicts[variable]
                if score + self.degree[variable] <= best_score:
                    continue
                score += self.graph.count_occurrences(variable)
                if score > best_score:
                    best, best_score = variable, score
        return best

    def list_options(self, variable: cython.int) -> None:
        """Push the open values of a variable's choice. The model's is first: it costs no repair."""
        kind = self.cnf.kind[variable]
        first = self.options.size()
        if kind == BOOLEAN:
            self.options.push_back(2 * variable)
            self.options.push_back(2 * variable + 1)
        else:
            for value in self.cnf.distributions[kind]:
                if not self.propagator.value[2 * value]:
                    self.options.push_back(2 * value)
        options = self.options.data()
        for place in range(first + 1, self.options.size()):
            if self.solver.model[options[place]]:
                options[first], options[place] = options[place], options[first]

    def open_branch(self, frame: cython.pointer[Frame]) -> cython.int:
        """Open the frame's next branch that has a model. Return whether there is one."""
        while frame.next_option < self.options.size():
            frame.literal = self.options[frame.next_option]
            frame.next_option += 1
            start = self.propagator.trail.size()
            if self.solver.assume(frame.literal) == SATISFIABLE:
                self.components.split(frame.component, start, True)
                self.settle(frame)
                return True
            self.propagator.backtrack(self.propagator.depth() - 1)
            frame.done += frame.share
        return False

    def settle(self, frame: cython.pointer[Frame]) -> None:
        """Conjoin what the last split assigned or set free."""
        for literal in self.components.assigned:
            if literal != frame.literal and (self.cnf.kind[literal >> 1] < 0 or not literal & 1):
                self.builder.gather(self.leaf(literal), literal)
        assigned = self.builder.gathered()
        sort(self.components.free.begin(), self.components.free.end())
        for variable in self.components.free:
            self.builder.gather(self.free_node(variable), variable)
        frame.settled = self.builder.conjoin(assigned, self.builder.gathered())
        frame.product = TRUE
        frame.next_child = frame.checkpoint.spans

    def close_branch(self, frame: cython.pointer[Frame]) -> None:
        child = self.builder.conjoin(frame.settled, frame.product)
        self.terms.push_back(Term(self.leaf(frame.literal), child))
        self.components.restore(frame.checkpoint)
        self.propagator.backtrack(self.propagator.depth() - 1)
        frame.done += frame.share

    def leave(self) -> None:
        """Make the decision of the top frame, cache it, and multiply it into the parent."""
        frame: Frame = self.frames.back()
        self.frames.pop_back()
        terms = self.terms.data() + frame.terms
        count = self.terms.size() - frame.terms
        node: cython.uint
        if count == 1:
            node = self.builder.conjoin(terms[0].leaf, terms[0].child)
        else:
            for branch in range(count):
                self.builder.add_product(terms[branch].leaf, terms[branch].child)
            node = self.builder.close_node()
        self.cache.put(self.keys.data() + frame.key, self.keys.size() - frame.key, node)
        self.keys.resize(frame.key)
        self.options.resize(frame.options)
        self.terms.resize(frame.terms)
        self.frames.back().product = self.builder.conjoin(node, self.frames.back().product)

    def leaf(self, literal: cython.int) -> cython.uint:
        return self.cnf.leaf[literal >> 1] + (literal & 1)

    def free_node(self, variable: cython.int) -> cython.uint:
        if not self.free_nodes[variable]:
            self.free_nodes[variable] = self.builder.either(self.cnf.leaf[variable])
        return self.free_nodes[variable]

    def compile_distribution(self, item: cython.int) -> cython.uint:
        """A distribution that nothing constrains, in time linear in its values."""
        for value in self.cnf.distributions[item - self.graph.first_distribution]:
            if not self.propagator.value[2 * value]:
                self.builder.add_product(self.leaf(2 * value), TRUE)
        return self.builder.close_node()

    def compile_clause(self, item: cython.int) -> cython.uint:
        """A lone clause, in linear time. It has no hidden variable, which would be blocked."""
        literals = cython.address(self.cnf.clauses[item - self.graph.first_clause])
        node: cython.uint = 0
        anything: cython.uint = TRUE
        previous = -1
        for place in range(cython.cast(cython.int, literals.size()) - 1, -1, -1):
            literal: cython.int = literals[0][place]
            if self.propagator.value[literal]:
                continue
            if previous < 0:
                node = self.leaf(literal)
            else:
                anything = self.builder.conjoin(self.free_node(previous >> 1), anything)
                self.builder.add_product(self.leaf(literal), anything)
                self.builder.add_product(self.leaf(literal ^ 1), node)
                node = self.builder.close_node()
            previous = literal
        return node

    def claim_stacks(self) -> None:
        """Claim memory for the stacks, which can grow with the square of the formula."""
        size: cython.longlong = (
            cython.sizeof(Word) * self.components.words.capacity()
            + 8 * self.components.changes.capacity()
            + 4 * self.keys.capacity()
        )
        if size > self.claimed:
            self.cnf.budget.claim(size - self.claimed)
            self.claimed = size
