"""The table that the weather stage fills."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from pipelines._core.database import Database
from pipelines._core.schema import YEAR, ColumnSchema, TableSchema
from pipelines._weather.year_days import YearDays

_TIME = ("records_weather.time",)
_DOWNLOAD = "raw_files.sha256"
_ORIGINS = "'file', 'meteostat', 'meteoswiss', 'meteo-france' or 'second-station'"
_ESTIMATES = f"{_ORIGINS}, or estimated from 'sunshine' or 'temperature-range'"
# Each quantity's prefix, description, origins, and the record columns that it is made from.
_QUANTITIES = {
    "tmax_c": ("tmax", "Highest air temperature", _ORIGINS, ("tmax_c", "temperature_c")),
    "tmin_c": ("tmin", "Lowest air temperature", _ORIGINS, ("tmin_c", "temperature_c")),
    "wind_m_s": ("wind", "Mean wind speed", _ORIGINS, ("wind_m_s",)),
    "pressure_hpa": ("pressure", "Mean air pressure at the station", _ORIGINS, ("pressure_hpa",)),
    "solar_j_cm2": (
        "solar",
        "Global radiation",
        _ESTIMATES,
        ("solar_j_cm2", "irradiance_w_m2", "sunshine_h", "tmax_c", "tmin_c"),
    ),
}


def _columns(quantity: str) -> Iterator[ColumnSchema]:
    prefix, description, origins, inputs = _QUANTITIES[quantity]
    made_from = (*(f"records_weather.{name}" for name in inputs), _DOWNLOAD)
    file, line = ("records_weather.file", "raw_files.file"), ("records_weather.line", _DOWNLOAD)
    yield ColumnSchema(quantity, "DOUBLE", f"{description}; NULL where it is not known", made_from)
    yield ColumnSchema(f"{prefix}_origin", "VARCHAR", f"Origin of {quantity}: {origins}", file)
    yield ColumnSchema(
        f"{prefix}_station", "VARCHAR", "Its station, if named", ("records_weather.station",)
    )
    yield ColumnSchema(
        f"{prefix}_file", "VARCHAR", "Its log file or download, as in raw_files", file
    )
    yield ColumnSchema(
        f"{prefix}_line", "INTEGER", "Its line there; of samples, the day's first", line
    )


WEATHER_DAYS = TableSchema(
    "weather_days",
    "One row per day of a declared year, with each figure's origin. A stated figure changes none",
    (
        replace(YEAR, made_from=_TIME),
        ColumnSchema("day", "DATE", "Local day", _TIME),
        *(column for quantity in _QUANTITIES for column in _columns(quantity)),
    ),
)


def load_days(db: Database, years: Collection[YearDays]) -> None:
    days = [day for year in years for day in year.period.each_day()]
    cells: list[Sequence[object]] = [[day.year for day in days], days]
    for quantity in _QUANTITIES:
        series = {day: found for year in years for day, found in year.weather[quantity].items()}
        readings = [series.get(day) for day in days]
        cells += [
            [reading and reading.value for reading in readings],
            [reading and reading.origin.label for reading in readings],
            [reading and reading.origin.station for reading in readings],
            [reading and reading.rows[0].file for reading in readings],
            [reading and reading.rows[0].numbers[0] for reading in readings],
        ]
    db.create(WEATHER_DAYS)
    # By column: row by row, this would take longer than all the rest of the stage.
    db.insert(WEATHER_DAYS, cells)
