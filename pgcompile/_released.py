"""Keep the module names that released pickles hold. Each gets a stand-in that imports on use."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

# From the module that a pickle names to the one that has its classes now.
MOVED = {
    "pgcompile.network.components": "pgcompile.system.inputs.components",
    "pgcompile.network.outcomes": "pgcompile.system.evaluate.outcomes",
    "pgcompile.network.system": "pgcompile.system.system",
} | {
    f"pgcompile.approximate.perturbative.{name}": f"pgcompile.approximate.perturbative.{to}.{name}"
    for to, names in (
        ("problems", ("black_box", "clauses", "graphs", "problem", "sampling", "systems")),
        ("sums", ("bezier", "matrices", "truncation")),
    )
    for name in names
}


class _Moved(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        found = getattr(import_module(MOVED[self.__name__]), name)
        # Its second argument was always an empty array.
        return (lambda circuit, _: found(circuit)) if name == "Outcomes" else found


sys.modules.update({name: _Moved(name) for name in MOVED})
