"""Check what is said to stand still against the logs: stated idle time, and VRUs without hours."""

from collections.abc import Iterator, Mapping
from datetime import date

from pipelines._activity.completeness.series import LogSeries, correction
from pipelines._activity.completeness.silences.rhythm import find_gaps
from pipelines._activity.completeness.wording import common_subject, equipment, series_names
from pipelines._activity.model.completeness import Anomaly, Key
from pipelines._activity.model.depot import YearActivity
from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, day_ranges
from pipelines._settings.model.site import Site

# Where a meter's register is full.
_METER_TOPS_H = frozenset({3276.7, 6553.5, 9999, 9999.9, 32767, 65535, 99999, 99999.9, 999999})
_FEWEST_MOVING_DAYS, _FEWEST_UNTREATED_DAYS = 3, 12
# Only to estimate the kg at stake.
_WORKING_DAY_H = 8
_MOST_STRAY_DAYS = 5


def idle_findings(site: Site, period: Period, series: Mapping[Key, LogSeries]) -> Iterator[Finding]:
    """Print each ``[[idle]]`` statement as a note, and warn where the logs contradict it."""
    for idle in site.idle:
        if not (days := idle.days_in(period)):
            continue
        subject = None if idle.subject == "site" else idle.subject
        who = equipment([subject]) if subject else Text("completeness.site")
        text = Text("completeness.idle", who=who, days=day_ranges(days), reason=idle.reason)
        yield Finding("idle-stated", "note", text, period.year, subject=subject)
        for source in ("throughput", "levels", "vru", "loading"):
            named = (
                s for s in series.values() if s.source == source and subject in (None, s.subject)
            )
            moved = {
                each: {
                    day
                    for day in set(days) - each.minor_days
                    if each.amounts.get(day) and day.month not in each.summed_months
                }
                for each in named
                if source == "levels" or not each.metered
            }
            if busy := [each for each, own in moved.items() if own]:
                logged = day_ranges(set().union(*moved.values()))
                text = Text("completeness.not_idle", equipment=series_names(busy), days=logged)
                about = common_subject(busy)
                # Such an entry would hide a gap. A VRU may well run while the site rests.
                is_false = source != "vru" and max(map(len, moved.values())) > _MOST_STRAY_DAYS
                severity: Severity = "blocking" if is_false else "warning"
                yield Finding("implausible-records", severity, text, period.year, subject=about)


def still_vrus(
    series: Mapping[Key, LogSeries], last_meter_h: Mapping[str, float]
) -> Iterator[Anomaly]:
    """Yield each VRU whose log shows no hours while gasoline moved and no other VRU ran."""
    vrus = [each for each in series.values() if each.source == "vru"]
    feeding = [each for each in series.values() if each.sends_vapour]
    moving = {day for each in feeding for day, amount in each.amounts.items() if amount}
    for vru in vrus:
        logged, running = vru.covered & vru.expected.difference(vru.stated), _running_days(vru)
        relief = set().union(*(_running_days(other) for other in vrus if other is not vru))
        is_full = last_meter_h.get(vru.subject) in _METER_TOPS_H
        # A VRU that never ran has no rhythm of its own.
        runs = find_gaps(logged, running, running) if running else [sorted(logged)]
        still = [
            day
            for run in runs
            if len(moving.intersection(run))
            >= (_FEWEST_MOVING_DAYS if running else _FEWEST_UNTREATED_DAYS)
            and (is_full or len(relief.intersection(run)) < len(moving.intersection(run)) / 2)
            for day in run
        ]
        if still:
            pace_h = vru.total / (len(logged) - len(still)) if running else _WORKING_DAY_H
            text = Text(
                "completeness.still_vru", vru=equipment([vru.subject]), days=day_ranges(still)
            )
            file, year = vru.entries[-1].file if vru.entries else None, vru.period.year
            finding = Finding(
                "implausible-records", "blocking", text, year, file, subject=vru.subject
            )
            yield Anomaly(finding, (correction([(vru, dict.fromkeys(still, pace_h))]),))


def busy_landings(series: Mapping[Key, LogSeries], activity: YearActivity) -> Iterator[Anomaly]:
    """Yield each landing during which its tank was filled and drawn from as usual."""
    for landing in activity.landings:
        first, last = landing.start.date(), landing.end.date() if landing.end else date.max
        both = [series.get((f"tank/{landing.tank}", direction)) for direction in ("in", "out")]
        moved = [
            {day for day in s.amounts if first < day < last and day.month not in s.summed_months}
            for s in both
            if s
        ]
        if moved and all(len(days) >= _FEWEST_MOVING_DAYS for days in moved):
            days, at = day_ranges(set().union(*moved)), landing.place
            text = Text("completeness.busy_landing", tank=landing.tank, day=first, days=days)
            place = (
                max(moved[0]).year,
                at.file,
                at.sheet,
                at.line,
                at.row_text,
                f"tank/{landing.tank}",
            )
            yield Anomaly(Finding("implausible-records", "blocking", text, *place), ())


def _running_days(vru: LogSeries) -> set[date]:
    zero_months = {day.month for day, hours in vru.amounts.items() if not hours}
    months = vru.summed_months - zero_months
    logged = {day for day in vru.covered if vru.amounts.get(day) or day.month in months}
    return logged | {day for day, hours in vru.stated.items() if hours}
