"""Find movements and loads whose size does not suit their tank or carrier, as after a unit slip."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from math import isclose
from statistics import median

from pipelines._activity.completeness.series import DayAmount, LogSeries
from pipelines._activity.completeness.wording import common_subject, equipment
from pipelines._activity.model.completeness import Key
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._settings.model.site import Site

_UNIT_FACTOR = 1000
# A day's movements in tank volumes; a small day tank may be turned over more often.
_MOST_TURNOVERS_A_DAY, _MOST_MEAN_TURNOVERS_A_DAY, ALWAYS_POSSIBLE_M3_DAY = 5, 1.5, 1000
# A tank can be filled and drawn from at once, so one movement may be somewhat larger than it.
_LARGEST_MOVEMENT_SHARE = 1.5
# Less than a truck into a tank, or than a small compartment out of it.
_SMALLEST_M3 = {"in": 15, "out": 1}
_SMALLEST_DAY_SHARE = 0.0015
_FEWEST_SMALL_ROWS = 3
_LEVEL_SHIFT = 200
# A rack that loads less than a truck in its usual month.
_FEWEST_SUMS, SMALLEST_SUM_M3 = 6, 15
# A rack whose usual row is one truck has no row of several.
_LARGEST_TRUCK_M3, _SEVERAL_TRUCKS_M3 = 60, 100
# By carrier: the smallest usual row, the largest, and the most that a rack loads a day, in m³.
LOADS_M3 = {
    "road": (0.5, 2500, 6000),
    "rail": (1, 10_000, 15_000),
    "barge": (5, 30_000, 40_000),
    "ship": (50, 600_000, 600_000),
}


@dataclass(frozen=True)
class OddSizes:
    """The days of one file whose amounts are too large or too small."""

    file: str
    kind: str
    """``too_large`` or ``too_small`` for a unit slip; ``oversized`` for single rows."""
    entries: list[tuple[LogSeries, DayAmount]]


def odd_sizes(series: Mapping[Key, LogSeries], site: Site) -> list[OddSizes]:
    """Return one entry for each file and kind of oddity."""
    carriers = {f"rack/{rack.id}": rack.carrier for rack in site.racks}
    found: dict[tuple[str, str], list[tuple[LogSeries, DayAmount]]] = defaultdict(list)
    for each in series.values():
        if each.source in ("throughput", "loading"):
            for kind, entry in _judged(each, carriers.get(each.subject)):
                found[entry.file, kind].append((each, entry))
    for (file, kind), entries in list(found.items()):
        if kind != "oversized" and file.startswith("throughput/"):
            found[file, kind] = _with_the_rest(file, entries, series)
            found.pop((file, "oversized"), None)
    return [OddSizes(*key, entries) for key, entries in sorted(found.items())]


def _judged(series: LogSeries, carrier: str | None) -> Iterator[tuple[str, DayAmount]]:
    """Judge each file's entries as a whole; else month by month, as an export may change."""
    by_file: dict[str, list[DayAmount]] = defaultdict(list)
    for entry in series.entries:
        if entry.largest:
            by_file[entry.file].append(entry)
    for entries in by_file.values():
        days_each = len(series.in_service or series.amounts) / len(series.amounts)
        if kind := _slip(series, carrier, entries, days_each):
            yield from ((kind, entry) for entry in entries)
            continue
        if carrier:
            yield from _odd_loads(series, carrier, entries)
            continue
        usual_m3 = sorted(entry.typical for entry in entries)[-1 - len(entries) // 10]
        for month in {entry.day.month for entry in entries}:
            own = [entry for entry in entries if entry.day.month == month]
            is_sum = month in series.summed_months and _is_by_sums(series)
            kind = _slip(series, carrier, own, days_each) if len(own) > 1 or is_sum else None
            if kind == "too_large" or _has_shrunk(own, usual_m3, is_sum=is_sum):
                yield from ((kind or "too_small", entry) for entry in own)
            else:
                yield from (("oversized", e) for e in own if _is_oversized(series, e))


def _slip(
    series: LogSeries, carrier: str | None, entries: list[DayAmount], days_each: float
) -> str | None:
    row_m3, day_m3 = (
        median(abs(getattr(e, name)) for e in entries) for name in ("typical", "amount")
    )
    is_timed = any(entry.is_timed for entry in entries)
    has_enough = sum(entry.row_count for entry in entries) >= _FEWEST_SMALL_ROWS
    if carrier:
        smallest_m3, largest_m3, most_m3_day = LOADS_M3[carrier]
        too_large = row_m3 > largest_m3 if is_timed else day_m3 / days_each > most_m3_day
        too_small = day_m3 < SMALLEST_SUM_M3 if _is_by_sums(series) else row_m3 < smallest_m3
    else:
        # A row without a time of day may be the sum of all the days since the last one.
        turnovers = _MOST_TURNOVERS_A_DAY if is_timed else _MOST_MEAN_TURNOVERS_A_DAY * days_each
        too_large = day_m3 > max(turnovers * series.capacity_m3, ALWAYS_POSSIBLE_M3_DAY)
        too_small = (
            row_m3 < _SMALLEST_M3[series.direction]
            and day_m3 < _SMALLEST_DAY_SHARE * series.capacity_m3
        )
    return "too_large" if too_large else "too_small" if too_small and has_enough else None


def _is_by_sums(series: LogSeries) -> bool:
    return len(series.summed_months) >= _FEWEST_SUMS


def _has_shrunk(month: list[DayAmount], usual_m3: float, *, is_sum: bool) -> bool:
    """Tell whether a month's rows are both tiny and far below the file's others."""
    row_m3 = median(entry.typical for entry in month)
    is_telling = is_sum or sum(entry.row_count for entry in month) > 1
    return is_telling and row_m3 < min(_SMALLEST_M3["in"], usual_m3 / _LEVEL_SHIFT)


def _odd_loads(
    series: LogSeries, carrier: str, entries: list[DayAmount]
) -> Iterator[tuple[str, DayAmount]]:
    """Yield the days whose loads differ from the carrier's, or from the file's own usual ones."""
    smallest_m3, largest_m3, _ = LOADS_M3[carrier]
    usual_m3 = median(entry.typical for entry in entries)
    is_by_load = median(entry.is_timed for entry in entries) > 0
    if carrier == "road" and is_by_load and usual_m3 <= _LARGEST_TRUCK_M3:
        largest_m3 = _SEVERAL_TRUCKS_M3
    tiny = [e for e in entries if e.typical < min(smallest_m3, usual_m3 / _LEVEL_SHIFT)]
    if _is_by_sums(series):
        tiny = [e for e in entries if e.amount < min(SMALLEST_SUM_M3, usual_m3 / _LEVEL_SHIFT)]
    if _is_by_sums(series) or sum(entry.row_count for entry in tiny) >= _FEWEST_SMALL_ROWS:
        yield from (("too_small", entry) for entry in tiny)
    for entry in entries:
        if entry.typical > _LEVEL_SHIFT * usual_m3 and entry.typical > largest_m3:
            yield "too_large", entry
        elif (is_by_load and entry.largest > largest_m3) or _is_grand_total(series, entry):
            yield "oversized", entry


def _is_oversized(series: LogSeries, entry: DayAmount) -> bool:
    # Among many days, a row without a time of day is no sum of months either.
    is_single = entry.is_timed or len(series.amounts) > 60
    is_large = entry.largest > _LARGEST_MOVEMENT_SHARE * series.capacity_m3
    return (is_single and is_large) or _is_grand_total(series, entry)


def _is_grand_total(series: LogSeries, entry: DayAmount) -> bool:
    return len(series.amounts) > 5 and isclose(2 * entry.largest, series.total, rel_tol=0.001)


def _with_the_rest(
    file: str, entries: list[tuple[LogSeries, DayAmount]], series: Mapping[Key, LogSeries]
) -> list[tuple[LogSeries, DayAmount]]:
    """Add the other direction of the same tanks and months: a file's column has one unit."""
    months = {(each.subject, entry.day.month) for each, entry in entries}
    return [
        (each, entry)
        for each in series.values()
        for entry in each.entries
        if entry.file == file and (each.subject, entry.day.month) in months
    ]


def size_finding(odd: OddSizes, year: int) -> Finding:
    members = list(dict.fromkeys(each for each, _ in odd.entries))
    series, example = max(odd.entries, key=lambda pair: pair[1].largest)
    text = Text(
        f"completeness.{odd.kind}_{series.source}",
        equipment=equipment(each.subject for each in members),
        days=_span(entry.day for _, entry in odd.entries),
        example=equipment([series.subject]),
        largest_m3=example.largest,
        volume_m3=series.capacity_m3,
    )
    place = (odd.file, example.sheet, example.line)
    is_single = (odd.kind, series.source) == ("oversized", "throughput")
    code = "movement-exceeds-tank" if is_single else "implausible-records"
    finding = Finding(code, "blocking", text, year, *place)
    return replace(finding, subject=common_subject(members))


def size_changes(odd: OddSizes) -> list[tuple[Key, dict[date, float]]]:
    """Return what each day would gain without the odd sizes."""
    return [(each.key, {entry.day: _size_change(odd, entry)}) for each, entry in odd.entries]


def _size_change(odd: OddSizes, entry: DayAmount) -> float:
    if odd.kind == "oversized":
        return -max(entry.largest, entry.typical * (entry.row_count - 1))
    return entry.amount * ((_UNIT_FACTOR if odd.kind == "too_small" else 1 / _UNIT_FACTOR) - 1)


def _span(days: Iterable[date]) -> Text:
    ordered = sorted(days)
    return Text("weather.range", first=ordered[0], last=ordered[-1])
