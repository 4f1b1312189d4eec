"""What GraphML, GML and node-link JSON share: they hold attributes of every kind."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import contextmanager
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeAlias
from uuid import uuid4

import numpy as np

from pgcompile._base.text import warn
from pgcompile.errors import FormatError
from pgcompile.network.files.cells import cell_text
from pgcompile.network.files.listing import Attributes, Listing
from pgcompile.network.files.options import Options
from pgcompile.system.inputs.weights import NearOne

Names: TypeAlias = tuple[str, ...]


def read_probabilities(listing: Listing, options: Options) -> None:
    """Give `p` to each edge that has the attribute that stands for it."""
    names = list(dict.fromkeys(name for _, _, data in listing.edges for name in data))
    columns: Mapping[int, bool | None]
    if "p" in names and not options.names_probability():
        columns = {names.index("p"): False}
    else:
        columns = options.probability_columns(names) if listing.edges else {}
    if not columns:
        return
    # Lists and mappings are probabilities under hidden states, which their queries check.
    edges = [
        (u, v, data)
        for u, v, data in listing.edges
        if any(names[at] in data and not isinstance(data[names[at]], list | dict) for at in columns)
        or ("p" in data and names.index("p") not in columns)
    ]
    cells = [
        (names[at], failure, [cell_text(data.get(names[at])) for _, _, data in edges])
        for at, failure in columns.items()
    ]
    values = options.probabilities(cells, lambda index: f"edge {edges[index][:2]!r}")
    for (_, _, data), value in zip(edges, values, strict=True):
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


def plain_attributes(listing: Listing) -> list[Attributes]:
    """Turn every attribute into text, numbers, lists and mappings, in place."""
    owners = all_attributes(listing)
    for data in owners:
        plain = _plain(data)
        data.clear()
        data.update(plain)
    return owners


def json_text(value: Any, **options: Any) -> str:
    """`json.dumps` rounds a float near 1, so that goes in as marked text and loses its quotes."""
    mark = uuid4().hex
    text = json.dumps(_plain(value, lambda number: mark + repr(number)), **options)
    return re.sub(f'"{mark}(.*?)"', r"\1", text)


def _plain(value: Any, near_one: Callable[[NearOne], Any] = lambda number: number) -> Any:
    if type(value) in (str, int):
        return value
    if isinstance(value, NearOne):
        return near_one(value)
    if isinstance(value, np.datetime64 | np.timedelta64):
        # `tolist` makes a bare number of nanoseconds.
        return str(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {
            str(name): _plain(item, near_one) for name, item in value.items() if item is not None
        }
    if isinstance(value, list | tuple | Set):
        return [_plain(item, near_one) for item in value]
    if value is None or isinstance(value, Integral):
        return value
    return float(value) if isinstance(value, Real | Decimal) else str(value)
