"""What a query can ask of a system."""

import math
import sys
from typing import NamedTuple

from pgcompile._base.text import warn
from pgcompile.system.inputs.weights import FAILS, WORKS

# Below this a float has fewer digits, and soon none.
LEAST_NORMAL = sys.float_info.min


class Question(NamedTuple):
    """`state` is the state of the system whose probability is asked about."""

    name: str
    state: int
    is_probability: bool


RELIABILITY = Question("reliability", WORKS, True)
UNRELIABILITY = Question("unreliability", FAILS, True)
LOG_RELIABILITY = Question("log_reliability", WORKS, False)
LOG_UNRELIABILITY = Question("log_unreliability", FAILS, False)
GRADIENT = Question("gradient", WORKS, False)


def logarithm(asked: float, other: float) -> float:
    """The logarithm of `asked`, from whichever of two complementary chances is the more precise."""
    return math.log1p(-other) + 0.0 if other < asked else math.log(asked)


def warn_of_underflow(question: Question) -> None:
    warn(
        f"the {question.name} underflowed: it is above 0, but too small for a float. Ask a "
        f"System, such as compile_graph(G).between(source, target), for its log_{question.name}"
    )
