"""Load and summarise the gas holder's pressure log, and detect gaps and a stuck sensor."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from statistics import median

from pipelines._activity.model.depot import HolderDay, HolderYear
from pipelines._activity.tables.depot import HOLDER_HOURS
from pipelines._core.database import Database, Row, query_text
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._ingest.records.samples import Samples, SampleYear
from pipelines._ingest.records.tables import RECORDS
from pipelines._settings.model.site import Site

_HOUR_S = 3600
# A gap is a pause over an hour, which is how far back a valve opening looks for the fill.
# For a slower logger, it must also exceed this many of its usual steps.
_GAP_IN_USUAL_STEPS = 3
_STUCK_AFTER_S = 24 * _HOUR_S
_STUCK_READINGS = 12
_NO_HOURS: Row = {"readings": 0, "firsts_s": [], "lasts_s": [], "flat_hours": []}
_HOLDER_SAMPLES = replace(RECORDS["gas_holder"], name="holder_samples")


def holder_activity(db: Database, site: Site, period: Period) -> tuple[HolderYear, list[Finding]]:
    (hours,) = db.rows("activity/vapour/select_holder_hours", year=period.year) or [_NO_HOURS]
    days = tuple(
        HolderDay(**row) for row in db.rows("activity/vapour/select_holder_days", year=period.year)
    )
    findings = [*_gaps(site, period, hours), *_stuck(site, period.year, hours["flat_hours"])]
    return HolderYear(hours["readings"], days), findings


def _gaps(site: Site, period: Period, hours: Row) -> Iterator[Finding]:
    holder = site.gas_holder
    if not holder or not holder.in_service(period.first_day, period.last_day):
        return
    served = Period(max(period.first_day, holder.first_day), min(period.last_day, holder.until))
    start_s, end_s = (instant.timestamp() for instant in served.instants(site.zone))
    own = slice(bisect_left(hours["firsts_s"], start_s), bisect_left(hours["firsts_s"], end_s))
    starts_s, ends_s = [start_s, *hours["lasts_s"][own]], [*hours["firsts_s"][own], end_s]
    pauses = list(zip(starts_s, ends_s, strict=True))
    usual_s = median([end - start for start, end in pauses[1:-1]]) if len(pauses) > 3 else 0
    longest_ordinary_s = max(_HOUR_S, _GAP_IN_USUAL_STEPS * usual_s)
    if gaps := [(start, end) for start, end in pauses if end - start > longest_ordinary_s]:
        first, last = max(gaps, key=lambda gap: gap[1] - gap[0])
        text = Text(
            "activity.holder_gap",
            count=len(gaps),
            hours=sum(end - start for start, end in gaps) / _HOUR_S,
            first=datetime.fromtimestamp(first, site.zone),
            last=datetime.fromtimestamp(last, site.zone),
        )
        yield Finding("gas-holder-gap", "warning", text, period.year, subject="gas-holder")


def _stuck(site: Site, year: int, flat_hours: list[Row]) -> Iterator[Finding]:
    # Within a run, an hour's number and its place among the flat ones rise together.
    runs = groupby(enumerate(flat_hours), lambda e: (e[1]["pressure_mbar"], e[1]["hour_no"] - e[0]))
    flat_runs = ([hour for _, hour in run] for _, run in runs)
    stuck = [
        run
        for run in flat_runs
        if _duration_s(run) >= _STUCK_AFTER_S
        and sum(row["readings"] for row in run) >= _STUCK_READINGS
    ]
    if stuck:
        longest = max(stuck, key=_duration_s)
        text = Text(
            "activity.stuck_sensor",
            count=len(stuck),
            pressure_mbar=longest[0]["pressure_mbar"],
            first=datetime.fromtimestamp(longest[0]["first_s"], site.zone),
            last=datetime.fromtimestamp(longest[-1]["last_s"], site.zone),
        )
        yield Finding("stuck-sensor", "warning", text, year, subject="gas-holder")


def _duration_s(run: list[Row]) -> float:
    return float(run[-1]["last_s"] - run[0]["first_s"])


def fill_holder_hours(db: Database, samples: Samples) -> None:
    (window,) = db.rows("activity/common/select_counted_times")
    db.create(HOLDER_HOURS)
    samples.append(
        db,
        HOLDER_HOURS,
        "activity/vapour/holder_hours",
        lambda sample_year: {name: sample_year.clip(instant) for name, instant in window.items()},
    )


def fetch_samples(db: Database, samples: Samples, hours_query: str) -> None:
    """Fill ``holder_samples`` for the query's clock hours and the hour before each."""
    hours = sorted({row["clock_hour"] - back for row in db.rows(hours_query) for back in (0, 1)})

    def hours_within(sample_year: SampleYear) -> Row | None:
        start_s, end_s = sample_year.start.timestamp(), sample_year.end.timestamp()
        within = [hour for hour in hours if start_s <= hour * _HOUR_S < end_s]
        return {"clock_hours": within} if within else None

    db.create(_HOLDER_SAMPLES, temporary=True)
    samples.append(db, _HOLDER_SAMPLES, "activity/vapour/holder_samples", hours_within)
    db.connection.execute(query_text("activity/vapour/fills_before"))
