"""`pgcompile compile`: save a circuit for later questions, or write one for other tools."""

import argparse
import sys
from typing import TYPE_CHECKING, Any

from pgcompile._base.text import warn
from pgcompile.circuit.circuit import Circuit
from pgcompile.cli.arguments import QUESTION_OPTIONS, UsageError, refuse_options
from pgcompile.cli.limits import Limits
from pgcompile.cli.output import Report, check_output
from pgcompile.cli.pictures import Picture
from pgcompile.cli.reading.formulas import read_anything
from pgcompile.cli.reading.inputs import suffix
from pgcompile.compiler.route import compile_formula
from pgcompile.errors import InvalidInput
from pgcompile.formula.formula import Formula

if TYPE_CHECKING:
    from pgcompile.cli.reading.subjects import Subject

# Such a name is a slip, and the file that it would replace is likely someone's data.
TEXT_SUFFIXES = (".cnf", ".csv", ".gml", ".graphml", ".json", ".pg", ".tsv", ".txt", ".xlsx")
_ENDS = ["sources", "targets"]


def run(options: argparse.Namespace, limits: Limits) -> Report:
    output = options.output
    if output == "-":
        refuse_options(options, ["json"], "when the circuit goes to standard output")
        output = sys.stdout.buffer
    else:
        check_output(output, options.file)
    picture = Picture(options)
    as_nnf = options.dialect is not None or suffix(options.output) == ".nnf"
    if suffix(options.output) in TEXT_SUFFIXES and not as_nnf:
        raise UsageError(
            f"the name {options.output} would hide that it is a saved circuit: use .pgc"
        )
    if options.output == "-" and sys.stdout.isatty() and not as_nnf:
        raise UsageError("a saved circuit is not text: name a file, or pass --dialect for .nnf")
    found: Any = read_anything(options, limits)
    if not isinstance(found, Formula | Circuit):
        if as_nnf:
            refuse_options(options, _ENDS, "for an .nnf file, which holds one question")
        found = found.formula() if as_nnf else _compiled(found, options)
    if isinstance(found, Formula):
        found = compile_formula(found, decision=as_nnf, **limits.left())
    circuit = found if isinstance(found, Circuit) else found.circuit
    kind = "nnf" if as_nnf else type(found).__name__.lower()
    record = {"output": options.output, "kind": kind, "size": circuit.size}
    if as_nnf:
        record["variables"] = variables = circuit.write_nnf(output, options.dialect or "c2d")
        if variables and variables[-1] != len(variables):
            warn(f"the shown variables were renumbered 1 to {len(variables)}, in their order")
    else:
        found.save(output)
    if picture:
        try:
            picture.draw("circuit", circuit)
        except InvalidInput as error:
            # The advice after the colon is for Python.
            cause = str(error).partition(":")[0]
            raise InvalidInput(f"{options.output} is written, but {cause}") from None
    return Report([], record)


def _compiled(subject: "Subject", options: argparse.Namespace) -> Any:
    from pgcompile.cli.reading.subjects import GraphFile

    if not isinstance(subject, GraphFile):
        raise UsageError(f"{subject.name} is compiled already, so the output must be an .nnf file")
    if options.terminals is not None or options.all_terminals or options.supplied_by:
        refuse_options(options, _ENDS, "beside terminals")
        return subject.system()
    sources, targets = options.sources, options.targets
    if sources or targets:
        refuse_options(options, QUESTION_OPTIONS, "beside --sources or --targets")
    elif options.source is not None:
        sources, targets = [options.source], None if options.target is None else [options.target]
    return subject.network(
        subject.sources.find_all(sources, "source"), subject.targets.find_all(targets, "target")
    )
