"""The tables that the records stage fills."""

from dataclasses import replace

from pipelines._core.schema import FILE, PLACE, SHA256, SHEET, YEAR, Column, Table
from pipelines._ingest.sources.registry import RECORD_COLUMNS, SOURCES, Source

_SOURCE = Column("source", "VARCHAR", "The folder under logs/")
_HAS_TIME_OF_DAY = next(column for column in RECORD_COLUMNS if column.name == "has_time_of_day")
_ROW_TEXT = Column("row_text", "VARCHAR", "The row as written; NULL for a gas holder's sample")

RAW_FILES = Table(
    "raw_files",
    "One row per raw file as it is now: logs, weather downloads and site.toml",
    (
        Column("kind", "VARCHAR", "'log', 'download' or 'settings'"),
        FILE,
        SHA256,
        Column("size_bytes", "BIGINT", "Size of the file"),
        Column("archived_at", "TIMESTAMPTZ", "When this version was first seen"),
    ),
)

LOG_FILES = Table(
    "log_files",
    "One row per file version that counts, with what became of its rows",
    (
        _SOURCE,
        FILE,
        SHA256,
        Column("is_current", "BOOLEAN", "False for an earlier version of a rolling file"),
        Column("first_time", "TIMESTAMPTZ", "Its earliest row that is not dated in the future"),
        Column("last_time", "TIMESTAMPTZ", "Its latest such row"),
        Column("rows_in", "BIGINT", "Rows found; the sum of the five columns that follow"),
        Column("kept", "BIGINT", "Rows that became records"),
        Column("duplicate", "BIGINT", "Rows that another file holds too"),
        Column("rejected", "BIGINT", "Rows that are unreadable, conflicting or in the future"),
        Column("excluded", "BIGINT", "Rows that site.toml excludes"),
        Column("superseded", "BIGINT", "Rows at times that a later rolling version covers"),
    ),
)

ROWS_SET_ASIDE = Table(
    "rows_set_aside",
    "One row per log row that did not become a record, with the reason",
    (
        _SOURCE,
        *PLACE,
        Column("time", "TIMESTAMPTZ", "The row's time, where it could be read"),
        Column(
            "verdict",
            "VARCHAR",
            "'rejected', 'future', 'conflicting', 'duplicate', 'excluded' or 'withdrawn'",
        ),
        Column("reason", "VARCHAR", "Why it was rejected, or the reason given for its exclusion"),
        _ROW_TEXT,
        Column("twin_file", "VARCHAR", "File of the row that counts in its place"),
        Column("twin_line", "INTEGER", "Line of that row"),
    ),
)


def _records_table(source: Source) -> Table:
    raw = ("raw_files.sha256",)
    columns = (YEAR, *source.columns, *PLACE, _HAS_TIME_OF_DAY, _ROW_TEXT)
    return Table(
        f"records_{source.name}",
        f"{source.description}, after duplicates were merged",
        tuple(replace(c, made_from=("raw_files.file",) if c is FILE else raw) for c in columns),
    )


RECORDS = {name: _records_table(source) for name, source in SOURCES.items()}

# Working tables, which never reach the warehouse.
INPUT_FILES = Table(
    "input_files",
    "The versions being merged",
    (
        Column("file_no", "INTEGER", "Position in the list of Parquet files"),
        FILE,
        SHA256,
        Column("series", "VARCHAR", "Files of different series are never merged"),
        Column("is_current", "BOOLEAN", "False for an earlier version of a rolling file"),
        Column("rows_found", "BIGINT", "As the reader counted them"),
        Column("shared_from", "TIMESTAMPTZ", "Start of the times at which its rows may have twins"),
        Column("shared_until", "TIMESTAMPTZ", "End of those times"),
    ),
)
COVERED_SPANS = Table(
    "covered_spans",
    "The times at which a later version of a rolling file takes over",
    (
        Column("file_no", "INTEGER", "The earlier version"),
        Column("first_time", "TIMESTAMPTZ", "Start, included"),
        Column("last_time", "TIMESTAMPTZ", "End, included"),
    ),
)
TALLIES = Table(
    "tallies",
    "Rows that add up to what became of each file version's understood rows",
    (
        FILE,
        SHA256,
        SHEET,
        Column("kept", "BIGINT", "Rows of that sheet that became records"),
        Column("first_line", "INTEGER", "Line of the first of them"),
        Column("last_line", "INTEGER", "Line of the last of them"),
        Column("too_early", "BIGINT", "Records before the first year"),
        Column("first_too_early", "STRUCT(row_no BIGINT, sheet VARCHAR, line INTEGER)", "Where"),
        Column("first_time", "TIMESTAMPTZ", "The earliest row that is not dated in the future"),
        Column("last_time", "TIMESTAMPTZ", "The latest such row"),
        Column("superseded", "BIGINT", "Rows at times that a later rolling version covers"),
    ),
)
EXCLUDED_LINES = Table(
    "excluded_lines",
    "The lines that [[exclusions]] name",
    (*PLACE, Column("reason", "VARCHAR", "The reason given")),
)
REASONS = Table(
    "reasons",
    "The sentence for each of the reader's reasons",
    (Column("reason", "VARCHAR", "Its key"), Column("sentence", "VARCHAR", "With its blanks")),
)
