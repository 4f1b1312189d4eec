"""The commands and their options. Nothing here imports a library, so help comes at once."""

import argparse
import re
from difflib import get_close_matches
from functools import partial
from typing import Any, NoReturn

from pgcompile.cli import values
from pgcompile.cli.values import amount, count

# The options of `read_graph`, under the names that they have among the parsed options.
_COLUMNS = "source", "target", "probability", "failure", "failure_rate", "repair_time"
_OTHERS = "format", "directed", "percent", "header", "delimiter", "sheet", "encoding"
READ_OPTIONS = {name: f"{name}_column" for name in _COLUMNS} | {name: name for name in _OTHERS}
QUESTION_OPTIONS = ["source", "target", "terminals", "all_terminals", "supplied_by"]
GRAPH_OPTIONS = [
    *QUESTION_OPTIONS,
    *READ_OPTIONS.values(),
    *["sources", "targets", "probability", "failure", "node_probability", "node_failure"],
]
# The measures of importance, repeated here so that help need not wait for the library.
MEASURES = (
    *("probability", "birnbaum", "criticality", "risk_achievement_worth", "risk_reduction_worth"),
    *("reliability_without", "down_given_failure", "failure", "unreliability_without"),
)
_GRAPH = "a graph file or a saved network; - is standard input"
_ANYTHING = "a DIMACS file, an .nnf file, a graph file or a saved file; - is standard input"
_UNRELIABILITY = (
    "--unreliability",
    "the probability of failing, with all its digits however small it is",
)
_VARIABLES = "--variables N", "how many an .nnf file from d4 has"


class UsageError(Exception):
    """The arguments do not make a command."""


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see `{self.prog} --help`)")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print("pgcompile", version("pgcompile"))
        except PackageNotFoundError:
            print("pgcompile (a checkout that is not installed)")
        parser.exit()


def parse(arguments: list[str]) -> argparse.Namespace:
    name = arguments[0] if arguments else None
    if name is None or name not in COMMANDS:
        _explain_commands(arguments)
    parser = _parser(name)
    # Intermixed parsing lets options stand between the nodes, but it would lose a `--`.
    stop = arguments.index("--") if "--" in arguments else len(arguments)
    options, extra = parser.parse_known_intermixed_args(arguments[1:stop])
    if flags := [word.partition("=")[0] for word in extra if word.startswith("-")]:
        close = get_close_matches(flags[0], re.findall("--[a-z-]+", parser.format_help()), 1)
        advice = f": did you mean {close[0]}?" if close else ""
        parser.error(f"{flags[0]} is not an option{advice}")
    extra += arguments[stop + 1 :]
    for place in ("file", "source", "target"):
        if extra and getattr(options, place, "") is None:
            setattr(options, place, extra.pop(0))
    if extra:
        parser.error(
            f"{extra[0]!r} is one word too many: put a name with blanks in quotation marks"
        )
    if options.file is None:
        parser.error("the following arguments are required: FILE")
    options.quantity = "log_" * options.logarithm + "un" * options.unreliability + "reliability"
    return options


def refuse_options(options: argparse.Namespace, names: list[str], reason: str) -> None:
    """An option that would have no effect is a misunderstanding, and must not pass in silence."""
    for name in names:
        value = getattr(options, name, None)
        if value is not None and (value is not False or name in READ_OPTIONS.values()):
            flag = name.upper() if name in ("source", "target") else f"--{name}".replace("_", "-")
            if value is False:
                flag = "--undirected" if name == "directed" else f"--no-{name}"
            raise UsageError(f"{flag} has no meaning {reason}")


def _explain_commands(arguments: list[str]) -> NoReturn:
    listing = "".join(f"  {name:13}{summary}\n" for name, (*_, summary) in COMMANDS.items())
    parser = _ArgumentParser(
        prog="pgcompile",
        usage="%(prog)s COMMAND FILE ... [options]",
        description=f"Exact network reliability and model counting.\n\ncommands:\n{listing}",
        epilog="Each command has its own --help. For a start:\n"
        "  pgcompile importance lines.csv SOURCE TARGET --plot links.png",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    if not arguments or arguments[0].startswith("-"):
        parser.parse_known_args(arguments)
        parser.error(f"start with a command: {', '.join(COMMANDS)}")
    close = get_close_matches(arguments[0].lower(), COMMANDS, 1)
    advice = f"did you mean {close[0]}?" if close else f"the commands are {', '.join(COMMANDS)}"
    parser.error(f"{arguments[0]!r} is not a command: {advice}")


def _parser(name: str) -> _ArgumentParser:
    declare, usage, _ = COMMANDS[name]
    parser = _ArgumentParser(
        f"pgcompile {name}", f"%(prog)s {usage} [options]", declare.__doc__, allow_abbrev=False
    )
    # Code that the commands share reads these, whether or not a command offers them.
    parser.set_defaults(command=name, anytime=name in ("bounds", "path"))
    parser.set_defaults(**dict.fromkeys(["terminals", "supplied_by", "prior", "state"]))
    parser.set_defaults(all_terminals=False, log_scale=False, logarithm=False, unreliability=False)
    _add(parser, "file FILE", _ANYTHING if name in ("compile", "count") else _GRAPH, nargs="?")
    if "SOURCE" in usage:
        _add(parser, "source SOURCE", "a node's label", nargs="?")
        _add(parser, "target TARGET", "a node's label", nargs="?")
        if not parser.get_default("anytime"):
            _add_terminals(parser)
    declare(parser)
    _add_reading(parser)
    group = parser.add_argument_group("every command")
    _add(group, "--json", "print the result as JSON")
    _add(group, "--time-limit SECONDS", "stop after this long", type=amount)
    _add(group, "--memory-limit SIZE", "in bytes, or such as 500M or 4G", type=values.size)
    return parser


def _add(group: Any, usage: str, help: str, **settings: Any) -> None:
    """`usage` is a flag and the name of its value. A bare flag without settings is a switch."""
    flags, _, value = usage.partition(" ")
    if value:
        settings["metavar"] = value
    group.add_argument(*flags.split("/"), help=help, **settings or {"action": "store_true"})


def _reliability(parser: _ArgumentParser) -> None:
    """Print the exact probability that SOURCE reaches TARGET, or that terminals are connected.
    With SOURCE alone, print a table of every target."""
    _add(parser, "--pairs TABLE", "a source and a target on each row")
    columns = "scenario, source, target and probability"
    _add(parser, "--scenarios TABLE", f"changed probabilities, in the columns {columns}")
    _add(parser, *_UNRELIABILITY)
    _add(parser, "--logarithm", "the natural logarithm instead")
    _add_hidden_state(parser)
    _add_plot(parser, "the (un)reliability curve, or with SOURCE alone the network")


def _matrix(parser: _ArgumentParser) -> None:
    """Print the reliability from each source (a row) to each target (a column)."""
    _add_ends(parser)
    _add(parser, *_UNRELIABILITY)
    _add_plot(parser, "the matrix")


def _importance(parser: _ArgumentParser) -> None:
    """Rank the edges, and the nodes that can fail, by how much the reliability depends on them."""
    ranking = f"what to rank by: {', '.join(MEASURES)} (default: birnbaum)"
    _add(parser, "--by MEASURE", ranking, choices=MEASURES, default="birnbaum")
    _add(parser, "--top N", "how many rows (default: all, or 20 on a terminal)", type=count)
    _add(parser, *_UNRELIABILITY)
    _add_plot(parser, "the network, coloured by importance")


def _bounds(parser: _ArgumentParser) -> None:
    """Print proved bounds on the probability that SOURCE reaches TARGET, for a graph of any width.
    When a limit is reached, the best bounds so far are printed."""
    goal = "stop once upper <= lower * (1 + E) (default: 0.01, or 0 with a time limit)"
    _add(parser, "--epsilon E", goal, type=amount)
    _add(parser, *_UNRELIABILITY)
    group = parser.add_argument_group("a confidence interval from sampling, instead of a proof")
    _add(group, "--samples N", "how many states to draw", type=count)
    _add(group, "--confidence LEVEL", "default: 0.95", type=amount)
    _add(group, "--seed N", "makes the result repeat", type=count)


def _path(parser: _ArgumentParser) -> None:
    """Print the path from SOURCE to TARGET that is most likely to work. When the time limit is
    reached, the best path so far is printed."""
    _add(parser, *_UNRELIABILITY)
    _add_hidden_state(parser)
    how = "how to search under hidden state (default: exact)"
    _add(parser, "--method", how, choices=["exact", "jensen", "rounded", "scaled"], default="exact")
    _add(parser, "--epsilon E", "for rounded and scaled", type=amount)
    _add_plot(parser, "the network with the path", scaled=False)


def _encode(parser: _ArgumentParser) -> None:
    """Write the DIMACS formula whose weighted count is the probability of FAILURE: that SOURCE
    does not reach TARGET, or that the terminals are not connected."""
    _add(parser, "-o/--output OUT.cnf", "default: standard output")


def _compile(parser: _ArgumentParser) -> None:
    """Compile once, and save the result for the other commands and for `pgcompile.load`. A graph
    gives a network for all pairs, unless nodes are named. A name that ends in .nnf gives a
    decision-DNNF for other tools, over the shown variables renumbered from 1."""
    _add_ends(parser)
    _add(parser, "-o/--output OUT", "such as grid.pgc", required=True)
    _add(parser, "--dialect", "of the .nnf file (default: c2d)", choices=["c2d", "d4"])
    _add(parser, *_VARIABLES, type=count)
    _add_plot(parser, "a small circuit", scaled=False)


def _count(parser: _ArgumentParser) -> None:
    """Print the model count of a formula or a circuit, or its weighted count if it has weights or
    distributions. For a graph, that is the probability of FAILURE."""
    _add(parser, *_VARIABLES, type=count)


_PAIR = "FILE [SOURCE TARGET]"
# For each command: what declares its own options, its usage, and its summary.
COMMANDS = {
    "reliability": (_reliability, "FILE [SOURCE [TARGET]]", "the chance of a connection"),
    "matrix": (_matrix, "FILE", "the reliability of every pair"),
    "importance": (_importance, _PAIR, "the weak links, ranked"),
    "bounds": (_bounds, _PAIR, "bounds or an estimate, where exact is too hard"),
    "path": (_path, _PAIR, "the most reliable path"),
    "encode": (_encode, _PAIR, "write a question on a graph as DIMACS"),
    "compile": (_compile, f"{_PAIR} -o OUT", "save a circuit for later, or write .nnf"),
    "count": (_count, _PAIR, "count the models of a formula"),
}


def _add_terminals(parser: _ArgumentParser) -> None:
    add = partial(_add, parser.add_argument_group("instead of SOURCE and TARGET"))
    connected = "nodes that must all be connected (default: those of a RelNet file)"
    add("--terminals NODE", connected, nargs="*")
    add("--all-terminals", "every node is a terminal")
    add("--supplied-by NODE", "each terminal must be reached from at least one of these", nargs="+")


def _add_ends(parser: _ArgumentParser) -> None:
    _add(parser, "--sources NODE", "default: every node", nargs="+")
    _add(parser, "--targets NODE", "default: every node", nargs="+")


def _add_hidden_state(parser: _ArgumentParser) -> None:
    group = parser.add_argument_group("hidden state").add_mutually_exclusive_group()
    state = "a state that has probability P, and the column with the edges' probabilities in it"
    prior = "for a JSON, GML or GraphML file whose edges have one probability a state"
    add = partial(_add, group, action="append", type=values.named)
    add("--state COLUMN=P", f"{state}; give one for each state")
    add("--prior [NAME=]P,P,...", prior)


def _add_plot(parser: _ArgumentParser, picture: str, *, scaled: bool = True) -> None:
    _add(parser, "--plot PICTURE", f"draw {picture} (.png, .svg, .pdf)")
    if scaled:
        _add(parser, "--log-scale", "tell small values apart in the picture")


def _add_reading(parser: _ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading a graph",
        "Most files need none of these, and an error names the one that is needed. A column or a "
        "sheet is given by its name, or by its position from 0.",
    )
    add, switch = partial(_add, group), argparse.BooleanOptionalAction
    for name, state in ("probability", "working"), ("failure", "failing"):
        add(f"--{name} P", f"one probability of {state} for every edge")
        add(f"--node-{name} P", "the same for nodes, or the name of an attribute")
    column = partial(add, type=values.name_or_position)
    column("--probability-column COLUMN", "the probability of working")
    column("--failure-column COLUMN", "the probability of failing")
    column("--failure-rate-column COLUMN", "failures a year, or the mean time between them")
    column("--repair-time-column COLUMN", "hours to repair; a column's name may state another unit")
    column("--source-column COLUMN", "where an edge starts")
    column("--target-column COLUMN", "where an edge ends")
    add("--directed", "each row is an arc", action="store_const", const=True)
    add("--undirected", "or an edge", action="store_const", const=False, dest="directed")
    add("--percent", "whether 95 means 95%%", action=switch)
    add("--header", "whether the table has column names", action=switch)
    add("--delimiter CHARACTER", "such as ';' or tab", type=values.delimiter)
    add("--sheet SHEET", "of a workbook", type=values.name_or_position)
    add("--encoding NAME", "a code page such as cp1250")
    add("--format NAME", "pg, relnet, csv, tsv, excel, graphml, gml or json")
