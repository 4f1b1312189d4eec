"""The limit of the kernels that number a graph's vertices and edges in 32 bits."""

from pgcompile.errors import MemoryLimitExceeded

# Twice an index, plus one, still fits in a C int.
MOST_INDEXED = 2**30 - 1


def check_indexable(count: int, things: str) -> None:
    if count > MOST_INDEXED:
        raise MemoryLimitExceeded(
            f"the call needs {count:,} {things}, and can number at most {MOST_INDEXED:,}"
        )
