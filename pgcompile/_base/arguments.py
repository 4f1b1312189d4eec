"""Checks of the arguments that calls in several packages share."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from pgcompile._base.display import spelled
from pgcompile.errors import InvalidInput, WrongType


def checked_count(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise WrongType(f"{name} must be an integer, not {spelled(value)}")
    if int(value) < least:
        raise InvalidInput(f"{name} must be {least} or more, not {spelled(int(value))}")
    return int(value)


def checked_number(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise WrongType(f"{name} must be a number, not {value!r}")
    return float(value)


def checked_choice(value: Any, name: str, choices: Collection[Any]) -> Any:
    if not isinstance(value, str | None) or value not in choices:
        raise InvalidInput(
            f"{name} must be one of {', '.join(map(repr, choices))}, not {spelled(value)}"
        )
    return value


def checked_generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        kind = WrongType if isinstance(error, TypeError) else InvalidInput
        raise kind(
            f"seed must be an integer from 0 upward or a numpy Generator, not {spelled(seed)}"
        ) from None
