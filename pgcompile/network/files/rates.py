"""A failure rate and a repair time: their names, their units, and the availability they give."""

import re
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from pgcompile._base.text import quoted, warn
from pgcompile.errors import FormatError
from pgcompile.network.files.cells import Columns, read_cells, split_number
from pgcompile.network.files.names import squeezed
from pgcompile.system.inputs.weights import HOURS_A_YEAR, as_probability, steady_state

_HOURS = {
    "sec(?:ond)?s?": 1 / 3600,
    "min(?:ute)?s?": 1 / 60,
    "h(?:ours?|rs?)?": 1.0,
    "d(?:ays?)?": 24.0,
    "w(?:ee)?ks?": 168.0,
    "months?": HOURS_A_YEAR / 12,
    "y(?:ears?|rs?)?|a(?:nnum)?": HOURS_A_YEAR,
    "(?:million|1e6)h(?:ours?|rs?)?|fpmh": 1e6,
    "fits?": 1e9,
}
_TIME = "|".join(_HOURS)
_EVENTS = "(?:failure|fault|outage|interruption)s"
_COUNT = f"{_EVENTS}|f|fail|occ|occurrences|events|times|no|1"
# One letter alone is a subscript, as in `lambda_d`, unless it has the exponent -1.
_RATE_UNIT = re.compile(f"(?:in)?(?:(?:{_COUNT})?(?:per|p|a)|(?=..))({_TIME})1?")
_TIME_UNIT = re.compile(f"(?:in)?({_TIME})(?:per(?:failure|fault|outage|repair|occ))?")
_START_OF_UNIT = re.compile(
    rf"[(\[/%]|\b(?:per|km|miles?|(?:hour|dai|month)ly|(?=\w\w)(?:{_TIME}))\b"
)
_OTHER_UNIT = re.compile(
    r"(?i)(\bper |/)[\d ]*(km|mi(le)?|h(our|r)?|day)s?\b|\bin (days|min(utes)?|years|fit)\b"
    r"|(rate|time|mt[bt][fr]|duration).?units?$"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?![\deE])")
_MEAN = "(?:mean|average|avg|annual|perm(?:anent)?|sustained|forced|line|link|branch|edge)*"
# For each of the two quantities, the names of a rate and those of a mean time. The unit follows.
_NAMES = {
    "failure rate": (
        "(?:(?:fail(?:ure)?|fault|out(?:age)?|hazard|interruption)(?:rates?|freq(?:uency)?)|lambda"
        f"|{_EVENTS}(?=per|ayear|y(?:ea)?r)|fit(?:rate)?$)+",
        "(?:mt[bt]f|time(?:to|between)failures?)+",
    ),
    "repair time": (
        "(?:repairrate|mu(?=$|per|1))+",
        "(?:mttr|mdt|meandowntime|timeto(?:repair|restore)|r(?=h(?:ours?|rs?)?$)"
        f"|(?:repair|restoration|outage)(?:times?(?!ec)|(?=(?:{_TIME})$))"
        "|(?:repair|restoration|outage|failure|fault)?durations?(?!ec))+",
    ),
}
FAILURE, REPAIR = _NAMES
# Rates that are all in this range are more likely per hour than per year.
_HOURLY_RATES = 1e-9, 1e-4


class Heading(NamedTuple):
    """What the name of a column says. A rate is one over a mean time."""

    is_rate: bool
    unit: str

    def hours(self) -> float | None:
        """The hours in the unit, or None if it is unknown. The defaults are per year and hours."""
        if not self.unit:
            return HOURS_A_YEAR if self.is_rate else 1.0
        found = (_RATE_UNIT if self.is_rate else _TIME_UNIT).fullmatch(self.unit)
        return found and next(_HOURS[unit] for unit in _HOURS if re.fullmatch(unit, found[1]))


def heading(name: Any, quantity: str) -> Heading | None:
    """None if `name` is no usual name for `quantity`."""
    key = _key(name)
    for is_rate, pattern in zip((True, False), _NAMES[quantity], strict=True):
        if found := re.match(_MEAN + pattern, key):
            return Heading(is_rate, "fit" if re.search("fit(rate)?$", key) else key[found.end() :])
    return None


def find_rates(names: Sequence[Any], failure: int | None, repair: int | None) -> list[int]:
    """The columns of the failure rate and of the repair time, or none if there is no rate."""
    rates = _candidates(names, FAILURE) if failure is None else [failure]
    times = _candidates(names, REPAIR) if repair is None else [repair]
    if repair is not None and not rates:
        raise FormatError("no column is named as a failure rate: pass failure_rate= too")
    # Alone, lambda may as well be a wavelength.
    if not rates or (failure is None and not times and _key(names[rates[0]]).startswith("lambda")):
        return []
    if failure is None and re.fullmatch("forcedoutagerates?(percent)?", _key(names[rates[0]])):
        raise FormatError(
            f"{names[rates[0]]!r} is usually the share of the time that is lost, a probability: "
            f"pass failure={names[rates[0]]!r} if so, or failure_rate= if it counts outages a year"
        )
    if not times:
        raise FormatError(
            f"{names[rates[0]] or rates[0]!r} is no probability, and gives one only with a repair "
            "time: add a column 'repair time (h)', or pass repair_time= to name one, or "
            "probability=False to ignore it"
        )
    for found, quantity in (rates, FAILURE), (times, REPAIR):
        if len(found) > 1:
            option = quantity.replace(" ", "_")
            rivals = " and ".join(repr(names[column]) for column in found[:2])
            raise FormatError(f"{rivals} may both be the {quantity}: pass {option}= to pick one")
    if rates == times:
        raise FormatError("the failure rate and the repair time need a column each")
    return rates + times


def availabilities(table: Columns, columns: list[int]) -> list[float]:
    """The steady state, from the two columns that `find_rates` gave."""
    names, texts = [table.names[at] for at in columns], list(map(table.cells, columns))
    headings = up, down = list(map(_named_heading, names, _NAMES))
    if not (up.unit and down.unit):
        # A title or a column of units may overrule the defaults, so it must not be passed over.
        units = [name for name in map(str, table.names) if "unit" in name.lower()]
        for text in filter(_OTHER_UNIT.search, [*table.titles, *units]):
            raise FormatError(f"{quoted(text)} may state a unit: put it in each column's name")
    up_hours, down_hours = map(_checked_hours, headings, map(repr, names))
    # Two rates, or two mean times, are usually in one unit, so the default may be the wrong one.
    if bool(up.unit) != bool(down.unit) and up.is_rate == down.is_rate:
        in_doubt = up_hours != down_hours
    else:
        in_doubt = down.is_rate and not (down.unit or up.is_rate)
    if in_doubt:
        raise FormatError(f"{names[0]!r} and {names[1]!r} must each have a unit in their name")
    # A decimal comma anywhere in the table makes 1,200 a decimal, and casts doubt on 1.200.
    has_commas = any("," in cell and not _GROUPED.match(cell) for cell in texts[0] + texts[1])
    rates, hours = (
        read_cells(cells, partial(_amount, unit, kind, "." if has_commas else ","), table.place)
        for cells, unit, kind in zip(texts, headings, _NAMES, strict=True)
    )
    least, most = _HOURLY_RATES
    if up == (True, "") and not down.is_rate and least <= max(rates, default=0) < most:
        warn(f"{names[0]!r} is small, but was read as per year: add '(per hour)' or '(per year)'")
    lost = (min(rate * time, sys.float_info.max) for rate, time in zip(rates, hours, strict=True))
    return [as_probability(*steady_state(time)) for time in lost]


def _key(text: Any) -> str:
    """Squeezed, with words for the signs that matter. A lone `s` must not pass for a plural."""
    text = re.sub("(?i)(?<![a-z])s(?![a-z])", "sec", str(text)[:200].replace("/", " per "))
    words = {"\N{GREEK SMALL LETTER LAMDA}": "lambda", "\N{GREEK SMALL LETTER MU}": "mu"}
    return squeezed(text.replace("%", "percent")).translate(str.maketrans(words))


def _candidates(names: Sequence[Any], quantity: str) -> list[int]:
    """Names with an unknown unit count only if there are no others."""
    found = {at: stated for at, name in enumerate(names) if (stated := heading(name, quantity))}
    return [at for at in found if found[at].hours()] or list(found)[:1]


def _named_heading(name: Any, quantity: str) -> Heading:
    """A column that the caller picked may have any name, and still ends in its unit."""
    words = re.sub("(?<=[a-z])(?=[A-Z])|_", " ", str(name)[:200]).lower()
    start = _START_OF_UNIT.search(re.sub(r" ([hds])$", r"(\1", words))
    unit = _key(words[start.start() :]) if start else ""
    return heading(name, quantity) or Heading(quantity == FAILURE, unit)


def _amount(stated: Heading, quantity: str, doubtful_sign: str, cell: str) -> float:
    """Failures a year, or hours of repair. A unit in the cell comes before that of the column."""
    value, unit = split_number(re.sub(r"(?<=\d)\s(?=\d{3})", "", cell))
    if not cell:
        raise FormatError(f"the {quantity} is missing")
    if value is None or not 0 <= value <= sys.float_info.max or unit[:1] in set(".,:-0123456789"):
        raise FormatError(f"{quoted(cell)} is not a number from 0 up")
    if (grouped := _GROUPED.match(cell)) and grouped[1] == doubtful_sign:
        raise FormatError(f"{quoted(cell)} has two readings: leave out any sign between thousands")
    hours = _checked_hours(stated._replace(unit=_key(unit)) if unit else stated, quoted(cell))
    amount = float(value) / hours if stated.is_rate else float(value) * hours
    if stated.is_rate != (quantity == FAILURE):
        if not amount:
            raise FormatError(f"0 gives no {quantity}, which is one over this number")
        amount = 1 / amount
    return min(amount * (HOURS_A_YEAR if quantity == FAILURE else 1), sys.float_info.max)


def _checked_hours(stated: Heading, owner: str) -> float:
    if hours := stated.hours():
        return hours
    if stated.is_rate and re.search("km|kilomet|mi(?![nl])|mile|length", stated.unit):
        raise FormatError(
            f"{owner} is a rate per length: multiply it by each edge's length, in a column "
            "'failures per year'"
        )
    known = (
        "per year, per day, per hour or in FIT" if stated.is_rate else "in h, min, days or years"
    )
    raise FormatError(f"the unit of {owner} is not known: state it {known}")
