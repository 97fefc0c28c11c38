"""The activity tables of a process plant: its stacks and its leak points."""

from dataclasses import replace

from pipelines._core.schema import FILE, PLACE, SHA256, SHEET, YEAR, Column, Table

_PERIOD = (
    YEAR,
    Column("first_day", "DATE", "First day of the period"),
    Column("last_day", "DATE", "Last day of the period"),
)


def _from(table: str, origin: str | None, *columns: Column) -> tuple[Column, ...]:
    """Made from that column of the table, or else from the one of their own name."""
    return tuple(replace(c, made_from=(f"{table}.{origin or c.name}",)) for c in columns)


STACK_HOURS = Table(
    "stack_hours",
    "One row per stack, period, file and kind of stretch: the time that its readings stand for",
    (
        *_from(
            "records_stacks",
            "time",
            *_PERIOD,
            Column("is_spot", "BOOLEAN", "True for readings that lie more than a day apart"),
            Column("hours", "DOUBLE", "Hours for which these readings hold; gaps are left out"),
            Column("overdue_readings", "INTEGER", "Spot readings held for unusually long"),
        ),
        *_from(
            "records_stacks",
            "flow_m3_h",
            Column("is_running", "BOOLEAN", "False for readings with no flow"),
            Column("gas_m3", "DOUBLE", "Sum of each reading's flow times its hours"),
        ),
        *_from(
            "records_stacks",
            None,
            Column("stack", "VARCHAR", "The stack's id"),
            Column("voc_mg_m3", "DOUBLE", "Mean concentration as logged, weighted by gas volume"),
            Column("methane_mg_m3", "DOUBLE", "The same for methane, where it is logged"),
            FILE,
            SHA256,
            SHEET,
        ),
        *_from(
            "records_stacks",
            "line",
            Column("line_before_gap", "INTEGER", "The first reading whose successor is overdue"),
            Column("lines", "INTEGER[]", "The lines of that file that the figures rest on"),
        ),
    ),
)

LEAK_POINTS = Table(
    "leak_points",
    "One row per year, period and reading of a leak point that stands for some of that time",
    (
        *_from(
            "records_leaks",
            "time",
            *_PERIOD,
            Column("time", "TIMESTAMPTZ", "When the reading was taken, maybe in an earlier year"),
            Column("hours", "DOUBLE", "Hours of the period for which the reading stands"),
            Column("is_latest", "BOOLEAN", "True where it still stands at the period's end"),
            Column("first_year", "INTEGER", "Year of the point's first reading"),
        ),
        *_from(
            "records_leaks",
            None,
            Column("leak_group", "VARCHAR", "The group, as in the line fugitive/<group>"),
            Column("point", "VARCHAR", "The point's name"),
            Column("component", "VARCHAR", "'valve', 'pump', 'connector' and so on"),
            Column("service", "VARCHAR", "'gas', 'light-liquid', 'heavy-liquid' or 'all'"),
            Column("ppm", "DOUBLE", "The screening value"),
            *PLACE,
        ),
    ),
)

LEAK_PREFIXES = Table(
    "leak_prefixes",
    "The group of the points whose rows name none, by the beginning of their names",
    (Column("prefix", "VARCHAR", "Empty for all the rest"), Column("id", "VARCHAR", "The group")),
)
