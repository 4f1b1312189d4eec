"""Labels as JSON values, and back with the same types."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from pgcompile.errors import WrongType

MAX_NESTING = 64
# Larger integers are spelled out, because many readers of JSON would round them.
MAX_PLAIN_INTEGER = 2**53
NUMPY_KINDS = "biufcSMm"

_WRITERS: dict[type, Callable[[Any], dict[str, Any]]] = {
    int: lambda label: {"int": hex(label)},
    float: lambda label: {"float": label.hex()},
    complex: lambda label: {"complex": [label.real.hex(), label.imag.hex()]},
    Fraction: lambda label: {"fraction": [hex(label.numerator), hex(label.denominator)]},
    Decimal: lambda label: {"decimal": str(label)},
    np.str_: lambda label: {"numpy.str": str(label)},
}
_READERS: dict[str, Callable[[Any], Any]] = {
    "int": lambda text: int(text, 16),
    "float": float.fromhex,
    "complex": lambda parts: complex(*map(float.fromhex, parts)),
    "fraction": lambda parts: Fraction(int(parts[0], 16), int(parts[1], 16)),
    "decimal": lambda text: Decimal(str(text)),
    "numpy.str": np.str_,
    "numpy": lambda parts: _numpy_scalar(*parts),
}


def packed_label(label: Any, depth: int = 0) -> Any:
    """Subclasses, such as named tuples and enums, are refused: they would not come back."""
    kind = type(label)
    if kind is str or kind is bool or (kind is int and abs(label) <= MAX_PLAIN_INTEGER):
        return label
    if kind is tuple:
        if depth > MAX_NESTING:
            raise WrongType(f"a label has tuples nested more than {MAX_NESTING} deep")
        return [packed_label(item, depth + 1) for item in label]
    if kind in _WRITERS:
        return _WRITERS[kind](label)
    if isinstance(label, np.generic) and kind is label.dtype.type and _is_portable(label.dtype):
        array = np.array(label)
        return {"numpy": [array.dtype.str, array.tobytes().hex()]}
    raise WrongType(
        f"the label {label!r} cannot be saved, because it is a {kind.__name__}: use strings, "
        "numbers, numpy scalars and tuples of them, or pickle the object instead"
    )


def unpacked_label(value: Any, depth: int = 0) -> Any:
    """Raises a built-in error if `value` is malformed."""
    kind = type(value)
    if kind is str or kind is int or kind is bool:
        return value
    if kind is list and depth <= MAX_NESTING:
        return tuple(
            [item if type(item) is str else unpacked_label(item, depth + 1) for item in value]
        )
    ((name, content),) = dict.items(value)
    return _READERS[name](content)


def _is_portable(dtype: np.dtype[Any]) -> bool:
    """The bytes of a long double mean different numbers on different processors."""
    return dtype.kind in NUMPY_KINDS and dtype.char not in "gG"


def _numpy_scalar(code: str, digits: str) -> Any:
    if code[0] not in "<>|" or code[1] not in NUMPY_KINDS or not _is_portable(np.dtype(code)):
        raise ValueError(code)
    (scalar,) = np.frombuffer(bytes.fromhex(digits), code)
    return scalar
