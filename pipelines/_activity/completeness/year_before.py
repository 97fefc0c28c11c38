"""Compare a finished year's movements with those of the year before."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from pipelines._activity.completeness.series import LogSeries, correction
from pipelines._activity.completeness.silences.rhythm import GAP_CHANCE, silence_chance
from pipelines._activity.completeness.wording import common_subject, equipment
from pipelines._activity.model.completeness import Anomaly, Key
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._settings.model.site import Site
from pipelines._settings.products import fuel_of

_Series = Mapping[Key, LogSeries]
FAR_RATIO = 3
_FEWEST_DAYS = 12


def tanks_without_movements(series: _Series, site: Site) -> Iterator[Finding]:
    """Yield each tank that could have moved, and of which neither books nor levels tell."""
    for tank in site.tanks:
        keys = ((f"tank/{tank.id}", direction) for direction in ("in", "out", "level"))
        own = [series[key] for key in keys if key in series]
        books = [each for each in own if each.source == "throughput"]
        has_moved = any(each.entries or each.stated for each in books) or any(
            each.total for each in own
        )
        if books and books[0].expected and not (has_moved or books[0].is_unknown):
            day = books[0].period.last_day
            # Many depots do not export their diesel, which adds next to nothing.
            is_heavy = fuel_of(site, tank.on(day, "").settings.product, day) == "heavy"
            severity: Severity = "note" if is_heavy else "warning"
            text, subject = Text("activity.idle_tank", tank=tank.id), books[0].subject
            yield Finding("tank-without-movements", severity, text, day.year, subject=subject)


def silent_tanks(series: _Series, earlier: _Series) -> Iterator[tuple[Anomaly, set[str]]]:
    """Yield a gap for the tanks that have no row at all, but were busy the year before."""
    by_tank: dict[str, list[LogSeries]] = defaultdict(list)
    for each in series.values():
        if each.source == "throughput":
            by_tank[each.subject].append(each)
    if not any(each.entries for both in by_tank.values() for each in both):
        return
    silent = [
        b for b in by_tank.values() if b[0].expected and not any(s.entries or s.stated for s in b)
    ]
    stopped = [each for both in silent if _was_busy(both, earlier) for each in both]
    if stopped:
        missing = [
            (each, dict.fromkeys(each.expected, _pace(earlier[each.key]))) for each in stopped
        ]
        year = stopped[0].period.year
        names = equipment(each.subject for each in stopped)
        text = Text("completeness.silent_after_busy", tanks=names, year=str(year - 1))
        finding = Finding("log-gap", "blocking", text, year, subject=common_subject(stopped))
        finding = replace(
            finding, idle_days=tuple({s.subject: s.expected for s in stopped}.items())
        )
        yield Anomaly(finding, (correction(missing),)), {each.subject for each in stopped}


def _was_busy(both: list[LogSeries], earlier: _Series) -> bool:
    """Tell whether a year's silence is too long for the rhythm of the year before."""
    if both[0].key not in earlier:
        return False
    before = [earlier[each.key] for each in both]
    logged = before[0].evidence | before[1].evidence
    has_record = [day in logged for day in sorted(before[0].expected)]
    silent_days = len(both[0].expected)
    return silence_chance(has_record + [False] * silent_days, silent_days) < GAP_CHANCE


def _pace(series: LogSeries) -> float:
    return series.total / max(
        len(series.expected.difference(series.stated)), len(series.covered), 1
    )


def changed_paces(series: _Series, earlier: _Series, explained: set[str]) -> Iterator[Finding]:
    """Warn, once for each log, of busy equipment that moved far more or less than before."""
    far: dict[str, list[tuple[LogSeries, float]]] = defaultdict(list)
    for key, each in series.items():
        before = earlier.get(key)
        if before and each.subject not in explained and each.source != "stacks":
            is_busy = min(len(each.evidence), len(before.evidence)) >= _FEWEST_DAYS
            if is_busy and _pace(before) > 0 < _pace(each):
                ratio = _pace(each) / _pace(before)
                if not 1 / FAR_RATIO <= ratio <= FAR_RATIO:
                    far[each.source].append((each, ratio))
    for found in far.values():
        members, year = [each for each, _ in found], found[0][0].period.year
        _, ratio = max(found, key=lambda pair: max(pair[1], 1 / pair[1]))
        names = equipment(each.subject for each in members)
        text = Text("completeness.other_pace", equipment=names, year=str(year - 1), ratio=ratio)
        yield Finding("implausible-records", "warning", text, year, subject=common_subject(members))
