"""Exact network reliability and model counting by knowledge compilation."""

import re
from importlib import import_module
from pathlib import Path

from pgcompile import _built, _released, errors  # noqa: F401

# Each name is imported on first use, so that counting models does not wait for networkx or scipy.
_STUB = Path(__file__).with_suffix(".pyi").read_text("utf-8")
_MODULES = {name: home for home, name in re.findall(r"from (pgcompile\.\S+) import\W+(\w+)", _STUB)}
__all__ = list(_MODULES)


def __getattr__(name: str) -> object:
    if name == "plot":
        return import_module("pgcompile.plot")
    if name not in _MODULES:
        raise AttributeError(f"module 'pgcompile' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_MODULES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
