"""The inputs of a year's figures, as a seal stores them for comparison with later drafts."""

from pydantic import BaseModel

from pipelines._core.database import Database, identifier
from pipelines._ingest.records.tables import RECORDS
from pipelines._ingest.sources.registry import SOURCES, Source


class Given(BaseModel):
    """One leaf of a derivation."""

    name: str
    detail: str
    source: str | None
    """A citation or a settings key; None for log rows."""
    value: float | None
    unit: str
    files: dict[str, int]
    """How many lines of each file it was taken from."""


class Records(BaseModel):
    """The year's records that one file supplies."""

    count: int
    checksum: int
    """The sum of a hash of each record, so that their order and their file do not matter."""


class Basis(BaseModel):
    givens: dict[str, list[Given]]
    """By line or weather figure."""
    files: dict[str, list[str]]
    """The hashes of each file's versions."""
    records: dict[str, Records]
    """By file, for the sources that feed kilograms."""
    weather: dict[str, dict[str, float | None]]
    """By day, then by quantity."""


def basis_of(db: Database, year: int) -> Basis:
    """Read a year's basis from the run's database or from a published warehouse."""
    givens: dict[str, list[Given]] = {}
    for row in db.rows("seals/select_year_givens", year=year):
        givens.setdefault(row["figure_id"], []).append(Given(**row))
    files: dict[str, list[str]] = {}
    for row in db.rows("seals/select_year_files", year=year):
        if row["kind"] != "settings":
            files.setdefault(row["file"], []).append(row["sha256"])
    weather = {
        str(row["day"]): {name: value for name, value in row.items() if isinstance(value, float)}
        for row in db.rows("seals/select_year_weather", year=year)
    }
    return Basis(givens=givens, files=files, records=records_of(db, year), weather=weather)


def records_of(db: Database, year: int) -> dict[str, Records]:
    """Count and hash each file's records of a year."""
    records: dict[str, Records] = {}
    # A warehouse that an earlier release wrote lacks the later tables and columns.
    tables = {row["table_name"]: row["columns"] for row in db.rows("warehouse/select_tables")}
    for source in SOURCES.values():
        if source.feeds_kilograms and (columns := tables.get(RECORDS[source.name].name)):
            db.view("record_texts", _record_texts(source, columns))
            for row in db.rows("seals/select_year_records", year=year):
                records[row["file"]] = Records(**row)
    return records


def _record_texts(source: Source, columns: list[str]) -> str:
    """Return the SQL that renders each of a source's records as text, for hashing.

    An empty column adds nothing, so that a later release can add one to a source.
    """
    forms = {"TIMESTAMPTZ": "epoch_us({})", "DOUBLE": "printf('%.6f', {})"}
    values = ", ".join(
        forms.get(column.type, "{}").format(identifier(column.name))
        for column in sorted(source.columns, key=lambda column: column.name)
        if column.name in columns
    )
    table = identifier(RECORDS[source.name].name)
    return f"SELECT year, file, concat_ws('|', {values}) AS text FROM {table}"
