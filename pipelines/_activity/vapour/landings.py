"""Roof landings: overlapping rows are merged, and each landing is cut at New Year."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta

from pipelines._activity.common.cite_rows import place_of
from pipelines._activity.model.depot import Landing
from pipelines._core.database import Database, Row
from pipelines._core.log_citations import cite_lines
from pipelines._core.periods import Period
from voc_formulas import Traced

_DAY = timedelta(days=1)


def roof_landings(db: Database, period: Period) -> list[Landing]:
    """Return the landings that start, end or stand over a heel within the period."""
    rows = db.rows("activity/vapour/select_landings", last_day=period.last_day)
    found = filter(None, (_within(period, *group) for group in _overlapping(rows)))
    return sorted(found, key=lambda landing: (landing.start, landing.tank))


def _overlapping(rows: list[Row]) -> Iterator[tuple[list[Row], datetime | None]]:
    """Group a tank's rows that overlap, and yield each group with its end."""
    group: list[Row] = []
    end: datetime | None = None
    for row in rows:
        if group and row["tank"] == group[0]["tank"] and _overlaps(row, group[-1], end):
            group.append(row)
            end = row["end_time"] and max(row["end_time"], end or row["end_time"])
            continue
        if group:
            yield group, end
        group, end = [row], row["end_time"]
    if group:
        yield group, end


def _overlaps(row: Row, previous: Row, end: datetime | None) -> bool:
    return end is None or row["start_time"] < end or row["start_time"] == previous["start_time"]


def _within(period: Period, group: list[Row], end: datetime | None) -> Landing | None:
    first, places = group[0], list(map(place_of, group))
    start, cleaned = first["start_time"], first["cleaning_time"]
    if cleaned and end and cleaned > end:
        cleaned = None
    since = datetime.combine(period.first_day, time())
    before = datetime.combine(period.last_day, time()) + _DAY
    days = max((min(cleaned or end or before, before) - max(start, since)) / _DAY, 0)
    ends_here = end is not None and since <= end < before
    if not (start >= since or ends_here or (days and first["heel"] != "dry")):
        return None
    cited = [*places, place_of(first, "cleaning_")] if cleaned else places
    source = cite_lines((place.file, place.sha256, place.sheet, [place.line]) for place in cited)
    detail = f"tank/{first['tank']} {start.date()}"
    return Landing(
        start,
        end,
        first["tank"],
        places[0],
        first["heel"],
        Traced.given(days, "landed_days", detail=detail, source=source),
        cleaned,
        tuple(places[1:]),
    )
