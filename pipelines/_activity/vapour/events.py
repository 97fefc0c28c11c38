"""Single events: valve openings, pressure peaks, cleanings and incidents."""

from pipelines._activity.common.cite_rows import place_of, read_at
from pipelines._activity.model.depot import Cleaning, Incident, ValveOpening
from pipelines._core.database import Database, Row
from pipelines._core.periods import Period
from voc_formulas import Traced


def valve_openings(db: Database, year: int) -> list[ValveOpening]:
    return [_opening(row) for row in db.rows("activity/vapour/select_valve_openings", year=year)]


def unlogged_peaks(db: Database, year: int) -> list[ValveOpening]:
    return [_opening(row) for row in db.rows("activity/vapour/select_unlogged_peaks", year=year)]


def cleanings(db: Database, period: Period) -> list[Cleaning]:
    rows = db.rows("activity/vapour/select_cleanings", **vars(period))
    return [Cleaning(row["time"], row["tank"], place_of(row), row["vapour"]) for row in rows]


def incidents(db: Database, period: Period) -> list[Incident]:
    return [
        Incident(
            row["time"],
            row["description"] or "",
            _logged(row, "voc_kg", "estimated_voc_kg"),
            row["product"],
            place_of(row),
        )
        for row in db.rows("activity/vapour/select_incidents", **vars(period))
    ]


def _opening(row: Row) -> ValveOpening:
    return ValveOpening(
        row["time"],
        place_of(row),
        _logged(row, "gas_volume_m3", "gas_volume_m3"),
        _logged(row, "fill_m3", "holder_content_m3", "fill_"),
        _logged(row, "fill_pct", "fill_pct", "fill_"),
        row.get("note"),
        row.get("peak_pressure_mbar"),
    )


def _logged(row: Row, column: str, name: str, place_prefix: str = "") -> Traced | None:
    if row.get(column) is None:
        return None
    return read_at(place_of(row, place_prefix), row[column], name, f"{row['time']:%Y-%m-%dT%H:%M}")
