"""Exact network reliability and model counting by knowledge compilation."""

from importlib import import_module
from typing import TYPE_CHECKING

from pgcompile import _built, _released  # noqa: F401
from pgcompile.errors import (
    CheckFailed,
    FormatError,
    InvalidInput,
    LimitExceeded,
    PGCompileError,
    UnknownLabel,
)

# Each name is imported on first use, so that counting models does not wait for networkx or scipy.
_EXPORTS = {
    "Formula": "formula.formula",
    "read_dimacs": "formula.dimacs",
    "write_dimacs": "formula.dimacs",
    "Circuit": "circuit.circuit",
    "read_nnf": "circuit.read",
    "compile_formula": "compiler.route",
    "encode": "network.encode.encoding",
    "reliability": "network.reliability",
    "unreliability": "network.reliability",
    "failing": "system.inputs.chances",
    "repairable": "system.inputs.chances",
    "compile_graph": "network.compile",
    "compile_terminals": "network.compile",
    "compile_supply": "network.compile",
    "Network": "network.network",
    "System": "system.system",
    "Node": "system.inputs.components",
    "Group": "system.inputs.components",
    "compile_expression": "logic.expression",
    "load": "network.saved",
    "reliability_bounds": "approximate.anytime",
    "estimate_reliability": "approximate.sampling",
    "perturbative_expansion": "approximate.perturbative",
    "expression_graph": "approximate.perturbative",
    "read_graph": "network.files",
    "write_graph": "network.files",
    "most_reliable_path": "paths",
    "path_reliability": "paths",
}

__all__ = [
    "CheckFailed",
    "FormatError",
    "InvalidInput",
    "LimitExceeded",
    "PGCompileError",
    "UnknownLabel",
    *_EXPORTS,
]

if TYPE_CHECKING:
    from pgcompile import plot as plot
    from pgcompile.approximate.anytime import reliability_bounds as reliability_bounds
    from pgcompile.approximate.perturbative import expression_graph as expression_graph
    from pgcompile.approximate.perturbative import perturbative_expansion as perturbative_expansion
    from pgcompile.approximate.sampling import estimate_reliability as estimate_reliability
    from pgcompile.circuit.circuit import Circuit as Circuit
    from pgcompile.circuit.read import read_nnf as read_nnf
    from pgcompile.compiler.route import compile_formula as compile_formula
    from pgcompile.formula.dimacs import read_dimacs as read_dimacs
    from pgcompile.formula.dimacs import write_dimacs as write_dimacs
    from pgcompile.formula.formula import Formula as Formula
    from pgcompile.logic.expression import compile_expression as compile_expression
    from pgcompile.network.compile import compile_graph as compile_graph
    from pgcompile.network.compile import compile_supply as compile_supply
    from pgcompile.network.compile import compile_terminals as compile_terminals
    from pgcompile.network.encode.encoding import encode as encode
    from pgcompile.network.files import read_graph as read_graph
    from pgcompile.network.files import write_graph as write_graph
    from pgcompile.network.network import Network as Network
    from pgcompile.network.reliability import reliability as reliability
    from pgcompile.network.reliability import unreliability as unreliability
    from pgcompile.network.saved import load as load
    from pgcompile.paths import most_reliable_path as most_reliable_path
    from pgcompile.paths import path_reliability as path_reliability
    from pgcompile.system.inputs.chances import failing as failing
    from pgcompile.system.inputs.chances import repairable as repairable
    from pgcompile.system.inputs.components import Group as Group
    from pgcompile.system.inputs.components import Node as Node
    from pgcompile.system.system import System as System
else:

    def __getattr__(name: str) -> object:
        if name == "plot":
            return import_module("pgcompile.plot")
        if name not in _EXPORTS:
            raise AttributeError(f"module 'pgcompile' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"pgcompile.{_EXPORTS[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted(__all__)
