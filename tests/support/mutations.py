"""Seeded damage to a valid file, for fuzzing its reader."""

import random

PIECES = [
    *(bytes([byte]) for byte in b"\n\r\t \0\xff\"'#%,-./01;<=>[]e{}"),
    *b"nan inf null true 1e999 1e-999 1099511627776 -1 [] {}".split(),
    b"9" * 5000,
    "\u2028".encode(),
]

# `pytest --fuzz=N` repeats each test that calls `mutants` or `seeded`, and counts this up to N.
repeat = 0


def seeded(key):
    """A generator that depends on the bytes `key`, and on which repeat of the test this is."""
    return random.Random(key + b"+" * repeat)


def mutants(content, count):
    """`count` copies of `content`, each with a few pieces inserted, replaced, moved or removed."""
    generator = seeded(content)
    for _ in range(count):
        damaged = bytearray(content)
        for _ in range(generator.randint(1, 3)):
            at, other = generator.randrange(len(damaged) + 1), generator.randrange(len(content))
            own = content[other : other + generator.randrange(20)]
            piece = generator.choice([b"", own, generator.choice(PIECES)])
            damaged[at : at + generator.choice([0, 1, 1, 3, 12])] = piece
        yield bytes(damaged)
