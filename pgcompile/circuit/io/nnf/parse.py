"""Parse either dialect into one graph of gates. Each rule is checked for all lines at once."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pgcompile._base.arrays import Offsets
from pgcompile._base.limits import Budget
from pgcompile._base.text import quoted, warn
from pgcompile.circuit.io.nnf.scan import scan
from pgcompile.circuit.nodes import FIRST_LEAF
from pgcompile.errors import FormatError
from pgcompile.formula.weights import MAX_VARIABLES

# The arrays that parsing takes, temporary ones included.
BYTES_PER_LINE = 80
BYTES_PER_INTEGER = 32

# The first word outside comments, and the rest of its line.
_FIRST_LINE = re.compile(rb"(?:\s*+[c#].*+)*+\s*+(\S*+)(.*+)", re.IGNORECASE)
_D4_LINE = "expected an 'nnf' header, a d4 node or an arc"


class Gates(NamedTuple):
    """Gate i is the conjunction or the disjunction of `children[start[i]:start[i + 1]]`.

    A child is a gate, or minus the node of a leaf. Only conjunctions have leaves.
    """

    is_or: NDArray[np.bool_]
    start: Offsets
    children: Offsets
    # Each gate's number in the file, and its line.
    name: Offsets
    line: Offsets
    root: int
    num_vars: int

    def describe(self, gate: int) -> str:
        return f"line {self.line[gate]}: node {self.name[gate]}"


def parse(text: bytes, num_vars: int | None, budget: Budget) -> Gates:
    """`num_vars` is what the caller gave, which may add to the variables of the file."""
    first = _FIRST_LINE.match(text)
    assert first is not None
    word, number = first[1].lower(), text.count(b"\n", 0, first.end()) + 1
    if not word:
        raise FormatError("the file holds no circuit")
    if word == b"nnf":
        declared, last = _header(first[2].split(), number, num_vars)
        return _NnfParser(text, first.end(), number, budget).c2d(declared, last)
    if word not in (b"o", b"a", b"t", b"f") and not word.isdigit():
        raise FormatError(f"line {number}: {_D4_LINE}, not {quoted(first[1])}")
    return _NnfParser(text, first.start(1), number, budget).d4(num_vars)


def _header(words: list[bytes], line: int, num_vars: int | None) -> tuple[int, int]:
    """The numbers of nodes and of variables. Writers disagree on that of the edges."""
    if len(words) != 3 or not all(re.fullmatch(rb"\+?\d{1,18}", word) for word in words):
        raise FormatError(f"line {line}: the header must be 'nnf NODES EDGES VARIABLES'")
    declared, _, last = map(int, words)
    if last > MAX_VARIABLES:
        cause = f"the header claims {last} variables, and the most is {MAX_VARIABLES}"
    elif num_vars is not None and num_vars < last:
        cause = f"the header has {last} variables, but num_vars is {num_vars}"
    else:
        return declared, last if num_vars is None else num_vars
    raise FormatError(f"line {line}: {cause}")


class _NnfParser:
    def __init__(self, text: bytes, position: int, first_line: int, budget: Budget) -> None:
        lines = scan(text, position, first_line, budget)
        budget.claim(BYTES_PER_LINE * len(lines.kind) + BYTES_PER_INTEGER * len(lines.integers))
        self.text, self.first_line, self.lines, self.budget = text, first_line, lines, budget

    def c2d(self, declared: int, last: int) -> Gates:
        kind, line, _, start, integers = self.lines
        if len(kind) < max(declared, 1):
            raise FormatError(
                f"line {line.max(initial=self.first_line)}: the file ends after "
                f"{len(kind)} of {declared} nodes, so it has no root"
            )
        is_leaf, is_or = kind == ord("l"), kind == ord("o")
        self._expect_kinds(is_leaf | is_or | (kind == ord("a")), "a node starts with L, A or O")
        # The decision variable of an O node is only a claim, so it is not used.
        first = start[:-1] + is_or + ~is_leaf
        count = start[1:] - first
        self._refuse(is_leaf & (count != 1), line, lambda _: "an L node has exactly one literal")
        self._refuse(
            ~is_leaf & (np.append(integers, 0).take(first - 1, mode="clip") != count) | (count < 0),
            line,
            lambda at: (
                f"the number of children of node {at} is missing, or is not {max(count[at], 0)}"
            ),
        )
        names = np.arange(len(kind))
        child_start, children = _runs(integers, first, count)
        parent = np.repeat(names, count)
        self._refuse(
            ~is_leaf[parent] & ((children < 0) | (children >= parent)),
            line[parent],
            lambda at: (
                f"node {parent[at]} has the child {children[at]}, which is not an earlier node"
            ),
        )
        literals = child_start[:-1][is_leaf]
        children[literals] = self._leaves(children[literals], line[is_leaf], last)
        if len(kind) > declared:
            warn(
                f"the header says {declared} nodes, but there are {len(kind)}; the last is the root"
            )
        return Gates(is_or, child_start, children, names, line, len(kind) - 1, last)

    def d4(self, num_vars: int | None) -> Gates:
        """The declared nodes come first. Each arc with literals adds a conjunction."""
        kind, line, _, start, integers = self.lines
        is_arc = kind == ord("0")
        self._expect_kinds(np.isin(kind, list(b"0oatf")), _D4_LINE)
        count = np.diff(start)
        malformed = np.where(is_arc, count < 3, count != 2)
        if not malformed.any():
            malformed = integers[start[1:] - 1] != 0
        self._refuse(
            malformed, line, lambda _: "a node is 'KIND ID 0', and an arc is 'FROM TO LITERALS 0'"
        )
        node_kind, node_line, names = kind[~is_arc], line[~is_arc], integers[start[:-1][~is_arc]]
        arc_line, arc_start, arc_size = line[is_arc], start[:-1][is_arc], count[is_arc] - 2
        ends = integers[arc_start[:, None] + [0, 1]]
        parent, target = self._positions(ends, arc_line, names, node_line).T
        degree = np.bincount(parent, minlength=len(names))
        constant = (node_kind == ord("t")) | (node_kind == ord("f"))
        self._refuse(
            constant[parent],
            arc_line,
            lambda at: f"node {ends[at, 0]} is a constant, and can have no arc",
        )
        self._refuse(
            ~constant & (degree == 0),
            node_line,
            lambda at: f"node {names[at]} has no arc, so the file seems to be cut short",
        )
        root = _root(target, constant, names, node_line)

        own = np.flatnonzero(arc_size > 1)
        own_start, conjuncts = _runs(integers, arc_start[own] + 1, arc_size[own])
        is_literal = np.ones(len(conjuncts), bool)
        is_literal[own_start[:-1]] = False
        literals = conjuncts[is_literal]
        conjuncts[is_literal] = self._leaves(
            literals,
            np.repeat(arc_line[own], arc_size[own] - 1),
            MAX_VARIABLES if num_vars is None else num_vars,
        )
        conjuncts[own_start[:-1]] = target[own]
        target[own] = len(names) + np.arange(len(own))
        is_or = (node_kind == ord("o")) | (node_kind == ord("f"))
        return Gates(
            np.append(is_or, np.zeros(len(own), bool)),
            np.concatenate([np.cumsum(degree) - degree, len(parent) + own_start]),
            np.append(target[np.argsort(parent, kind="stable")], conjuncts),
            np.append(names, ends[own, 0]),
            np.append(node_line, arc_line[own]),
            root,
            int(np.abs(literals).max(initial=0)) if num_vars is None else num_vars,
        )

    def _positions(
        self, ends: Offsets, arc_line: Offsets, names: Offsets, node_line: Offsets
    ) -> Offsets:
        """Where each of the arcs' ends is among the names of the declared nodes."""
        order = np.argsort(names, kind="stable")
        ranked = names[order]
        repeated = np.zeros(len(names), bool)
        repeated[order[1:]] = ranked[1:] == ranked[:-1]
        self._refuse(repeated, node_line, lambda at: f"node {names[at]} is declared twice")
        consecutive = len(names) and ranked[-1] - ranked[0] == len(names) - 1
        rank = ends - ranked[0] if consecutive else np.searchsorted(ranked, ends)
        self._refuse(
            (np.append(ranked, np.iinfo(np.int64).max).take(rank, mode="clip") != ends).ravel(),
            np.repeat(arc_line, 2),
            lambda at: f"node {ends.flat[at]} is not declared",
        )
        return order[rank]

    def _leaves(self, literals: Offsets, line: Offsets, last: int) -> Offsets:
        """`literals` as children."""
        variables = np.abs(literals)
        self._refuse(
            (variables == 0) | (variables > last),
            line,
            lambda at: f"literal {literals[at]} is out of range: the variables are 1 to {last}",
        )
        return -(FIRST_LEAF + 2 * (variables - 1) + (literals < 0))

    def _expect_kinds(self, known: Any, rule: str) -> None:
        def cause(at: int) -> str:
            word = self.text[self.lines.position[at] :][:61].split()[0]
            return f"{rule}, not {quoted(word)}"

        self._refuse(~known, self.lines.number, cause)

    def _refuse(self, wrong: Any, line: Offsets, cause: Callable[[int], str]) -> None:
        """Raise for the first entry that is `wrong`, if any is."""
        self.budget.check()
        if wrong.any():
            at = int(wrong.argmax())
            raise FormatError(f"line {line[at]}: {cause(at)}")


def _root(target: Offsets, constant: Any, names: Offsets, line: Offsets) -> int:
    """The one node without an arc into it. A constant counts only in a file of constants."""
    candidate = constant.copy() if constant.all() else ~constant
    first = line[candidate][0]
    candidate[target] = False
    roots = np.flatnonzero(candidate).tolist()
    if not roots:
        raise FormatError(
            f"line {first}: every node has an arc into it, so there is a cycle and no root"
        )
    if len(roots) > 1:
        one, other = names[roots[:2]]
        raise FormatError(f"line {line[roots[1]]}: nodes {one} and {other} could both be the root")
    return roots[0]


def _runs(values: Offsets, first: Offsets, count: Offsets) -> tuple[Offsets, Offsets]:
    """The runs `values[first[i]:first[i] + count[i]]` in one array, and where each starts in it."""
    start = np.append(0, np.cumsum(count))
    return start, values[np.repeat(first - start[:-1], count) + np.arange(start[-1])]
