"""The ways of writing a day and a time of day, as shapes in which every digit is a 9."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from pipelines._ingest.parsing.files.sheets import TYPED
from pipelines._ingest.parsing.values.digit_patterns import (
    LONGEST_CELL,
    Places,
    places_in,
    shape_of,
)
from pipelines._ingest.sources.vocabulary import common, folded

_ZONE = (
    r"(?: ?\(?(?P<zone>z|utc|gmt|cet|mez|cest|mesz)?"
    r"(?: ?(?P<sign>[-+])(?P<zone_h>99?)(?::?(?P<zone_min>99))?)?\)?)"
)
_CLOCK = (
    r"(?P<h>99?)(?:(?:[:.]| ?h ?)(?P<min>99)(?:[:.](?P<s>99)(?:[.,:](?P<fraction>9+))?)?"
    r"|(?= ?(?:[ap]\.?m|uhr|h)))"
    r" ?(?:(?P<half>[ap])\.?m\.?|uhr|h)?" + _ZONE
)
_PACKED_CLOCK = r"(?P<h>99)(?P<min>99)?(?:(?P<s>99)(?:\.(?P<fraction>9+))?)?" + _ZONE
_WEEKDAY = r"(?:(?P<weekday>[a-z]{2,10})\.?,? )??"
_YEAR = r"(?P<year>9999|99)"
_DAYS = (
    r"(?P<year>9999)(?P<mark>[-/.])(?P<month>99?)(?P=mark)(?P<day>99?)",
    r"(?P<first>99?)(?P<mark>[-/. ]) ?(?P<second>99?)(?P=mark) ?" + _YEAR,
    r"(?P<day>99?)(?:\.|er|st|nd|rd|th|o|°)?[-/ ]?(?P<name>[a-z]{3,9})\.?[-/, ]{0,2}" + _YEAR,
    r"(?P<name>[a-z]{3,9})\.?[-/ ](?P<day>99?)(?:st|nd|rd|th)?,?[-/ ](?P<year>9999)",
    r"(?P<year>9999)[-/ ](?P<name>[a-z]{3,9})[-/ ](?P<day>99?)",
)
_THEN = r"(?:t|,? (?:(?:um|a|at|alle|ore|-|/) )?|[_,:-])"
_PACKED_DAY = r"(?P<year>9999)(?P<month>99)(?P<day>99)"
_PATTERNS = {
    "day": [
        *(f"{_WEEKDAY}{day}(?:{_THEN}{_CLOCK})?" for day in _DAYS),
        f"{_PACKED_DAY}(?:{_THEN}{_CLOCK})?",
        f"{_PACKED_DAY}(?:[t_ -]|(?=(?:9999|999999)$)){_PACKED_CLOCK}",
    ],
    "month": [
        r"(?P<year>9999)[-/](?:(?P<month>99?)|(?P<name>[a-z]{3,9}))",
        r"(?P<month>99?)[-/.](?P<year>9999)",
        r"(?P<name>[a-z]{3,9})\.?[- ](?P<year>9999)",
    ],
    "count": [r"(?P<whole>9{5}|9{9,11}|9{13})(?:[.,](?P<fraction>9+))?"],
    "clock": [_CLOCK, r"(?P<h>99?)(?P<min>99)", r"(?P<h>99)(?P<min>99)(?P<s>99)", r"(?P<h>99?)"],
    "share of a day": [r"(?P<whole>9)[.,](?P<fraction>9+)"],
}
_compiled = cache(re.compile)
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}


@dataclass(frozen=True)
class TimeForm:
    kind: str
    """A key of the patterns, or 'empty', or 'text'."""
    places: dict[str, Places]
    mark: str = ""
    month: int = 0
    half: str = ""
    """'a' or 'p' on a twelve-hour clock."""
    zone_hours: int | None = None
    zone_sign: int = 1


@lru_cache(maxsize=4096)
def time_form(shape: str) -> TimeForm:
    if len(shape) > LONGEST_CELL:
        return TimeForm("text", {})
    text = " ".join(folded(shape).split()).strip("'#")
    if not text:
        return TimeForm("empty", {})
    for kind, patterns in _PATTERNS.items():
        # A stored 0.25 is six o'clock, whereas a typed 0.25 is just past midnight.
        if kind == "clock" and shape.startswith(TYPED):
            continue
        for pattern in patterns:
            if (found := _compiled(pattern).fullmatch(text)) and (form := _form(kind, found)):
                return form
    return TimeForm("text", {})


def is_time(cell: str) -> bool:
    """Whether it has the shape of a day. A bare count does not: it may be any number."""
    return time_kind(cell) in ("day", "month")


def time_kind(cell: str) -> str:
    return time_form(shape_of(cell)).kind


def _form(kind: str, found: re.Match[str]) -> TimeForm | None:
    parts = {name: part for name, part in found.groupdict().items() if part}
    month = common().months.get(parts.get("name", ""), 0)
    if "name" in parts and not month:
        return None
    if "weekday" in parts and not any(d.startswith(parts["weekday"]) for d in common().weekdays):
        return None
    return TimeForm(
        kind,
        places_in(found),
        parts.get("mark", ""),
        month,
        parts.get("half", ""),
        0 if "sign" in parts else _ZONE_HOURS.get(parts.get("zone", "")),
        -1 if parts.get("sign") == "-" else 1,
    )
