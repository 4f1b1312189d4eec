"""Values as text for a message, and as a small table for a notebook, in which labels stay text."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from html import escape
from itertools import islice
from typing import Any

ITEMS_SHOWN = 8
LONGEST_ITEM = 60
# People read a probability that is nearer to 1 by its chance of failing, not by counting nines.
NEAR_ONE = 1e-4


def is_near_one(fails: Any) -> Any:
    """Whether a probability with this chance of failing is best shown by that chance."""
    return (fails > 0) & (fails < NEAR_ONE)


def chance(works: float, fails: float, digits: str = "") -> str:
    """A probability for people, such as `0.95` or `1 - 2.5e-12`. `digits` is a format."""
    return f"1 - {fails:{digits or '.12g'}}" if is_near_one(fails) else f"{works:{digits}}"


def table(title: str, rows: Mapping[str, str | float]) -> str:
    """A row for each name. Floats keep all their digits, since a rounded bound is no bound."""
    body = "".join(
        f'<tr><th>{escape(name)}</th><td style="text-align: left">{escape(_text(value))}</td></tr>'
        for name, value in rows.items()
    )
    return _framed(title, f"<tbody>{body}</tbody>")


def grid(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A column for each name in `header`."""
    body = "".join(_row("td", row) for row in rows)
    return _framed(title, f"<thead>{_row('th', header)}</thead><tbody>{body}</tbody>")


def _framed(title: str, content: str) -> str:
    # The classes keep a notebook from reading a label's dollar signs as mathematics.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<caption>{escape(title)}</caption>{content}</table>"
    )


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def listed(items: Iterable[Any], count: int | None = None) -> str:
    """The first few items, and the number of the rest. A lazy iterable needs its `count`."""
    if count is None:
        assert isinstance(items, Sized)
        count = len(items)
    shown = [short(item) for item in islice(items, ITEMS_SHOWN)]
    more = f" and {count - len(shown):,} more" if count > len(shown) else ""
    return (", ".join(shown) or "none") + more


def _text(value: str | float) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,}" if isinstance(value, int) else str(value)


def short(item: Any) -> str:
    text = spelled(item)
    return text if len(text) <= LONGEST_ITEM else text[: LONGEST_ITEM - 3] + "..."


def spelled(item: Any) -> str:
    """`repr`, which by itself refuses an integer of thousands of digits, even inside a list."""
    if isinstance(item, int) and abs(item) >= 10**LONGEST_ITEM:
        return f"({item.bit_length():,} bits)"
    try:
        return repr(item)
    except ValueError:
        return f"(a {type(item).__name__} with thousands of digits)"
