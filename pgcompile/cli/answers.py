"""The quantity that a command was asked for: the reliability, the unreliability or a logarithm."""

import argparse
from collections.abc import Callable
from math import inf, log
from typing import Any, NamedTuple

import numpy as np

from pgcompile._base.display import NEAR_ONE, chance
from pgcompile._base.text import warn
from pgcompile.cli.messages import ignoring_underflow
from pgcompile.cli.output import SHOWN_DIGITS, is_for_people
from pgcompile.system.evaluate.questions import LEAST_NORMAL, logarithm
from pgcompile.system.system import System

OPPOSITE = {"reliability": "unreliability", "unreliability": "reliability"}


class Answers(NamedTuple):
    """Each field is a quantity, and has the name of the `System` method that gives it."""

    reliability: float
    unreliability: float
    log_reliability: float
    log_unreliability: float

    @classmethod
    def of_system(cls, system: System) -> "Answers":
        with ignoring_underflow():
            plain = system.reliability(), system.unreliability()
            return cls(*plain, system.log_reliability(), system.log_unreliability())

    @classmethod
    def of_weights(cls, works: float, fails: float) -> "Answers":
        logs = (logarithm(a, b) if a else -inf for a, b in [(works, fails), (fails, works)])
        return cls(works, fails, *logs)

    def asked(self, options: argparse.Namespace) -> float:
        """The quantity that was asked for, with a warning if it underflowed."""
        name = options.quantity
        if name in OPPOSITE and -inf < (power := getattr(self, f"log_{name}")) < log(LEAST_NORMAL):
            warn(f"the {name} underflowed: it is 10^{power / log(10):.6f}, too small for a float")
        return getattr(self, name)


def cells(values: Any, ask: Callable[[str], Any], options: argparse.Namespace) -> Any:
    """An array as lists for a table. For people, a value near 1 is shown by its opposite."""
    near_one = values > 1 - NEAR_ONE
    if is_for_people(options) and near_one.any():
        others = ask(OPPOSITE[options.quantity])[near_one]
        values = values.astype(object)
        values[near_one] = np.frompyfunc(chance, 3, 1)(values[near_one], others, SHOWN_DIGITS)
    return values.tolist()
