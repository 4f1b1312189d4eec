"""`pgcompile count`, with the output lines of the Model Counting Competition."""

import argparse
import sys
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from pgcompile._base.limits import Budget
from pgcompile.circuit.circuit import Circuit, contents_of
from pgcompile.circuit.nodes import FALSE
from pgcompile.circuit.queries.counting import Count, wide_context
from pgcompile.cli.limits import Limits
from pgcompile.cli.messages import ignoring_underflow
from pgcompile.cli.output import Report
from pgcompile.cli.reading.formulas import read_anything
from pgcompile.compiler.route import compile_formula
from pgcompile.formula.formula import Formula

if TYPE_CHECKING:
    from pgcompile.system.system import System

DIGITS = 17


def run(options: argparse.Namespace, limits: Limits) -> Report:
    found = read_anything(options, limits)
    if isinstance(found, Formula):
        return _count(compile_formula(found, **limits.left()), found)
    if isinstance(found, Circuit):
        return _count(found, contents_of(found).formula)
    system = found.system(reused=False)
    with ignoring_underflow():
        # A graph that can fail does so with everything down. An expression may negate events.
        can_fail = any(_unreliability(system.with_probabilities(p)) for p in (0.0, 0.5))
        return _report(can_fail, "pwmc", _unreliability(system))


def _unreliability(system: "System") -> Count:
    """A Fraction where a float would underflow."""
    from pgcompile.system.compiled import current_weights
    from pgcompile.system.system import outcomes_of

    if (value := system.unreliability()) >= sys.float_info.min:
        return value
    evaluator = outcomes_of(system).evaluator
    scaled = evaluator.scaled(current_weights(system), Budget())
    mantissa, exponent = (each[evaluator.structure.fails] for each in scaled)
    return Fraction(mantissa) * Fraction(2) ** int(exponent) if mantissa else 0.0


def _count(circuit: Circuit, formula: Formula | None) -> Report:
    projected = formula is not None and len(formula.shown) < formula.num_vars
    weighted = formula is not None and bool(formula.weights or formula.distributions)
    count = circuit.weighted_count() if weighted else circuit.model_count()
    kind = f"{'p' * projected}{'w' * weighted}mc"
    return _report(contents_of(circuit).root != FALSE, kind, count)


def _report(satisfiable: bool, kind: str, count: Count) -> Report:
    # A Decimal has any size, and prints whatever Python's limit on the digits of an int.
    context = wide_context(DIGITS)
    if isinstance(count, Fraction):
        number = context.divide(count.numerator, count.denominator)
    else:
        number = Decimal(repr(count) if isinstance(count, float) else count)
    log10 = float(context.log10(number.copy_abs()))
    digits = f"{context.normalize(number):e}" if "w" in kind else str(number)
    lines = [
        "s SATISFIABLE" if satisfiable else "s UNSATISFIABLE",
        f"c s type {kind}",
        f"c s {'neg' * (number < 0)}log10-estimate {log10!r}",
        f"c s exact {'double prec-sci' if 'w' in kind else 'arb int'} {digits}",
    ]
    # Most readers of JSON would round a number to a double, so the count is text.
    record = {"satisfiable": satisfiable, "type": kind, "count": digits, "log10": log10}
    return Report(lines, record)
