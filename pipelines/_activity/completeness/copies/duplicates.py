"""Find events that are counted twice: copied files, sums beside their rows, and repeated blocks."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from statistics import fmean
from typing import NamedTuple

from pipelines._activity.completeness.copies.row_pairs import Event, pair_up
from pipelines._activity.completeness.series import DayAmount, LogSeries, is_month_edge
from pipelines._activity.completeness.wording import listed, table_name
from pipelines._activity.model.completeness import Key
from pipelines._core.database import Database, Row
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._settings.model.formats import format_for
from pipelines._settings.model.site import Site

_QUERIES = "activity/completeness"
_SUM_TOLERANCE = 0.03
# The period that a sum stands for, and whether a day can be such a sum's date.
_SUM_PERIODS: tuple[tuple[Callable[[date], object], Callable[[date], bool]], ...] = (
    (lambda day: day.month, lambda day: True),
    (lambda day: day, lambda day: True),
    (lambda day: day.isocalendar()[:2], lambda day: day.weekday() in (0, 4, 6)),
    (lambda day: (day.month - 1) // 3, is_month_edge),
    (lambda day: day.year, is_month_edge),
)


class Copy(NamedTuple):
    """A row, or a day's rows, that would not count without the accident."""

    series: Key
    day: date
    amount: float
    sheet: str | None
    line: int


@dataclass(frozen=True)
class Duplicates:
    file: str
    other_files: tuple[str, ...]
    text: Text
    copies: list[Copy]


def find_duplicates(
    db: Database, site: Site, period: Period, series: Mapping[Key, LogSeries]
) -> list[Duplicates]:
    """Return one entry for each file that repeats others or itself."""
    db.define("year_events", f"{_QUERIES}/year_events", **vars(period))
    found: dict[str, Duplicates] = {}
    for each in (
        *_copied_tables(db, site, period),
        *_repeats(db, "repeated_rows"),
        *_repeats(db, "chattering_openings"),
        *_sums(site, series),
    ):
        if (known := found.setdefault(each.file, each)) is not each:
            rows = {(copy.series, copy.sheet, copy.line) for copy in known.copies}
            known.copies.extend(c for c in each.copies if (c.series, c.sheet, c.line) not in rows)
    return list(found.values())


def _copied_tables(db: Database, site: Site, period: Period) -> Iterator[Duplicates]:
    pairs = [
        pair
        for pair in db.rows(f"{_QUERIES}/select_overlapping_tables", year=period.year)
        if _series_name(site, pair["file"]) == _series_name(site, pair["other_file"])
    ]
    files = sorted({pair[key] for pair in pairs for key in ("file", "other_file")})
    events: dict[tuple[str, str | None], list[Event]] = defaultdict(list)
    for row in db.rows(f"{_QUERIES}/select_table_events", files=files) if files else ():
        events[row["file"], row["sheet"]].append(Event(*(row[name] for name in Event._fields)))
    for pair in pairs:
        tables = [(pair["file"], pair["sheet"]), (pair["other_file"], pair["other_sheet"])]
        # The finding goes to the table with fewer or coarser rows, which is the likelier copy.
        copy, original = sorted(tables, key=lambda table: _detail(events[table], table[0]))
        if copy[0] == original[0] and not _is_distinctive(events[copy]):
            continue
        if pairing := pair_up(events[original], events[copy], pair["merged_rows"]):
            text = Text(
                "completeness.copy",
                file=table_name(*copy),
                other=table_name(*original),
                count=len(pairing.copies),
                first=pairing.copies[0].day,
                last=pairing.copies[-1].day,
                but=Text(f"completeness.but_{pairing.kind}", hours=abs(pairing.shift_s) / 3600),
            )
            # Runs that overlap are merged, so a copy adds only what sticks out.
            most_h = (abs(pairing.shift_s) + 60) / 3600
            copies = [
                Copy(e[:2], e.day, min(e.amount, most_h) if e.is_run else e.amount, copy[1], e.line)
                for e in pairing.copies
            ]
            yield Duplicates(copy[0], (original[0],), text, copies)


def _series_name(site: Site, file: str) -> str | None:
    return format_for(file, site.formats).series


def _detail(events: list[Event], file: str) -> tuple[float, ...]:
    """Rank a table by how much it tells: times of day, seconds, digits, rows, then a plain name."""
    marks = [(e.is_timed, bool(e.time_s % 60), len(f"{e.amount:.9g}")) for e in events]
    return *(round(fmean(mark)) for mark in zip(*marks, strict=True)), len(events), -len(file)


def _is_distinctive(events: list[Event]) -> bool:
    """Tell whether equal rows on two sheets are more than equal trucks on one date."""
    return any(e.is_timed for e in events) or len({e.amount for e in events}) > len(events) / 2 > 1


def _repeats(db: Database, kind: str) -> Iterator[Duplicates]:
    """Yield each file in which the query of that kind finds rows that repeat others."""
    by_file: dict[str, list[Row]] = defaultdict(list)
    for row in db.rows(f"{_QUERIES}/select_{kind}"):
        by_file[row["file"]].append(row)
    for file, rows in by_file.items():
        copies = [
            Copy((r["subject"], r["direction"]), r["day"], r["amount"], r["sheet"], r["line"])
            for r in rows
        ]
        days = [copy.day for copy in copies]
        text = Text(f"completeness.{kind}", count=len(rows), first=min(days), last=max(days))
        yield Duplicates(file, (), text, copies)


def _sums(site: Site, series: Mapping[Key, LogSeries]) -> Iterator[Duplicates]:
    """Yield each file whose rows are the sums of other files' rows, by day, week or longer."""
    shared: dict[str, list[LogSeries]] = defaultdict(list)
    for each in series.values():
        if len(files := {entry.file for entry in each.entries}) > 1 and each.source != "stacks":
            for file in sorted(files):
                shared[file].append(each)
    names = {file: _series_name(site, file) for file in shared}
    for file, members in sorted(shared.items()):
        own = [(s, e) for s in members for e in s.entries if e.file == file and e.amount]
        if not own or any(entry.is_timed and s.source != "vru" for s, entry in own):
            continue
        others = [
            (s, e)
            for s in members
            for e in s.entries
            if e.file != file and e.amount and names[e.file] == names[file]
        ]
        found = (_sums_by(file, own, others, *period) for period in _SUM_PERIODS)
        yield from list(filter(None, found))[:1]


_Entries = list[tuple[LogSeries, DayAmount]]


def _sums_by(
    file: str,
    own: _Entries,
    others: _Entries,
    period_of: Callable[[date], object],
    can_date_a_sum: Callable[[date], bool],
) -> Duplicates | None:
    keys = [(series, period_of(entry.day)) for series, entry in own]
    if max(Counter(keys).values()) > 1 or not all(can_date_a_sum(e.day) for _, e in own):
        return None
    parts: dict[tuple[LogSeries, object], list[DayAmount]] = defaultdict(list)
    for series, entry in others:
        parts[series, period_of(entry.day)].append(entry)
    compared = [(s, e, parts[key]) for (s, e), key in zip(own, keys, strict=True) if parts[key]]
    equal = [
        (series, entry, rows)
        for series, entry, rows in compared
        if abs(sum(row.amount for row in rows) / entry.amount - 1) <= _SUM_TOLERANCE
    ]
    summed_rows = sum(row.row_count for *_, rows in equal for row in rows)
    if not equal or 2 * len(equal) < len(compared) or summed_rows < 1.5 * len(equal):
        return None
    files = tuple(dict.fromkeys(row.file for *_, rows in equal for row in rows))
    text = Text("completeness.sums", file=file, others=listed(files), count=len(equal))
    copies = [Copy(s.key, e.day, e.amount, e.sheet, e.line) for s, e, _ in compared]
    return Duplicates(file, files, text, copies)
