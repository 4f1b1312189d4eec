"""What people call the columns of an edge table, and the attributes of an edge."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from pgcompile._base.text import quoted, warn

_NODE = "(?:node|bus|vertex|station|substation|site|junction|id|name|label)"
_END_NAMES = [
    (re.compile(f"{_NODE}*(?:{source}){_NODE}*"), re.compile(f"{_NODE}*(?:{target}){_NODE}*"))
    for source, target in [
        ("source", "target"),
        ("from", "to"),
        ("source|src|from|origin", "target|tgt|to|destination|dest|dst|sink"),
        ("u", "v"),
        ("start|begin", "end"),
        ("tail", "head"),
        ("fbus", "tbus"),
        ("bus0", "bus1"),
        (f"(?:{_NODE}|end|endpoint)[1ai]|aend", f"(?:{_NODE}|end|endpoint)[2bj]|[bz]end"),
    ]
]

_CHANCE = "probability|probabilities|proba|prob|pr|p|chance|likelihood"
_FILLER = "of|edge|link|line|arc|branch|in|percentage|percent|pct"
_WORKING = "reliability|availability|avail|uptime"
_FAILING = "unreliability|unavailability|unavail|failure|failing|fails|fail|q"
# These say which way a probability goes, but alone they may as well be a flag or a duration.
_UP = "working|works|work|success|survival|operating|operation|up"
_DOWN = "outage|down|loss|fault|f"
_WORD = re.compile(
    f"(?P<failing>{_FAILING})|(?P<working>{_WORKING})|(?P<up>{_UP})|(?P<down>{_DOWN})"
    f"|{_FILLER}|(?P<chance>{_CHANCE})"
)
# Asset managers' "probability of failure".
_POF = re.compile("(?<![a-z])pof(?![a-z])", re.IGNORECASE)
# Signs for "not", and a bar over a letter.
_NEGATION = re.compile("[!~\xac\u0304\u0305]")
_FAILURE_TITLE = re.compile(
    r"\bun(?:reliab|availab)ilit|^(?=.*\b(?:fail|outage))(?=.*\b(?:probabilit|probs?\b|chance))"
)
# A count in time. A loss rate or a success rate is a share.
_RATE = re.compile(r"(?!.*(loss|error|drop|success)).*(rates?\b|freq|lambda|\u03bb|(per|/) ?[yah])")


def squeezed(name: Any) -> str:
    """A name without its letter case, blanks and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(name)[:200])).casefold()


def end_columns(names: Sequence[str]) -> tuple[list[int], list[int]]:
    """The columns named as a source and as a target, by the most usual names that have both."""
    keys = list(map(squeezed, names))
    for patterns in _END_NAMES:
        sources, targets = (
            [column for column, key in enumerate(keys) if pattern.fullmatch(key)]
            for pattern in patterns
        )
        if sources and targets:
            return sources, targets
    return [], []


def means_failure(name: Any) -> bool | None:
    """Whether `name` is the probability of failing or that of working. None if it is neither.

    Every word must be known: a failure *rate* or a *cost* of failure is no probability.
    """
    kinds = _kinds_of_words(name)
    if not kinds & {"chance", "working", "failing"}:
        return None
    fails, works = kinds & {"failing", "down"}, kinds & {"working", "up"}
    return None if fails and works else bool(fails)


def says_which_way(name: Any) -> bool:
    """`reliability` and `q` do. A bare `p` is taken to be of working, but does not say so."""
    return bool(_kinds_of_words(name) - {"chance", None})


def speaks_of_failure(title: str) -> bool:
    """Whether free text announces probabilities of failing."""
    words = re.sub(r"[\W_]+", " ", title[:1000]).casefold()
    return bool(means_failure(title) or _FAILURE_TITLE.search(words))


def _kinds_of_words(name: Any) -> set[str | None]:
    """The groups of `_WORD` that make up `name`, or none if some part of it is unknown."""
    text = unicodedata.normalize("NFKD", str(name)[:200])
    key = squeezed(_POF.sub("failure", text).replace("%", "percent"))
    # `prof` and `pin` are other words, and not "pr of" and "p in".
    if _NEGATION.search(text) or key.endswith(("of", "in")):
        return set()
    kinds, position = set(), 0
    while position < len(key):
        word = _WORD.match(key, position)
        if word is None:
            return set()
        kinds.add(word.lastgroup)
        position = word.end()
    return kinds


def means_percent(name: Any) -> bool:
    return "%" in str(name) or re.search("percent|pct", squeezed(name)) is not None


def may_be_rate(name: Any) -> bool:
    return _RATE.match(str(name)[:200].lower().replace("_", " ")) is not None


def warn_of_twins(names: Iterable[str], kind: str, shortest: int) -> None:
    """A name that was typed in two ways splits a node or a scenario in two."""
    spellings: dict[str, str] = {}
    for name in names:
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
        if len(key) >= shortest and spellings.setdefault(key, name) != name:
            warn(f"{quoted(spellings[key])} and {quoted(name)} were read as two {kind}")
            return
