"""The tables that the activity stage fills."""

from dataclasses import replace

from pipelines._core.schema import FILE, PLACE, SHA256, SHEET, YEAR, ColumnSchema, TableSchema

_FIRST_DAY = ColumnSchema("first_day", "DATE", "First day of the period")
_LAST_DAY = ColumnSchema("last_day", "DATE", "Last day of the period")
_PERIOD = [replace(c, made_from=(f"equipment_periods.{c.name}",)) for c in (_FIRST_DAY, _LAST_DAY)]
_MONTH = ColumnSchema("month", "INTEGER", "Month, from 1")
_LINES = ColumnSchema("lines", "INTEGER[]", "The lines of that file that the figure rests on")


def _from(table: str, *columns: ColumnSchema) -> tuple[ColumnSchema, ...]:
    """Columns that pass through from an upstream table; a year or day comes from its time."""
    renamed = dict.fromkeys(("year", "month"), "time") | {"lines": "line"}
    return tuple(
        replace(c, made_from=c.made_from or (f"{table}.{renamed.get(c.name, c.name)}",))
        for c in columns
    )


def _second_place(prefix: str, row: str, table: str) -> tuple[ColumnSchema, ...]:
    return tuple(
        ColumnSchema(f"{prefix}_{c.name}", c.type, f"The {c.name} of {row}", (f"{table}.{c.name}",))
        for c in PLACE
    )


_FILL = _from(
    "records_gas_holder",
    ColumnSchema(
        "fill_pct", "DOUBLE", "Holder's fill at its last good record within the hour before"
    ),
    ColumnSchema("fill_m3", "DOUBLE", "The same as a volume, where it is logged as one"),
    *_second_place("fill", "that record", "records_gas_holder"),
)
_TANK = ColumnSchema("tank", "VARCHAR", "The tank's id")
_UNIT = ColumnSchema("unit", "VARCHAR", "The VRU's id")

EQUIPMENT_PERIODS = TableSchema(
    "equipment_periods",
    "One row per piece of equipment and stretch of a year in which its settings stay the same",
    (
        YEAR,
        ColumnSchema(
            "kind", "VARCHAR", "'tank', 'vru', 'rack', 'stack', 'fugitive' or 'safety-valve'"
        ),
        ColumnSchema("id", "VARCHAR", "Its id in site.toml"),
        _FIRST_DAY,
        _LAST_DAY,
        ColumnSchema("in_service", "BOOLEAN", "False before its from and after its until"),
        ColumnSchema("product", "VARCHAR", "What a tank holds"),
        ColumnSchema("usable_volume_m3", "DOUBLE", "A tank's usable volume"),
        ColumnSchema("throughput_from", "VARCHAR", "A tank's flows: 'movements' or 'levels'"),
        ColumnSchema("opening_pressure_mbar", "DOUBLE", "The safety valve's opening pressure"),
    ),
)

TANK_FLOWS = TableSchema(
    "tank_flows",
    "One row per tank, period, month, direction and file: the volume that its own rows log",
    _from(
        "records_throughput",
        YEAR,
        _TANK,
        *_PERIOD,
        _MONTH,
        ColumnSchema("direction", "VARCHAR", "'in' or 'out'"),
        ColumnSchema("volume_m3", "DOUBLE", "Sum of the movements, less reversals"),
        FILE,
        SHA256,
        SHEET,
        _LINES,
    ),
)

_VOLUME = ("records_throughput.volume_m3", "records_throughput.direction")
MONTHLY_FLOWS = TableSchema(
    "monthly_flows",
    "One row per tank and month with a movement",
    _from(
        "records_throughput",
        YEAR,
        _MONTH,
        _TANK,
        ColumnSchema("inflow_m3", "DOUBLE", "Volume into the tank", _VOLUME),
        ColumnSchema("outflow_m3", "DOUBLE", "Volume out of the tank", _VOLUME),
    ),
)

RACK_LOADS = TableSchema(
    "rack_loads",
    "One row per rack, period, month, product, arrival, file, and tenth of a degree or else day",
    _from(
        "records_loading",
        YEAR,
        ColumnSchema("rack", "VARCHAR", "The rack's id"),
        *_PERIOD,
        _MONTH,
        ColumnSchema("product", "VARCHAR", "What was loaded"),
        ColumnSchema("arrival", "VARCHAR", "The state in which the carriers came, if logged"),
        ColumnSchema(
            "temperature_c", "DOUBLE", "The loads' temperature; their mean, if they differ"
        ),
        ColumnSchema(
            "day", "DATE", "The day of loads with no temperature", ("records_loading.time",)
        ),
        ColumnSchema("volume_m3", "DOUBLE", "Sum of the loads, less reversals"),
        FILE,
        SHA256,
        SHEET,
        _LINES,
    ),
)

_SHAPES = tuple(f"records_vru.{name}" for name in ("end_time", "running", "meter_h", "hours"))
VRU_HOURS = TableSchema(
    "vru_hours",
    "One row per VRU, day and run, meter step or logged sum: the hours that it adds to that day",
    _from(
        "records_vru",
        YEAR,
        _UNIT,
        ColumnSchema("day", "DATE", "Local day", ("records_vru.time",)),
        ColumnSchema(
            "shape", "VARCHAR", "'runs' (also from on and off), 'meter' or 'hours'", _SHAPES
        ),
        ColumnSchema("hours", "DOUBLE", "Hours run on that day, with overlaps merged", _SHAPES),
        ColumnSchema("counted", "BOOLEAN", "False where a finer log covers the same time", _SHAPES),
        ColumnSchema(
            "doubt", "VARCHAR", "What was unusual about it, such as 'meter_reset'", _SHAPES
        ),
        *PLACE,
        *_second_place("end", "the row that ends it", "records_vru"),
    ),
)

_PRESSURE = ("records_gas_holder.pressure_mbar",)
_SAMPLE_TIME = ("records_gas_holder.time",)
HOLDER_HOURS = TableSchema(
    "holder_hours",
    "One row per clock hour with a good pressure reading; the readings stay in the archive",
    _from(
        "records_gas_holder",
        YEAR,
        ColumnSchema("first_time", "TIMESTAMPTZ", "The hour's first reading", _SAMPLE_TIME),
        ColumnSchema("last_time", "TIMESTAMPTZ", "The hour's last reading", _SAMPLE_TIME),
        ColumnSchema("readings", "INTEGER", "Distinct good pressure readings", _PRESSURE),
        ColumnSchema("min_pressure_mbar", "DOUBLE", "Lowest pressure", _PRESSURE),
        ColumnSchema("max_pressure_mbar", "DOUBLE", "Highest pressure", _PRESSURE),
    ),
)

VALVE_OPENINGS = TableSchema(
    "valve_openings",
    "One row per logged opening of the safety valve, with the holder's fill just before",
    (
        *_from(
            "records_valve_events",
            YEAR,
            ColumnSchema("time", "TIMESTAMPTZ", "When it opened"),
            ColumnSchema("gas_volume_m3", "DOUBLE", "Gas volume of the whole system, if logged"),
            ColumnSchema("note", "VARCHAR", "The operator's note"),
            *PLACE,
        ),
        *_FILL,
    ),
)

PRESSURE_PEAKS = TableSchema(
    "pressure_peaks",
    "One row per run of readings at or above the safety valve's opening pressure",
    (
        *_from(
            "records_gas_holder",
            YEAR,
            ColumnSchema("time", "TIMESTAMPTZ", "The run's first reading"),
            ColumnSchema("last_time", "TIMESTAMPTZ", "The run's last reading", _SAMPLE_TIME),
            ColumnSchema("peak_pressure_mbar", "DOUBLE", "Its highest pressure", _PRESSURE),
            ColumnSchema(
                "is_logged",
                "BOOLEAN",
                "Whether an opening is logged within 15 minutes of it",
                ("records_valve_events.time",),
            ),
            *PLACE,
        ),
        *_FILL,
    ),
)
