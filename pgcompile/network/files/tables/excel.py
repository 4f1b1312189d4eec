"""The cells of an Excel workbook, as the text that they show."""

import io
import re
import warnings
import zipfile
from decimal import Decimal
from operator import eq, ge, gt, le, lt, ne
from typing import Any, TypeAlias

from pgcompile._base.text import check_size, warn
from pgcompile.errors import FormatError, PGCompileError
from pgcompile.network.files.cells import cell_text

_ZIP = b"PK\x03\x04"
_OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
# The text in a number format, where a % sign does not scale the value.
_FORMAT_TEXT = re.compile(r'"[^"]*"|\\.')
_SECTION = re.compile(rf"((?:{_FORMAT_TEXT.pattern}|[^;])*+);")
_CONDITION = re.compile(r"\[(<[=>]?|>=?|=) *(-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\]")
_HOLDS = {"<": lt, "<=": le, "<>": ne, ">": gt, ">=": ge, "=": eq}
# A formula without its result, as libraries write it. One that gave empty text has t="str".
_UNCALCULATED = re.compile(
    rb'<c (?![^<>]*t="str")[^<>]*+><f[ >][^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)

Sheet: TypeAlias = tuple[str, list[tuple[int, list[str]]]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OR_ENCRYPTED))


def read_sheets(content: bytes, sheet: str | int | None, limit: int) -> list[Sheet]:
    """The name and the numbered rows of the given sheet, or else of each visible one."""
    if content.startswith(_OLD_OR_ENCRYPTED):
        raise FormatError("this is an old .xls or an encrypted workbook: save it as .xlsx or CSV")
    try:
        _check_archive(content, limit)
        import openpyxl

        with warnings.catch_warnings():
            # These concern styles and extensions, never values.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return [(each.title, _rows(each, limit)) for each in _chosen(book.worksheets, sheet)]
    except ImportError:
        raise FormatError(
            "reading Excel needs openpyxl: run `pip install openpyxl`, or save the sheet as CSV"
        ) from None
    except (PGCompileError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part happens to raise.
        raise FormatError(f"the workbook is damaged: {error}") from error


def _check_archive(content: bytes, limit: int) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than a part declares.
        check_size(sum(part.file_size for part in archive.infolist()), limit)
        if "xl/workbook.xml" not in archive.namelist():
            raise FormatError(
                "this zip archive is not an .xlsx workbook: unpack it, or save it as .xlsx or CSV"
            )
        parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        if any(_UNCALCULATED.search(archive.read(name)) for name in parts):
            warn(
                "some formulas were never calculated, and are read as empty cells: open the "
                "workbook in a spreadsheet and save it"
            )


def _chosen(worksheets: list[Any], sheet: str | int | None) -> list[Any]:
    if sheet is None:
        return [worksheet for worksheet in worksheets if worksheet.sheet_state == "visible"]
    for position, worksheet in enumerate(worksheets):
        if sheet in (position, worksheet.title):
            return [worksheet]
    names = ", ".join(repr(worksheet.title) for worksheet in worksheets)
    raise FormatError(f"there is no sheet {sheet!r}: the sheets are {names}")


def _rows(worksheet: Any, limit: int) -> list[tuple[int, list[str]]]:
    # Some programs store a wrong extent, which would cut the table short.
    worksheet.reset_dimensions()
    rows, area = [], 0
    for number, cells in enumerate(worksheet.iter_rows(), 1):
        # Blank cells take no room in the file, but they do here.
        area += len(cells) + 1
        if area > limit // 16:
            raise FormatError(f"the sheet is larger than the size limit of {limit // 16:,} cells")
        if cells:
            rows.append((number, list(map(_shown, cells))))
    return rows


def _shown(cell: Any) -> str:
    text = cell_text(cell.value)
    if type(cell.value) not in (int, float):
        return text
    style = cell.number_format
    if ";" in style:
        style = _section(style, cell.value)
    if "%" in _FORMAT_TEXT.sub("", style):
        sign, digits, exponent = Decimal(text).as_tuple()
        return f"{Decimal((sign, digits, int(exponent) + 2)):f}%"
    if "%" in style:
        return text + "%"
    return text.zfill(len(style)) if set(style) == {"0"} and text.isdigit() else text


def _section(style: str, value: float) -> str:
    """The part of a number format that shows `value`.

    Without conditions such as `[=0]`, the later parts are for negative numbers, zero and text.
    Their values read the same in any part.
    """
    for section in _SECTION.findall(style + ";"):
        condition = _CONDITION.search(_FORMAT_TEXT.sub("", section))
        if not condition or _HOLDS[condition[1]](value, float(condition[2])):
            return section
    return "General"
