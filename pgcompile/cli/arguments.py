"""The commands and their options. Nothing here imports a library, so help comes at once."""

import argparse
import re
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any, NamedTuple, NoReturn

from pgcompile.cli import values

# The options of `read_graph`, under the names that they have among the parsed options.
READ_OPTIONS = {
    "format": "format",
    "directed": "directed",
    "source": "source_column",
    "target": "target_column",
    "probability": "probability_column",
    "failure": "failure_column",
    "failure_rate": "failure_rate_column",
    "repair_time": "repair_time_column",
    "percent": "percent",
    "header": "header",
    "delimiter": "delimiter",
    "sheet": "sheet",
    "encoding": "encoding",
}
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
    declare, usage, _ = COMMANDS[name]
    parser = _ArgumentParser(
        prog=f"pgcompile {name}",
        usage=f"%(prog)s {usage} [options]",
        description=declare.__doc__,
        allow_abbrev=False,
    )
    parser.set_defaults(
        command=name, anytime=False, log_scale=False, logarithm=False, prior=None, state=None
    )
    declare(parser)
    _add_reading(parser)
    _add_common(parser)
    # Intermixed parsing lets options stand between the nodes, but it would lose a `--`.
    stop = arguments.index("--") if "--" in arguments else len(arguments)
    options, extra = parser.parse_known_intermixed_args(arguments[1:stop])
    if flags := [word.partition("=")[0] for word in extra if word.startswith("-")]:
        close = get_close_matches(flags[0], re.findall("--[a-z-]+", parser.format_help()), 1)
        parser.error(
            f"{flags[0]} is not an option" + f": did you mean {''.join(close)}?" * len(close)
        )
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
    listing = "".join(f"  {name:13}{command.summary}\n" for name, command in COMMANDS.items())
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


def _reliability(parser: _ArgumentParser) -> None:
    """Print the exact probability that SOURCE reaches TARGET, or that terminals are connected.
    With SOURCE alone, print a table of every target."""
    _add_question(parser, _GRAPH)
    parser.add_argument("--pairs", metavar="TABLE", help="a source and a target on each row")
    parser.add_argument(
        "--scenarios",
        metavar="TABLE",
        help="changed probabilities, in the columns scenario, source, target and probability",
    )
    _add_unreliability(parser)
    parser.add_argument("--logarithm", action="store_true", help="the natural logarithm instead")
    _add_hidden_state(parser)
    _add_plot(parser, "the (un)reliability curve, or with SOURCE alone the network")


def _matrix(parser: _ArgumentParser) -> None:
    """Print the reliability from each source (a row) to each target (a column)."""
    parser.add_argument("file", metavar="FILE", nargs="?", help=_GRAPH)
    _add_ends(parser)
    _add_unreliability(parser)
    _add_plot(parser, "the matrix")


def _importance(parser: _ArgumentParser) -> None:
    """Rank the edges, and the nodes that can fail, by how much the reliability depends on them."""
    _add_question(parser, _GRAPH)
    parser.add_argument(
        "--by",
        choices=MEASURES,
        default="birnbaum",
        metavar="MEASURE",
        help=f"what to rank by: {', '.join(MEASURES)} (default: birnbaum)",
    )
    parser.add_argument(
        "--top",
        type=values.count,
        metavar="N",
        help="how many rows (default: all, or 20 on a terminal)",
    )
    _add_unreliability(parser)
    _add_plot(parser, "the network, coloured by importance")


def _bounds(parser: _ArgumentParser) -> None:
    """Print proved bounds on the probability that SOURCE reaches TARGET, for a graph of any width.
    When a limit is reached, the best bounds so far are printed."""
    _add_pair(parser, _GRAPH)
    parser.add_argument(
        "--epsilon",
        type=values.amount,
        metavar="E",
        help="stop once upper <= lower * (1 + E) (default: 0.01, or 0 with a time limit)",
    )
    _add_unreliability(parser)
    group = parser.add_argument_group("a confidence interval from sampling, instead of a proof")
    group.add_argument("--samples", type=values.count, metavar="N", help="how many states to draw")
    group.add_argument("--confidence", type=values.amount, metavar="LEVEL", help="default: 0.95")
    group.add_argument("--seed", type=values.count, metavar="N", help="makes the result repeat")
    parser.set_defaults(anytime=True)


def _path(parser: _ArgumentParser) -> None:
    """Print the path from SOURCE to TARGET that is most likely to work. When the time limit is
    reached, the best path so far is printed."""
    _add_pair(parser, _GRAPH)
    _add_unreliability(parser)
    _add_hidden_state(parser)
    parser.add_argument(
        "--method",
        choices=["exact", "jensen", "rounded", "scaled"],
        default="exact",
        help="how to search under hidden state (default: exact)",
    )
    parser.add_argument("--epsilon", type=values.amount, metavar="E", help="for rounded and scaled")
    _add_plot(parser, "the network with the path", scaled=False)
    parser.set_defaults(anytime=True)


def _encode(parser: _ArgumentParser) -> None:
    """Write the DIMACS formula whose weighted count is the probability of FAILURE: that SOURCE
    does not reach TARGET, or that the terminals are not connected."""
    _add_question(parser, _GRAPH)
    parser.add_argument("-o", "--output", metavar="OUT.cnf", help="default: standard output")


def _compile(parser: _ArgumentParser) -> None:
    """Compile once, and save the result for the other commands and for `pgcompile.load`. A graph
    gives a network for all pairs, unless nodes are named. A name that ends in .nnf gives a
    decision-DNNF for other tools, over the shown variables renumbered from 1."""
    _add_question(parser, _ANYTHING)
    _add_ends(parser)
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help="such as grid.pgc")
    parser.add_argument("--dialect", choices=["c2d", "d4"], help="of the .nnf file (default: c2d)")
    _add_variables(parser)
    _add_plot(parser, "a small circuit", scaled=False)


def _count(parser: _ArgumentParser) -> None:
    """Print the model count of a formula or a circuit, or its weighted count if it has weights or
    distributions. For a graph, that is the probability of FAILURE."""
    _add_question(parser, _ANYTHING)
    _add_variables(parser)


class _Command(NamedTuple):
    declare: Callable[[_ArgumentParser], None]
    usage: str
    summary: str


_PAIR = "FILE [SOURCE TARGET]"
COMMANDS = {
    "reliability": _Command(_reliability, "FILE [SOURCE [TARGET]]", "the chance of a connection"),
    "matrix": _Command(_matrix, "FILE", "the reliability of every pair"),
    "importance": _Command(_importance, _PAIR, "the weak links, ranked"),
    "bounds": _Command(_bounds, _PAIR, "bounds or an estimate, where exact is too hard"),
    "path": _Command(_path, _PAIR, "the most reliable path"),
    "encode": _Command(_encode, _PAIR, "write a question on a graph as DIMACS"),
    "compile": _Command(_compile, f"{_PAIR} -o OUT", "save a circuit for later, or write .nnf"),
    "count": _Command(_count, _PAIR, "count the models of a formula"),
}


def _add_pair(parser: _ArgumentParser, file: str) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help=file)
    parser.add_argument("source", metavar="SOURCE", nargs="?", help="a node's label")
    parser.add_argument("target", metavar="TARGET", nargs="?", help="a node's label")
    parser.set_defaults(terminals=None, all_terminals=False, supplied_by=None)


def _add_question(parser: _ArgumentParser, file: str) -> None:
    _add_pair(parser, file)
    group = parser.add_argument_group("instead of SOURCE and TARGET")
    group.add_argument(
        "--terminals",
        nargs="*",
        metavar="NODE",
        help="nodes that must all be connected (default: those of a RelNet file)",
    )
    group.add_argument("--all-terminals", action="store_true", help="every node is a terminal")
    group.add_argument(
        "--supplied-by",
        nargs="+",
        metavar="NODE",
        help="each terminal must be reached from at least one of these",
    )


def _add_ends(parser: _ArgumentParser) -> None:
    parser.add_argument("--sources", nargs="+", metavar="NODE", help="default: every node")
    parser.add_argument("--targets", nargs="+", metavar="NODE", help="default: every node")


def _add_unreliability(parser: _ArgumentParser) -> None:
    parser.add_argument(
        "--unreliability",
        action="store_true",
        help="the probability of failing, with all its digits however small it is",
    )


def _add_hidden_state(parser: _ArgumentParser) -> None:
    group = parser.add_argument_group("hidden state").add_mutually_exclusive_group()
    group.add_argument(
        "--state",
        action="append",
        type=values.named,
        metavar="COLUMN=P",
        help="a state that has probability P, and the column with the edges' probabilities in it; "
        "give one for each state",
    )
    group.add_argument(
        "--prior",
        action="append",
        type=values.named,
        metavar="[NAME=]P,P,...",
        help="for a JSON, GML or GraphML file whose edges have one probability a state",
    )


def _add_plot(parser: _ArgumentParser, picture: str, *, scaled: bool = True) -> None:
    parser.add_argument("--plot", metavar="PICTURE", help=f"draw {picture} (.png, .svg, .pdf)")
    if scaled:
        parser.add_argument(
            "--log-scale", action="store_true", help="tell small values apart in the picture"
        )


def _add_variables(parser: _ArgumentParser) -> None:
    parser.add_argument(
        "--variables", type=values.count, metavar="N", help="how many an .nnf file from d4 has"
    )


def _add_reading(parser: _ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading a graph",
        "Most files need none of these, and an error names the one that is needed. A column or a "
        "sheet is given by its name, or by its position from 0.",
    )
    add, switch = group.add_argument, argparse.BooleanOptionalAction
    for name, state in ("probability", "working"), ("failure", "failing"):
        add(f"--{name}", metavar="P", help=f"one probability of {state} for every edge")
        add(f"--node-{name}", metavar="P", help="the same for nodes, or the name of an attribute")
    for name, meaning in [
        ("probability", "the probability of working"),
        ("failure", "the probability of failing"),
        ("failure-rate", "failures a year, or the mean time between them"),
        ("repair-time", "hours to repair; a column's name may state another unit"),
        ("source", "where an edge starts"),
        ("target", "where an edge ends"),
    ]:
        add(f"--{name}-column", type=values.name_or_position, metavar="COLUMN", help=meaning)
    add("--directed", action="store_const", const=True, help="each row is an arc")
    add("--undirected", action="store_const", const=False, dest="directed", help="or an edge")
    add("--percent", action=switch, help="whether 95 means 95%%")
    add("--header", action=switch, help="whether the table has column names")
    add("--delimiter", type=values.delimiter, metavar="CHARACTER", help="such as ';' or tab")
    add("--sheet", type=values.name_or_position, help="of a workbook")
    add("--encoding", metavar="NAME", help="a code page such as cp1250")
    add("--format", metavar="NAME", help="pg, relnet, csv, tsv, excel, graphml, gml or json")


def _add_common(parser: _ArgumentParser) -> None:
    group = parser.add_argument_group("every command")
    group.add_argument("--json", action="store_true", help="print the result as JSON")
    group.add_argument(
        "--time-limit", type=values.amount, metavar="SECONDS", help="stop after this long"
    )
    group.add_argument(
        "--memory-limit", type=values.size, metavar="SIZE", help="in bytes, or such as 500M or 4G"
    )
