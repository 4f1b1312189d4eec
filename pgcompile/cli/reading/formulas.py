"""The input of `count` and `compile`, which may be a formula, a circuit or a graph."""

import argparse
from typing import TYPE_CHECKING

import pgcompile as pg
from pgcompile.circuit.circuit import Circuit
from pgcompile.cli.arguments import GRAPH_OPTIONS, refuse_options
from pgcompile.cli.limits import Limits
from pgcompile.cli.reading.inputs import Input, Kind
from pgcompile.errors import InvalidInput
from pgcompile.formula.formula import Formula

if TYPE_CHECKING:
    from pgcompile.cli.reading.subjects import Subject


def read_anything(options: argparse.Namespace, limits: Limits) -> "Formula | Circuit | Subject":
    """The package imports each reader when it is used, so a formula does not wait for networkx."""
    given = Input(options.file)
    kind = given.kind(options)
    if kind is not Kind.NNF:
        refuse_options(options, ["variables"], f"for {kind.value}")
    if kind in (Kind.FORMULA, Kind.NNF):
        refuse_options(options, GRAPH_OPTIONS, f"for {kind.value}")
    if kind is Kind.FORMULA:
        return pg.read_dimacs(given.file())
    if kind is Kind.NNF:
        return pg.read_nnf(given.file(), num_vars=options.variables)
    loaded = pg.load(given.file()) if kind is Kind.SAVED else None
    if isinstance(loaded, Circuit):
        refuse_options(options, GRAPH_OPTIONS, "for the circuit of a formula")
        return loaded
    from pgcompile.cli.reading.subjects import subject_of

    try:
        return subject_of(given, loaded, options, limits)
    except InvalidInput as error:
        if options.command == "count" and options.source is None and loaded is None:
            error.add_note("it has no header 'p cnf VARIABLES CLAUSES', so it was read as a graph")
        raise
