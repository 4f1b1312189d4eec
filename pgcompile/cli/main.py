"""Parse the command line, run one command, and turn errors into one line."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any

from pgcompile.cli.arguments import UsageError, parse
from pgcompile.cli.limits import Limits
from pgcompile.cli.messages import describe, describe_warning
from pgcompile.cli.output import Report, printable, write_report
from pgcompile.errors import LimitExceeded, PGCompileError

FAILED = 1
MISUSED = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    try:
        options = parse(sys.argv[1:] if arguments is None else list(arguments))
        with warnings.catch_warnings():
            warnings.showwarning = partial(_show_warning, options, set())
            _run(options)
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except UsageError as error:
        _say(f"error: {error}")
        return MISUSED
    except (PGCompileError, OSError, MemoryError) as error:
        _say(f"error: {describe(error)}")
        return FAILED
    except KeyboardInterrupt as interrupt:
        _say(": ".join(["interrupted", *interrupt.args]))
        return INTERRUPTED
    return 0


def _run(options: argparse.Namespace) -> None:
    limits = Limits(options.time_limit, options.memory_limit)

    def work() -> Report:
        return import_module(f"pgcompile.cli.commands.{options.command}").run(options, limits)

    try:
        # A command that has an answer at any time stops itself, and gives that answer.
        report = work() if options.anytime else limits.enforce(work)
    except LimitExceeded as error:
        is_pair = options.command == "reliability" and options.target is not None
        if is_pair and "reliability_bounds" not in str(error):
            error.add_note("`pgcompile bounds` answers within any limit")
        raise
    write_report(report, as_json=options.json)


def _show_warning(options: argparse.Namespace, said: set[str], message: Any, *_: Any) -> None:
    way = "`pgcompile reliability --logarithm` gives its logarithm"
    if options.command == "path":
        way = "--json gives log_reliability"
    elif options.state or options.prior:
        way = "its logarithm (--logarithm) is only known without hidden state"
    if (text := describe_warning(str(message), way)) not in said:
        said.add(text)
        _say(f"warning: {text}")


def _say(message: str) -> None:
    print(f"pgcompile: {printable(message)}", file=sys.stderr)
