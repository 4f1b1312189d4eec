"""Seeded families of formulas for the search engine. Each takes a `random.Random` and a size."""

import pgcompile as pg


def signed(rng, variables):
    return [rng.choice((variable, -variable)) for variable in variables]


def random_clauses(rng, num_vars, count, lengths, window=None):
    """With a `window`, a clause's variables lie that near each other, so the formula splits."""
    window = min(window or num_vars, num_vars)
    clauses = []
    for _ in range(count):
        first = rng.randint(1, num_vars - window + 1)
        length = min(rng.choice(lengths), window)
        clauses.append(signed(rng, rng.sample(range(first, first + window), length)))
    return clauses


def mixed(rng, size):
    """Any density, with units, repeated literals and tautologies."""
    return [
        signed(rng, rng.choices(range(1, size + 1), k=rng.choice((1, 2, 2, 3, 3, 3, 3, 4, 4, 6))))
        for _ in range(rng.randint(0, 2 * size))
    ]


def threshold(rng, size):
    """3-CNF near the threshold of satisfiability, where conflicts abound."""
    return random_clauses(rng, size, int(size * rng.uniform(3.0, 4.3)), [3])


def banded(rng, size):
    return random_clauses(rng, size, int(size * rng.uniform(1, 3)), [2, 3, 3, 3, 4], window=6)


def guarded_blocks(rng, size):
    """Dense blocks that a few switches turn on, often to no model, and that share nothing else.

    Learned clauses then span siblings, and a sibling often fails.
    """
    switches = max(1, size // 6)
    clauses = random_clauses(rng, switches, switches // 2, [3])
    rest = list(range(switches + 1, size + 1))
    width = rng.randint(3, max(3, size // 4))
    for first in range(0, len(rest), width):
        block = rest[first : first + width]
        for _ in range(int(len(block) * rng.uniform(3, 9))):
            guards = rng.sample(range(1, switches + 1), min(switches, rng.randint(1, 2)))
            clauses.append(signed(rng, guards + rng.sample(block, min(3, len(block)))))
    return clauses


def gates(rng, size):
    """A circuit of AND and XOR gates and copies, with a few constraints on its wires."""
    clauses = []
    for out in range(max(3, size // 3), size + 1):
        a, b = signed(rng, rng.sample(range(max(1, out - 12), out), 2))
        clauses += rng.choice(
            [
                [[-out, a], [-out, b], [out, -a, -b]],
                [[out, a], [out, b], [-out, -a, -b]],
                [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]],
                [[-out, a], [out, -a]],
            ]
        )
    return clauses + random_clauses(rng, size, rng.randint(0, 1 + size // 8), [1, 2, 3])


def horn(rng, size):
    """Rules whose heads are among the later variables."""
    clauses = []
    for _ in range(rng.randint(size // 2, 2 * size)):
        body = rng.sample(range(1, size + 1), min(size, rng.randint(1, 3)))
        head = [rng.randint(size // 2 + 1, size)] if rng.random() < 0.85 else []
        clauses.append([-variable for variable in body] + head)
    return clauses


def monotone(rng, size):
    """A negated DNF, whose clauses come to subsume each other."""
    clauses = random_clauses(rng, size, rng.randint(1, 3 * size), [2, 3, 4, 5], window=12)
    return [[-abs(literal) for literal in clause] for clause in clauses]


FAMILIES = [mixed, threshold, banded, guarded_blocks, gates, horn, monotone]
KINDS = ["plain", "projected", "distributions"]


def random_formula(rng, family, kind, size):
    clauses = family(rng, size)
    if kind == "plain":
        return pg.Formula(clauses, num_vars=size)
    share = rng.random()
    shown = [variable for variable in range(1, size + 1) if rng.random() < share]
    distributions = []
    if kind == "distributions":
        left = rng.randint(1, max(1, 2 * size // 3))
        while left:
            values = min(left, rng.choice((1, 2, 2, 2, 3, 3, 4, 5)))
            distributions.append([rng.randint(0, 9) for _ in range(values)])
            left -= values
    return pg.Formula(clauses, num_vars=size, shown=shown, distributions=distributions)
