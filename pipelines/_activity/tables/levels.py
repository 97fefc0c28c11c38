"""The tables that summarise the level readings, which themselves stay in the archive."""

from dataclasses import replace

from pipelines._core.schema import PLACE, YEAR, ColumnSchema, TableSchema

_TIME = ("records_levels.time",)
_STOCK = tuple(
    f"records_levels.{name}" for name in ("volume_m3", "level_m", "fill_pct", "temperature_c")
)
_YEAR = replace(YEAR, made_from=_TIME)
_TANK = ColumnSchema("tank", "VARCHAR", "The tank's id", ("records_levels.tank",))


def _place(prefix: str, row: str) -> tuple[ColumnSchema, ...]:
    return tuple(
        ColumnSchema(
            prefix + c.name, c.type, f"The {c.name} of {row}", (f"records_levels.{c.name}",)
        )
        for c in PLACE
    )


def _amount(name: str, description: str, made_from: tuple[str, ...] = _STOCK) -> ColumnSchema:
    return ColumnSchema(name, "DOUBLE", description, made_from)


LEVEL_DAYS = TableSchema(
    "level_days",
    "One row per tank and day of a year in which the tank has level readings",
    (
        _YEAR,
        _TANK,
        ColumnSchema("day", "DATE", "Local day", _TIME),
        ColumnSchema("readings", "INTEGER", "Readings that count", _STOCK),
        ColumnSchema("dropped", "INTEGER", "Spikes, dropouts, frozen or doubted readings", _STOCK),
        _amount("stock_m3", "Content at the day's last reading"),
        _amount("min_stock_m3", "Lowest content"),
        _amount("max_stock_m3", "Highest content"),
        _amount("inflow_m3", "The day's part of the rises between turning points"),
        _amount("outflow_m3", "The day's part of the falls between turning points"),
        _amount("unclear_m3", "The part of each that comes from brief excursions of the level"),
        _amount("mean_level_m", "Mean height of the liquid; NULL if the tank's shape is unknown"),
        _amount("min_level_m", "Lowest height of the liquid"),
        _amount("landed_h", "Hours for which a floating roof's level was below its legs"),
        _amount("missing_h", "Hours of the day that lie in a gap of the readings", _TIME),
        _amount("gap_h", "Whole length of the longest gap that touches the day", _TIME),
        _amount("step_h", "The year's usual time between two readings", _TIME),
        _amount("deadband_m3", "The smallest turn that counts, as stated or from the noise"),
        _amount("noise_band_m3", "The span of the year's noise"),
        ColumnSchema("is_at_15_c", "BOOLEAN", "Whether thermal expansion is taken out", _STOCK),
        ColumnSchema(
            "doubt",
            "VARCHAR",
            "Why its readings are doubted: 'too_large', 'too_small', 'no_shape', 'noisy' "
            "or 'disputed'",
            _STOCK,
        ),
        _amount("doubted_m3", "What the doubted reading gives"),
        *_place("", "the doubted reading, or else the lowest"),
    ),
)

LEVEL_CHANGES = TableSchema(
    "level_changes",
    "One row per rise or fall between two turning points, cut where the tank's settings change",
    (
        _YEAR,
        _TANK,
        ColumnSchema("first_day", "DATE", "First day of the period that it counts for", _TIME),
        ColumnSchema("start_time", "TIMESTAMPTZ", "The reading at which it starts", _TIME),
        ColumnSchema("end_time", "TIMESTAMPTZ", "The reading at which it ends", _TIME),
        _amount("start_m3", "Content at the start"),
        _amount("end_m3", "Content at the end"),
        *_place("start_", "the reading at the start"),
        *_place("end_", "the reading at the end"),
    ),
)

_LOGGED = ("records_throughput.volume_m3", "records_throughput.direction")
RECONCILIATION = TableSchema(
    "reconciliation",
    "One row per gauged tank and month: the movements as logged and as the levels show them",
    (
        replace(YEAR, made_from=("level_days.year",)),
        ColumnSchema("month", "INTEGER", "Month, from 1", ("level_days.day",)),
        replace(_TANK, made_from=("level_days.tank",)),
        _amount("logged_in_m3", "Receipts in the books; NULL where only levels are kept", _LOGGED),
        _amount("gauged_in_m3", "The rises; NULL without a reading", ("level_days.inflow_m3",)),
        _amount("logged_out_m3", "Deliveries in the books; NULL likewise", _LOGGED),
        _amount("gauged_out_m3", "The falls; NULL without a reading", ("level_days.outflow_m3",)),
        ColumnSchema("gauged_days", "INTEGER", "Days with a reading", ("level_days.readings",)),
    ),
)
