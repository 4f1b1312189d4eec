"""The library's messages name Python keywords. Here they come to name flags."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from pgcompile.cli.arguments import READ_OPTIONS

# What a message may say, and the flag for it. A column's name or position stays as it is.
FLAGS = {
    **{f"{keyword}=": "--" + name.replace("_", "-") for keyword, name in READ_OPTIONS.items()},
    "probability=False": "--probability P",
    "directed=": "--directed or --undirected",
    "directed=True": "--directed",
    "directed=False": "--undirected",
    "percent=True": "--percent",
    "percent=False": "--no-percent",
    "header=True": "--header",
    "header=False": "--no-header",
    "prior=": "--prior",
    "num_vars": "--variables",
    "reliability_bounds": "`pgcompile bounds`",
    "estimate_reliability": "its --samples",
}
# Quoted text is the user's own, and a keyword with more after it is part of a file's name.
_KEYWORD = re.compile(
    r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
    r"|(?<= )(?P<keyword>[a-z_]+=(?:True|False)?|[a-z]+_[a-z]+)"
    r"(?=(?P<value>['\"]|\d+(?![^ ,]))|[ ,]|$)"
)
_UNDERFLOW = re.compile(r"the (un)?reliability underflowed: .*?(?=\. |$)")


@contextmanager
def ignoring_underflow() -> Iterator[None]:
    """For a quantity that the user did not ask for."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", _UNDERFLOW.pattern)
        yield


def describe_warning(message: str, way_to_logarithm: str) -> str:
    underflow = _UNDERFLOW.match(message)
    return f"{underflow[0]}; {way_to_logarithm}" if underflow else with_flags(message)


def with_flags(message: str) -> str:
    def flag(found: re.Match[str]) -> str:
        if found["keyword"] not in FLAGS:
            return found[0]
        return FLAGS[found["keyword"]] + " " * bool(found["value"])

    return _KEYWORD.sub(flag, message)


def describe(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError) and not error.args:
        return "the system refused to allocate more memory"
    return "; ".join([with_flags(str(error)), *getattr(error, "__notes__", ())])
