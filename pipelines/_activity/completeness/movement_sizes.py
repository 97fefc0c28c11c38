"""Find movements and loads whose size does not suit their tank or carrier, as after a unit slip."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from math import isclose
from statistics import median

from pipelines._activity.completeness.series import SMALL_DAY_SHARE, DayAmount, LogSeries, flows_of
from pipelines._activity.completeness.stock_balance import Balance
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
_FEWEST_SMALL_ROWS = 3
# Gain and loss add up to less, even at a thousand times their size.
_FEWEST_TURNOVERS = 1.5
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
_Entries = list[tuple[LogSeries, DayAmount]]


@dataclass(frozen=True)
class OddSizes:
    """The days of one file whose amounts are too large or too small."""

    file: str
    kind: str
    """``too_large`` or ``too_small`` for a unit slip; ``oversized`` for single rows."""
    entries: _Entries


def odd_sizes(series: Mapping[Key, LogSeries], site: Site) -> list[OddSizes]:
    """Return one entry for each file and kind of oddity."""
    carriers = {f"rack/{rack.id}": rack.carrier for rack in site.racks}
    found: dict[tuple[str, str], _Entries] = defaultdict(list)
    for each in (each for each in series.values() if each.source in ("throughput", "loading")):
        # Tanks that are booked as one take a barge together.
        capacity_m3 = Balance(flows_of(series, each.kept_as)).capacity_m3
        for kind, entry in _judged(each, carriers.get(each.subject), capacity_m3):
            found[entry.file, kind].append((each, entry))
    for (file, kind), entries in list(found.items()):
        if kind == "too_large" and file.startswith("throughput/"):
            found[file, kind] = _with_the_rest(file, entries, series)
            found.pop((file, "oversized"), None)
    for each, entry in _too_small(series):
        found[entry.file, "too_small"].append((each, entry))
    return [OddSizes(*key, entries) for key, entries in sorted(found.items())]


def _judged(
    series: LogSeries, carrier: str | None, capacity_m3: float
) -> Iterator[tuple[str, DayAmount]]:
    """Judge each file's entries as a whole; else month by month, as an export may change."""
    by_file: dict[str, list[DayAmount]] = defaultdict(list)
    for entry in series.entries:
        if entry.largest:
            by_file[entry.file].append(entry)
    for entries in by_file.values():
        days_each = len(series.in_service or series.amounts) / len(series.amounts)
        if carrier:
            yield from _odd_loads(series, carrier, entries, days_each)
        elif _is_too_large(entries, days_each, capacity_m3):
            yield from (("too_large", entry) for entry in entries)
        else:
            for month in {entry.day.month for entry in entries}:
                own = [entry for entry in entries if entry.day.month == month]
                is_sum = month in series.summed_months and _is_by_sums(series)
                if (len(own) > 1 or is_sum) and _is_too_large(own, days_each, capacity_m3):
                    yield from (("too_large", entry) for entry in own)
                else:
                    yield from (
                        ("oversized", e) for e in own if _is_oversized(series, e, capacity_m3)
                    )


def _is_too_large(entries: list[DayAmount], days_each: float, capacity_m3: float) -> bool:
    # A row without a time of day may be the sum of all the days since the last one.
    is_timed = any(entry.is_timed for entry in entries)
    turnovers = _MOST_TURNOVERS_A_DAY if is_timed else _MOST_MEAN_TURNOVERS_A_DAY * days_each
    day_m3 = median(abs(entry.amount) for entry in entries)
    return day_m3 > max(turnovers * capacity_m3, ALWAYS_POSSIBLE_M3_DAY)


def _is_by_sums(series: LogSeries) -> bool:
    return len(series.summed_months) >= _FEWEST_SUMS


def _too_small(series: Mapping[Key, LogSeries]) -> Iterator[tuple[LogSeries, DayAmount]]:
    """Yield the days of tiny rows that are no water draws, VRU returns, or gain and loss.

    Those stand beside large rows of their file or tank, and would not fit the stock in litres.
    """
    small: dict[tuple[str, frozenset[str]], _Entries] = defaultdict(list)
    telling: dict[tuple[str, frozenset[str]], int] = defaultdict(int)
    large_months: dict[object, set[int]] = defaultdict(set)
    for each in (each for each in series.values() if each.source == "throughput" and each.entries):
        usual_m3 = sorted(entry.largest for entry in each.entries)[-1 - len(each.entries) // 10]
        for entry in (e for e in each.entries if e.largest and e.day not in each.idle):
            has_shrunk, key = entry.largest < usual_m3 / _LEVEL_SHIFT, (entry.file, each.logged_as)
            is_little = has_shrunk or abs(entry.amount) < SMALL_DAY_SHARE * each.capacity_m3
            if not (is_little and entry.largest < _SMALLEST_M3["in"]):
                for place in key:
                    large_months[place].add(entry.day.month)
                continue
            small[key].append((each, entry))
            if has_shrunk and entry.day.month in each.summed_months:
                telling[key] += _FEWEST_SMALL_ROWS
            elif has_shrunk or entry.largest < _SMALLEST_M3[each.direction]:
                telling[key] += entry.row_count
    for (file, tanks), own in small.items():
        months = large_months[file] | large_months[tanks]
        is_alone = 2 * sum(entry.day.month in months for _, entry in own) < len(own)
        if telling[file, tanks] >= _FEWEST_SMALL_ROWS and (is_alone or _fit_enlarged(series, own)):
            yield from own


def _fit_enlarged(series: Mapping[Key, LogSeries], small: _Entries) -> bool:
    """Tell whether the stock speaks for these amounts being a thousand times as large."""
    flows, added = flows_of(series, small[0][0].kept_as), defaultdict[date, float](float)
    for each, entry in small:
        added[entry.day] += (
            (_UNIT_FACTOR - 1) * entry.amount * (1 if each.direction == "in" else -1)
        )
    received_m3 = _UNIT_FACTOR * sum(e.amount for each, e in small if each.direction == "in")
    logged = Balance(flows)
    is_telling = logged.load > 1 or received_m3 > _FEWEST_TURNOVERS * logged.capacity_m3
    return is_telling and Balance(flows, added).load <= 1


def _odd_loads(
    series: LogSeries, carrier: str, entries: list[DayAmount], days_each: float
) -> Iterator[tuple[str, DayAmount]]:
    """Yield the days whose loads differ from the carrier's, or from the file's own usual ones."""
    smallest_m3, largest_m3, most_m3_day = LOADS_M3[carrier]
    usual_m3, day_m3 = median(e.largest for e in entries), median(abs(e.amount) for e in entries)
    is_by_load = median(entry.is_timed for entry in entries) > 0
    if usual_m3 > largest_m3 if is_by_load else day_m3 / days_each > most_m3_day:
        yield from (("too_large", entry) for entry in entries)
        return
    if carrier == "road" and is_by_load and usual_m3 <= _LARGEST_TRUCK_M3:
        largest_m3 = _SEVERAL_TRUCKS_M3
    size, smallest_m3 = (
        ("amount", SMALLEST_SUM_M3) if _is_by_sums(series) else ("largest", smallest_m3)
    )
    if median(abs(getattr(entry, size)) for entry in entries) >= smallest_m3:
        smallest_m3 = min(smallest_m3, usual_m3 / _LEVEL_SHIFT)
    # Samples and slops stand beside loads, or alone on a weekend.
    for is_tiny, run in groupby(entries, lambda entry: abs(getattr(entry, size)) < smallest_m3):
        own = list(run)
        count = sum(entry.row_count for entry in own) if own == entries else len(own)
        if is_tiny and (_is_by_sums(series) or count >= _FEWEST_SMALL_ROWS):
            yield from (("too_small", entry) for entry in own)
    for entry in (entry for entry in entries if usual_m3 >= smallest_m3):
        if entry.typical > _LEVEL_SHIFT * usual_m3 and entry.typical > largest_m3:
            yield "too_large", entry
        elif (is_by_load and entry.largest > largest_m3) or _is_grand_total(series, entry):
            yield "oversized", entry


def _is_oversized(series: LogSeries, entry: DayAmount, capacity_m3: float) -> bool:
    # Among many days, a row without a time of day is no sum of months either.
    is_single = entry.is_timed or len(series.amounts) > 60
    is_large = entry.largest > _LARGEST_MOVEMENT_SHARE * capacity_m3
    return (is_single and is_large) or _is_grand_total(series, entry)


def _is_grand_total(series: LogSeries, entry: DayAmount) -> bool:
    return len(series.amounts) > 5 and isclose(2 * entry.largest, series.total, rel_tol=0.001)


def _with_the_rest(file: str, entries: _Entries, series: Mapping[Key, LogSeries]) -> _Entries:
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
