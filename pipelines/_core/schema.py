"""A table's schema, written once: it gives the DDL, the comments and Dagster's column lineage."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ColumnSchema:
    name: str
    type: str
    description: str
    made_from: tuple[str, ...] = ()
    """Upstream columns, as ``table.column``."""


@dataclass(frozen=True)
class TableSchema:
    name: str
    description: str
    columns: tuple[ColumnSchema, ...]

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


YEAR = ColumnSchema("year", "INTEGER", "Calendar year in the site's time zone")
FILE = ColumnSchema("file", "VARCHAR", "Log file, relative to the site's logs folder")
SHA256 = ColumnSchema(
    "sha256", "VARCHAR", "SHA-256 of that file's bytes, which names it in the archive"
)
SHEET = ColumnSchema(
    "sheet", "VARCHAR", "Sheet of a workbook or member of a zip; NULL for a plain file"
)
LINE = ColumnSchema("line", "INTEGER", "Line, or sheet row, as an editor shows it")
PLACE = (FILE, SHA256, SHEET, LINE)
