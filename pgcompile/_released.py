"""Let the names of moved modules be imported, because released pickles hold them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# From the module that a pickle names to the one that has its classes now.
MOVED = {
    "pgcompile.network.components": "pgcompile.system.inputs.components",
    "pgcompile.network.outcomes": "pgcompile.system.evaluate.outcomes",
    "pgcompile.network.polynomial": "pgcompile.system.analyses.polynomial",
    "pgcompile.network.importance": "pgcompile.system.analyses.importance",
    "pgcompile.network.system": "pgcompile.system.system",
} | {
    f"pgcompile.approximate.perturbative.{name}": f"pgcompile.approximate.perturbative.{to}.{name}"
    for to, names in (
        ("problems", ("black_box", "clauses", "graphs", "problem", "sampling", "systems")),
        ("sums", ("bezier", "matrices", "truncation")),
    )
    for name in names
}


class _MovedModules:
    """Python asks this finder only for a module that it could not find on disk."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, _finder) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        names = vars(import_module(MOVED[module.__name__]))
        vars(module).update({name: names[name] for name in names if not name.startswith("__")})
        if module.__name__ == "pgcompile.network.outcomes":
            # Its second argument was always an empty array.
            vars(module)["Outcomes"] = lambda circuit, _: names["Outcomes"](circuit)


_finder: Any = _MovedModules()
sys.meta_path.append(_finder)
