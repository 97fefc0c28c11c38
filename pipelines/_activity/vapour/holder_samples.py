"""Loads the gas holder's hourly summary and selected samples into tables."""

from dataclasses import replace

from pipelines._activity.tables.depot import HOLDER_HOURS
from pipelines._core.database import Database, Row, query_text
from pipelines._ingest.records.samples import Samples, SampleYear
from pipelines._ingest.records.tables import RECORDS

_HOUR_S = 3600
_HOLDER_SAMPLES = replace(RECORDS["gas_holder"], name="holder_samples")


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
