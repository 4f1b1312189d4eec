"""The names of the graph formats, and the suffixes that stand for them."""

import os
from typing import Any

from pgcompile._base.text import COMPRESSION_BY_SUFFIX, file_name
from pgcompile.errors import InvalidInput

FORMATS = ("pg", "relnet", "csv", "tsv", "excel", "graphml", "gml", "json")
OTHER_SUFFIXES = {"xlsx": "excel", "xlsm": "excel", "xls": "excel", "xml": "graphml", "tab": "tsv"}


def checked_format(format: Any) -> str:
    known = _format_of_word(format) if isinstance(format, str) else None
    if known is None:
        raise InvalidInput(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    return known


def format_of_name(file: Any) -> str | None:
    stem, suffix = os.path.splitext(file_name(file).lower())
    if suffix in COMPRESSION_BY_SUFFIX:
        suffix = os.path.splitext(stem)[1]
    return _format_of_word(suffix)


def _format_of_word(word: str) -> str | None:
    word = word.lower().lstrip(".")
    return word if word in FORMATS else OTHER_SUFFIXES.get(word)
