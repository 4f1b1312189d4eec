# distutils: language = c++
"""What is left of a component after a branch: smaller components, and the cache key of each.

A component is a connected set of the incidence graph's items. The *residual* of a clause is what
remains of it without its false literals.
"""

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.pgcompile._base.bits import lowest_bit
from cython.cimports.pgcompile.compiler.search.branching.cache import Cache
from cython.cimports.pgcompile.compiler.search.branching.components import Change, Checkpoint, Flood
from cython.cimports.pgcompile.compiler.search.branching.incidence import IncidenceGraph
from cython.cimports.pgcompile.compiler.search.records import Bits, Span, Word, bit_of
from cython.cimports.pgcompile.compiler.search.sat.propagate import Propagator

from pgcompile.errors import LimitExceeded

# The name of a residual takes 32 bits.
MAX_NAME = 2**32 - 1
# A breadth-first search expands this many items before it may be paused.
HEAD_START = cython.declare(cython.size_t, 12)


class ComponentStack:
    """A stack of components, at the bottom of which is the whole formula."""

    def __init__(self, propagator: Propagator) -> None:
        self.propagator = propagator
        self.cnf = propagator.cnf
        self.graph = IncidenceGraph(propagator)
        self.open, self.shortened = self.graph.open.data(), self.graph.shortened.data()
        self.words = vector[Word]()
        self.words.assign(self.graph.everything.begin(), self.graph.everything.end())
        self.spans = vector[Span](1, Span(0, self.words.size()))
        # The name of each shortened clause's residual, or 0. Equal residuals get equal names.
        self.residuals = vector[cython.uint](self.graph.neighbours.size())
        self.residual_names = Cache(self.cnf.budget)
        self.last_name, self.max_name = 0, MAX_NAME
        self.changes = vector[Change]()

        # During a split, an item is *open* while it is neither removed nor in a new component.
        # `touched` has the neighbours of removed items, and `untested` those of them that are yet
        # to be tested for being blocked. `narrowed` has clauses that just lost a literal.
        size = self.graph.open.size()
        self.touched, self.untested = vector[Bits](size), vector[Bits](size)
        self.narrowed = vector[Bits](size)
        self.floods = vector[Flood](2)
        self.floods[0].reached.resize(size)
        self.floods[1].reached.resize(size)
        self.literals = vector[cython.uint]()
        self.candidates = vector[Word]()
        # After a split: the component's literals that became true, and its Booleans set free.
        self.assigned, self.free = vector[cython.int](), vector[cython.int]()

    def checkpoint(self) -> Checkpoint:
        return Checkpoint(self.words.size(), self.spans.size(), self.changes.size())

    def restore(self, checkpoint: Checkpoint) -> None:
        """Undo the splits since `checkpoint`."""
        self.words.resize(checkpoint.words)
        self.spans.resize(checkpoint.spans)
        while self.changes.size() > checkpoint.changes:
            change: Change = self.changes.back()
            self.changes.pop_back()
            self.residuals[change.clause] = change.residual
            if not change.residual:
                self.shortened[change.clause >> 6] &= ~bit_of(change.clause)

    def load(self, component: Span) -> cython.void:
        for place in range(component.begin, component.end):
            self.open[self.words[place].index] = self.words[place].bits

    def unload(self, component: Span) -> cython.void:
        for place in range(component.begin, component.end):
            self.open[self.words[place].index] = 0

    def split(self, component: Span, start: cython.size_t, connected: cython.bint) -> cython.int:
        """Apply the solver's trail from `start` on, and push the new components that have a choice.

        A learned clause may have assigned variables of other components. They are passed over:
        they are implied there too, and to emit them here would break decomposability.
        """
        before = self.graph.steps
        self.load(component)
        for place in range(component.begin, component.end):
            index = self.words[place].index
            self.touched[index] = self.narrowed[index] = 0
            self.untested[index] = 0 if connected else self.words[place].bits
        for place in range(start, self.propagator.trail.size()):
            literal = self.propagator.trail[place]
            if self.open[literal >> 7] & bit_of(literal >> 1):
                self.satisfy(literal)
                for word in self.graph.occurrences[literal ^ 1]:
                    self.narrowed[word.index] |= word.bits

        self.assigned.clear()
        self.free.clear()
        for place in range(component.begin, component.end):
            index = self.words[place].index
            bits: Bits = self.words[place].bits & ~self.open[index] & self.graph.shown[index]
            while bits:
                variable = 64 * index + lowest_bit(bits)
                self.assigned.push_back(2 * variable + (self.propagator.value[2 * variable] < 0))
                bits &= bits - 1
            while self.narrowed[index] & self.open[index]:
                clause = 64 * index + lowest_bit(self.narrowed[index] & self.open[index])
                self.narrowed[index] ^= bit_of(clause)
                self.shorten(clause)
        self.remove_blocked(component)
        self.separate(component)
        self.graph.steps += 32 + 4 * (component.end - component.begin)
        return self.cnf.budget.poll(self.graph.steps - before)

    def remove(self, item: cython.int) -> cython.void:
        self.open[item >> 6] &= ~bit_of(item)
        self.graph.steps += 2
        for word in self.graph.neighbours[item]:
            self.untested[word.index] |= word.bits

    def satisfy(self, literal: cython.int) -> cython.void:
        """Remove a literal's variable, and the clauses that have the literal."""
        self.remove(literal >> 1)
        for word in self.graph.occurrences[literal]:
            bits: Bits = word.bits & self.open[word.index]
            while bits:
                self.remove(64 * word.index + lowest_bit(bits))
                bits &= bits - 1

    def shorten(self, clause: cython.int) -> cython.int:
        """Name the residual of a clause that has lost literals."""
        self.literals.clear()
        for literal in self.cnf.clauses[clause - self.graph.first_clause]:
            if not self.propagator.value[literal]:
                self.literals.push_back(literal)
        self.graph.steps += 8 + self.cnf.clauses[clause - self.graph.first_clause].size()
        name: cython.uint = self.residual_names.get(self.literals.data(), self.literals.size())
        if not name:
            if self.last_name == self.max_name:
                raise LimitExceeded(f"the search met more than {MAX_NAME:,} shortened clauses")
            self.last_name = name = self.last_name + 1
            self.residual_names.put(self.literals.data(), self.literals.size(), name)
        self.changes.push_back(Change(clause, self.residuals[clause]))
        self.residuals[clause] = name
        self.shortened[clause >> 6] |= bit_of(clause)
        return self.remove_subsumed(clause)

    def remove_subsumed(self, clause: cython.int) -> cython.int:
        """Remove the other clauses that have all of `literals`, so that more keys are equal."""
        self.candidates.clear()
        self.open[clause >> 6] ^= bit_of(clause)
        for word in self.graph.occurrences[self.literals[0]]:
            if word.bits & self.open[word.index]:
                self.candidates.push_back(Word(word.index, word.bits & self.open[word.index]))
        self.open[clause >> 6] ^= bit_of(clause)
        self.graph.steps += self.graph.occurrences[self.literals[0]].size()
        candidates = self.candidates.data()
        count = self.candidates.size()
        for place in range(1, self.literals.size()):
            if not count:
                return 0
            kept: cython.size_t = 0
            current: cython.size_t = 0
            self.graph.steps += self.graph.occurrences[self.literals[place]].size()
            for word in self.graph.occurrences[self.literals[place]]:
                while current < count and candidates[current].index < word.index:
                    current += 1
                if current < count and candidates[current].index == word.index:
                    candidates[kept] = Word(word.index, word.bits & candidates[current].bits)
                    kept += candidates[kept].bits != 0
                    current += 1
            count = kept
        for place in range(count):
            bits: Bits = candidates[place].bits
            while bits:
                self.remove(64 * candidates[place].index + lowest_bit(bits))
                bits &= bits - 1
        return 0

    def remove_blocked(self, component: Span) -> None:
        """Remove the hidden variables whose clauses are all blocked, until none is left.

        The solver is not told. It keeps the clauses, which changes no answer about shown variables.
        """
        removed: cython.bint = True
        while removed:
            removed = False
            self.graph.steps += component.end - component.begin
            for place in range(component.begin, component.end):
                index = self.words[place].index
                while self.untested[index] & self.open[index]:
                    bits: Bits = self.untested[index] & self.open[index] & self.graph.hidden[index]
                    self.touched[index] |= self.untested[index]
                    self.untested[index] = 0
                    while bits:
                        variable = 64 * index + lowest_bit(bits)
                        bits &= bits - 1
                        if self.graph.is_blocked(variable):
                            self.satisfy(2 * variable)
                            self.satisfy(2 * variable + 1)
                            removed = True

    def separate(self, component: Span) -> cython.int:
        """Push the connected components of what is open.

        Each has a touched item. A *flood*, a breadth-first search, starts from each such item in
        turn. It either ends, which gives a component, or meets the one flood that is paused and
        joins it. A flood that grows much larger than the paused one takes its place. The last
        paused flood gets all that is left, so the largest component is seldom traversed.
        """
        running, paused = cython.address(self.floods[0]), cython.address(self.floods[1])
        for place in range(component.begin, component.end):
            index = self.words[place].index
            while self.touched[index] & self.open[index]:
                self.reach(
                    running, index, bit_of(lowest_bit(self.touched[index] & self.open[index]))
                )
                while not running.queue.empty():
                    if running.head == running.queue.size():
                        self.push_flood(running)
                    elif running.head > 2 * paused.queue.size() + HEAD_START:
                        running, paused = paused, running
                    elif self.expand(running, paused):
                        self.merge(running, paused)
        begin = self.words.size()
        for place in range(component.begin, component.end):
            index = self.words[place].index
            bits: Bits = self.open[index] | paused.reached[index]
            if bits:
                self.words.push_back(Word(index, bits))
                self.open[index] = paused.reached[index] = 0
        self.clear_flood(paused)
        return self.close(begin)

    def reach(self, flood: cython.pointer[Flood], index: cython.int, bits: Bits) -> None:
        self.open[index] ^= bits
        if not flood.reached[index]:
            flood.indices.push_back(index)
        flood.reached[index] |= bits
        while bits:
            flood.queue.push_back(64 * index + lowest_bit(bits))
            bits &= bits - 1

    def expand(self, flood: cython.pointer[Flood], other: cython.pointer[Flood]) -> cython.int:
        """Reach the neighbours of the flood's next item. Return whether `other` has one."""
        met: Bits = 0
        item: cython.int = flood.queue[flood.head]
        flood.head += 1
        self.graph.steps += 4
        for word in self.graph.neighbours[item]:
            met |= word.bits & other.reached[word.index]
            if word.bits & self.open[word.index]:
                self.reach(flood, word.index, word.bits & self.open[word.index])
        return met != 0

    def merge(self, flood: cython.pointer[Flood], into: cython.pointer[Flood]) -> None:
        for index in flood.indices:
            if not into.reached[index]:
                into.indices.push_back(index)
            into.reached[index] |= flood.reached[index]
            flood.reached[index] = 0
        into.queue.insert(into.queue.end(), flood.queue.begin() + flood.head, flood.queue.end())
        self.clear_flood(flood)

    def push_flood(self, flood: cython.pointer[Flood]) -> cython.int:
        begin = self.words.size()
        sort(flood.indices.begin(), flood.indices.end())
        for index in flood.indices:
            self.words.push_back(Word(index, flood.reached[index]))
            flood.reached[index] = 0
        self.clear_flood(flood)
        return self.close(begin)

    def clear_flood(self, flood: cython.pointer[Flood]) -> cython.void:
        flood.indices.clear()
        flood.queue.clear()
        flood.head = 0

    def close(self, begin: cython.size_t) -> cython.int:
        """Make a component of the words from `begin` on, unless it leaves nothing to decide.

        One without shown variables is true, because the solver has a model.
        """
        end = self.words.size()
        place = begin
        shown = self.graph.shown.data()
        while place < end and not self.words[place].bits & shown[self.words[place].index]:
            place += 1
        if place < end:
            word: Word = self.words[place]
            variable = 64 * word.index + lowest_bit(word.bits)
            if end - begin > 1 or word.bits != bit_of(variable):
                self.spans.push_back(Span(begin, end))
                return 0
            self.free.push_back(variable)
        self.words.resize(begin)
        return 0

    def write_key(self, component: Span, key: cython.pointer[vector[cython.uint]]) -> cython.int:
        """Append the variables and the residuals. The unshortened clauses follow from those."""
        header = key.size()
        key.push_back(0)
        place = component.begin
        while place < component.end and self.words[place].index < self.graph.variable_words:
            key.push_back(self.words[place].index)
            key.push_back(self.words[place].bits >> 32)
            key.push_back(cython.cast(cython.uint, self.words[place].bits))
            place += 1
        key[0][header] = place - component.begin
        names = key.size()
        while place < component.end:
            index = self.words[place].index
            bits: Bits = self.words[place].bits & self.shortened[index]
            while bits:
                key.push_back(self.residuals[64 * index + lowest_bit(bits)])
                bits &= bits - 1
            place += 1
        sort(key.begin() + names, key.end())
        self.graph.steps += 16 + 4 * (key.size() - header)
        return self.cnf.budget.poll(16 + 4 * (key.size() - header))

    def lone_constraint(self, component: Span) -> cython.int:
        """The item of a loaded component that is one long clause or one distribution, or -1."""
        last: Word = self.words[component.end - 1]
        if last.index < self.graph.variable_words or last.bits & (last.bits - 1):
            return -1
        if self.words[component.end - 2].index >= self.graph.variable_words:
            return -1
        for place in range(component.begin, component.end - 1):
            bits: Bits = self.words[place].bits
            while bits:
                if self.graph.has_open_partner(64 * self.words[place].index + lowest_bit(bits)):
                    return -1
                bits &= bits - 1
        return 64 * last.index + lowest_bit(last.bits)
