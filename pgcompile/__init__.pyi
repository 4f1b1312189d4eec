# The public names, one an import. Type checkers read this file, and so does __init__.py.
from pgcompile import plot as plot
from pgcompile.approximate.anytime.call import reliability_bounds as reliability_bounds
from pgcompile.approximate.perturbative.construction import expression_graph as expression_graph
from pgcompile.approximate.perturbative.inputs import (
    perturbative_expansion as perturbative_expansion,
)
from pgcompile.approximate.sampling.call import estimate_reliability as estimate_reliability
from pgcompile.circuit.circuit import Circuit as Circuit
from pgcompile.circuit.read import read_nnf as read_nnf
from pgcompile.compiler.route import compile_formula as compile_formula
from pgcompile.errors import CheckFailed as CheckFailed
from pgcompile.errors import FormatError as FormatError
from pgcompile.errors import InvalidInput as InvalidInput
from pgcompile.errors import LimitExceeded as LimitExceeded
from pgcompile.errors import PGCompileError as PGCompileError
from pgcompile.errors import UnknownLabel as UnknownLabel
from pgcompile.formula.dimacs.read import read_dimacs as read_dimacs
from pgcompile.formula.dimacs.write import write_dimacs as write_dimacs
from pgcompile.formula.formula import Formula as Formula
from pgcompile.logic.expression import compile_expression as compile_expression
from pgcompile.network.compile import compile_graph as compile_graph
from pgcompile.network.compile import compile_supply as compile_supply
from pgcompile.network.compile import compile_terminals as compile_terminals
from pgcompile.network.encode.encoding import encode as encode
from pgcompile.network.files.read import read_graph as read_graph
from pgcompile.network.files.write import write_graph as write_graph
from pgcompile.network.network import Network as Network
from pgcompile.network.reliability import reliability as reliability
from pgcompile.network.reliability import unreliability as unreliability
from pgcompile.network.saved import load as load
from pgcompile.paths.methods import most_reliable_path as most_reliable_path
from pgcompile.paths.path import path_reliability as path_reliability
from pgcompile.system.inputs.chances import failing as failing
from pgcompile.system.inputs.chances import repairable as repairable
from pgcompile.system.inputs.components import Group as Group
from pgcompile.system.inputs.components import Node as Node
from pgcompile.system.system import System as System
