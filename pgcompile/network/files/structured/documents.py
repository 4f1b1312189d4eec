"""What GraphML, GML and node-link JSON share: they hold attributes of every kind."""

import json
import re
from collections.abc import Iterator, Mapping, Set
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias
from uuid import uuid4

import numpy as np

from pgcompile._base.text import warn
from pgcompile.errors import FormatError
from pgcompile.network.files.cells import Columns, cell_text, printable_probability
from pgcompile.network.files.listing import Attributes, Listing
from pgcompile.network.files.options import Options
from pgcompile.network.hidden.causes import distributed
from pgcompile.system.inputs.weights import NearOne, Stated, two_weights

Names: TypeAlias = tuple[str, ...]
# It starts a string that stands for a number near 1, which json and networkx would round.
NUMBER_MARK = uuid4().hex


def read_probabilities(listing: Listing, options: Options) -> None:
    """Give `p` to each edge that has the attribute that stands for it."""
    names = list(dict.fromkeys(name for _, _, data in listing.edges for name in data))
    edges = listing.edges
    if not edges:
        return
    # It reads `edges` when it is asked, and so leaves out those that are dropped below.
    table = Columns(
        names,
        lambda column: [cell_text(data.get(names[column])) for _, _, data in edges],
        lambda index: f"edge {edges[index][:2]!r}",
    )
    has_own = "p" in names and not options.names_probability()
    columns = {names.index("p"): False} if has_own else options.probability_columns(names)
    if columns:
        # Lists and mappings are probabilities under hidden states, which their queries check.
        used = [names[at] for at in columns]
        edges = [
            (u, v, data)
            for u, v, data in edges
            if any(name in data and not isinstance(data[name], list | dict) for name in used)
            or ("p" in data and "p" not in used)
        ]
    values = options.probabilities(table, columns) if columns else options.from_rates(table)
    for (_, _, data), value in zip(edges, values, strict=False):
        data["p"] = value


@contextmanager
def parsing(format: str) -> Iterator[None]:
    try:
        yield
    except (FormatError, MemoryError):
        raise
    except Exception as error:  # These parsers let through whatever bad input happens to raise.
        cause = f"unknown name {error}" if isinstance(error, KeyError) else str(error)
        raise FormatError(f"this is not valid {format}: {cause[:200]}") from error


def warn_of_reserved(
    format: str, listing: Listing, *, graph: Names = (), node: Names = (), edge: Names = ()
) -> None:
    """Warn of attributes with the names that a format uses for a graph, a node or an edge."""
    lost = {name for name in graph if name in listing.attributes}
    lost |= {name for data in listing.nodes.values() for name in node if name in data}
    lost |= {name for _, _, data in listing.edges for name in edge if name in data}
    for name in sorted(lost):
        warn(f"{format} uses the name {name!r} itself, so that attribute is left out")


def all_attributes(listing: Listing) -> list[Attributes]:
    return [listing.attributes, *listing.nodes.values(), *(data for _, _, data in listing.edges)]


def make_plain(listing: Listing, *, marked: bool = False) -> None:
    """Turn every attribute into text, numbers, lists and mappings, in place."""
    for data in filter(None, all_attributes(listing)):
        converted = plain(data, marked)
        data.clear()
        data.update(converted)


def json_text(value: Any, **options: Any) -> str:
    """`json.dumps` of a plain value, in which marked numbers lose their quotes."""
    return re.sub(f'"{NUMBER_MARK}(.*?)"', r"\1", json.dumps(value, **options))


def plain(value: Any, marked: bool) -> Any:
    if isinstance(value, NearOne):
        return NUMBER_MARK + repr(value) if marked else value
    if type(value) in (str, int, float):
        return value
    if isinstance(value, Stated) and not isinstance(by_state := distributed(value), Stated):
        return plain(by_state, marked)
    exact = isinstance(value, Fraction | Decimal) and 0.5 < float(value) <= 1 and value < 1
    if exact or isinstance(value, Stated):
        # It may be a node's probability, whose chance of failing a float would lose.
        return plain(printable_probability(*two_weights(value, "an attribute")), marked)
    if isinstance(value, np.datetime64 | np.timedelta64):
        # `tolist` makes a bare number of nanoseconds.
        return str(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): plain(item, marked) for name, item in value.items() if item is not None}
    if isinstance(value, list | tuple | Set):
        return [plain(item, marked) for item in value]
    if value is None or isinstance(value, Integral):
        return value
    return float(value) if isinstance(value, Real | Decimal) else str(value)
