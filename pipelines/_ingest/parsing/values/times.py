"""A column of times as the clock on the wall showed them, in microseconds since 1970."""

from functools import partial

import numpy as np

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.arrays import Ints, Mask, Texts
from pipelines._ingest.parsing.doubts import Choice, UnreadableError
from pipelines._ingest.parsing.format_votes import FormatVotes, Votes
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.parsing.values.digit_patterns import Group, groups_of
from pipelines._ingest.parsing.values.time_patterns import TimeForm, time_form

SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR
NO_OFFSET = np.iinfo(np.int32).min
_FIRST_YEAR, _LAST_YEAR = 1900, 2200
_MONTH_STARTS = (
    np.arange(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR + 1}-02", dtype="datetime64[M]")
    .astype("datetime64[D]")
    .astype(np.int64)
)
_EXCEL_1970 = 25569


class Times:
    def __init__(self, count: int) -> None:
        self.day: Ints = np.zeros(count, np.int64)
        """Midnight."""
        self.clock: Ints = np.zeros(count, np.int64)
        self.offset_s: Ints = np.full(count, NO_OFFSET, np.int32)
        self.has_day: Mask = np.zeros(count, bool)
        self.has_clock: Mask = np.zeros(count, bool)
        self.is_empty: Mask = np.zeros(count, bool)

    def on_days(self, days: "Times") -> "Times":
        """Put these times of day on the days of another column, where they lack their own."""
        joined = Times(len(self.day))
        joined.day = np.where(self.has_day, self.day, days.day)
        joined.clock = np.where(self.is_empty, days.clock, self.clock)
        joined.offset_s = np.where(self.is_empty, days.offset_s, self.offset_s)
        joined.has_day = self.has_day | (days.has_day & (self.has_clock | self.is_empty))
        joined.has_clock = self.has_clock | (self.is_empty & days.has_clock)
        joined.is_empty = self.is_empty & days.is_empty
        return joined


def parse_times(
    column: Texts, label: str, context: ReadingContext, format_votes: FormatVotes
) -> Times:
    groups = [(group, time_form(group.shape)) for group in groups_of(column)]
    order = _date_order(groups, label, context, format_votes)
    kinds = Votes(form.kind for _, form in groups)
    # Among days, a month is a heading or a subtotal.
    months = format_votes.decide(("months", label), kinds, lambda votes: not votes["day"], False)
    has_fractions = any(form.kind == "count" and "fraction" in form.places for _, form in groups)
    times = Times(len(column))
    for group, form in groups:
        if form.kind == "empty":
            times.is_empty[group.rows] = True
        elif form.kind in ("count", "share of a day"):
            _read_count(group, form, times, has_fractions)
        elif form.kind in ("day", "clock") or (
            form.kind == "month" and months and context.vocabulary.takes_months
        ):
            _read_written(group, form, times, order)
    if (stated := context.format.date_cells) != "as-stored":
        _check_date_cells(groups, times, label, stated, format_votes)
    return times


def _date_order(
    groups: list[tuple[Group, TimeForm]],
    label: str,
    context: ReadingContext,
    format_votes: FormatVotes,
) -> str:
    if context.format.date_order:
        return context.format.date_order
    votes, example = Votes(), ""
    for group, form in groups:
        if "first" not in form.places:
            continue
        if form.mark == "." and not form.half:
            votes["dotted"] += len(group)
            continue
        first, second = group.number(form.places["first"]), group.number(form.places["second"])
        unclear = (first <= 12) & (second <= 12) & (first != second)
        votes["dmy"] += int(((first > 12) & (first <= 31) & (second <= 12)).sum())
        votes["mdy"] += int(((second > 12) & (second <= 31) & (first <= 12)).sum())
        votes["unclear"] += int(unclear.sum())
        votes["twelve hours"] += bool(form.half)
        votes["year first?"] += form.mark == "-" and len(form.places["year"]) == 2
        row = np.arange(len(group.column))[group.rows][unclear.argmax()]
        example = example or group.column[int(row)].as_py().strip()
    if not votes:
        return "dmy"
    rule = partial(_order, label, context.timezone, example)
    return format_votes.decide(("date order", label), votes, rule, "dmy")


def _order(label: str, timezone: str, example: str, votes: Votes) -> str:
    day_first, month_first = votes["dmy"] + votes["dotted"], votes["mdy"]
    if not votes["year first?"]:
        if day_first > 3 * month_first:
            return "dmy"
        # One slip among many unclear days must not turn them all round.
        if month_first > 3 * day_first and (
            votes["twelve hours"] or month_first > 1 or votes["unclear"] < 6
        ):
            return "mdy"
        is_american = timezone.startswith(("America/", "US/")) or votes["twelve hours"]
        if not (is_american or month_first) or not votes["unclear"]:
            return "dmy"
    orders = ("dmy", "mdy", "ymd") if votes["year first?"] else ("dmy", "mdy")
    choices = [Choice(Text(f"reading.as-{order}"), {"date_order": order}) for order in orders]
    raise UnreadableError("which-date-order", choices=choices, column=label, value=example)


def _check_date_cells(
    groups: list[tuple[Group, TimeForm]],
    times: Times,
    label: str,
    stated: str | None,
    format_votes: FormatVotes,
) -> None:
    """Ask about, or undo, a spreadsheet's swap of day and month.

    A spreadsheet that expects the other order makes date cells of the days up to the 12th, with
    day and month swapped, and leaves the later days as text.
    """
    cells = [(g, form) for g, form in groups if form.kind == "day" and "month" in form.places]
    written = [(g, form) for g, form in groups if "first" in form.places]
    if not (cells and (written or stated)):
        return
    swapped, votes = times.day.copy(), Votes()
    for group, form in cells:
        year, month, day = (group.number(form.places[part]) for part in ("year", "month", "day"))
        midnight, exists = _midnight(year, day, month)
        swapped[group.rows] = np.where(exists, midnight, times.day[group.rows])
        votes["against"] += int((~exists).sum())
    if stated:
        times.day = swapped
        return
    for group, form in written:
        first, second = group.number(form.places["first"]), group.number(form.places["second"])
        votes["against"] += int(((first <= 12) & (second <= 12)).sum())
    for name, days in (("as stored", times.day), ("swapped", swapped)):
        votes[name] = int(np.abs(np.diff(days[times.has_day])).sum() // DAY)

    def rule(count: Votes) -> bool:
        # The votes are the days that lie between neighbouring rows: fewer means better order.
        if not count["against"] and count["swapped"] < count["as stored"]:
            choices = [
                Choice(Text(f"reading.as-cells-{way}"), {"date_cells": way})
                for way in ("swapped", "as-stored")
            ]
            raise UnreadableError("swapped-dates", choices=choices, column=label)
        return False

    format_votes.decide(("date cells", label), votes, rule, False)


def _read_written(group: Group, form: TimeForm, times: Times, order: str) -> None:
    part = {name: group.number(places) for name, places in form.places.items()}
    is_sound = np.ones(len(group), bool)
    if "h" in part:
        times.clock[group.rows], is_sound = _clock(group, form, part)
        times.has_clock[group.rows] = is_sound
    if form.zone_hours is not None:
        minutes = (form.zone_hours + part.get("zone_h", 0)) * 60 + part.get("zone_min", 0)
        times.offset_s[group.rows] = form.zone_sign * 60 * minutes
        is_sound = is_sound & (minutes <= 14 * 60)
    if form.kind == "clock":
        return
    year = part["year"]
    month = part.get("month", np.full(len(group), form.month))
    day = part.get("day", np.ones(len(group), np.int32))
    if "first" in part:
        first, second = part["first"], part["second"]
        day, month = (second, first) if order == "mdy" else (first, second)
        if order == "ymd" and len(form.places["year"]) == 2:
            year, day = day, year
    if len(form.places["year"]) == 2:
        year = year + np.where(year < 70, 2000, 1900)
    times.day[group.rows], exists = _midnight(year, month, day)
    times.has_day[group.rows] = is_sound & exists & (year > _FIRST_YEAR)
    # A bare time of day comes out of a spreadsheet on its day zero; any other bad day spoils it.
    times.has_clock[group.rows] &= exists | (year == _FIRST_YEAR - 1)


def _clock(group: Group, form: TimeForm, part: dict[str, Ints]) -> tuple[Ints, Mask]:
    hour, minute, second = part["h"], part.get("min", 0), part.get("s", 0)
    is_sound = np.asarray((minute < 60) & (second < 60))
    if form.half:
        is_sound = is_sound & (hour <= 12)
        hour = hour % 12 + (12 if form.half == "p" else 0)
    clock = (hour * 3600 + minute * 60 + second).astype(np.int64) * SECOND
    if fraction := form.places.get("fraction", ())[:6]:
        clock += group.number(fraction) * 10 ** (6 - len(fraction))
    return clock, is_sound & (clock <= DAY)


def _midnight(year: Ints, month: Ints, day: Ints) -> tuple[Ints, Mask]:
    exists = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12)
    at = (((year - _FIRST_YEAR) * 12 + month - 1) * exists).astype(np.intp)
    days = _MONTH_STARTS[at] + (day - 1)
    return days * DAY, exists & (day >= 1) & (days < _MONTH_STARTS[1:][at])


def _read_count(group: Group, form: TimeForm, times: Times, has_fractions: bool) -> None:
    """Read Excel's days, WinCC's millionths of them, or seconds or milliseconds since 1970."""
    whole, digits = group.number(form.places["whole"]), len(form.places["whole"])
    fraction = form.places.get("fraction", ())[:12]
    count = whole + group.number(fraction) / 10 ** len(fraction)
    if digits == 1:
        times.clock[group.rows] = np.round(count * 86400) * SECOND
        times.has_clock[group.rows] = count <= 1
        return
    if digits in (5, 11):
        days = count / (1e6 if digits == 11 else 1) - _EXCEL_1970
        moment = np.round(days * 86400).astype(np.int64) * SECOND
    else:
        moment = np.round(count * (1 if digits == 13 else 1000)).astype(np.int64) * 1000
        times.offset_s[group.rows] = 0
    is_sound = (moment > 20 * 365 * DAY) & (moment < 100 * 365 * DAY)
    if digits == 10:
        # 2023070114 is an hour of 2023; as seconds it would lie in 2034.
        midnight, exists = _midnight(whole // 10**6, whole // 10**4 % 100, whole // 100 % 100)
        is_hour = exists & (whole % 100 <= 24) & (whole >= 1990 * 10**6)
        moment = np.where(is_hour, midnight + whole % 100 * HOUR, moment)
        times.offset_s[group.rows] = np.where(is_hour, NO_OFFSET, 0)
    times.day[group.rows], times.clock[group.rows] = moment - moment % DAY, moment % DAY
    times.has_day[group.rows] = is_sound
    times.has_clock[group.rows] = is_sound & (digits != 5 or has_fractions)
