"""``[[exclusions]]``: rows that a person takes out, with a reason, leaving the file untouched."""

from collections.abc import Iterator

from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import ReportingWindow
from pipelines._ingest.records.dropped_amounts import DroppedAmount, amount_unit, with_amounts
from pipelines._ingest.sources.registry import SOURCES, Source
from pipelines._settings.model.site import Site
from pipelines._settings.model.value_types import not_among
from pipelines._settings.problems import Problem


def exclusion_problems(site: Site) -> Iterator[Problem]:
    for index, exclusion in enumerate(site.exclusions):
        folder = exclusion.file.partition("/")[0]
        if folder not in SOURCES:
            text = Text("settings.file_outside_logs", **not_among(folder, SOURCES))
            yield Problem(("exclusions", index, "file"), text)
        elif exclusion.row is None and SOURCES[folder].feeds_kilograms:
            yield Problem(("exclusions", index), Text("settings.no_row_text"))


def match_exclusions(db: Database, site: Site, source: Source) -> dict[int, Row]:
    """The row that each exclusion takes, by its index: of equal ones, the last still free."""
    matches: dict[int, Row] = {}
    taken: set[tuple[object, ...]] = set()
    for index in _indices(site, source):
        exclusion = site.exclusions[index]
        for row in db.rows("records/select_named_rows", **exclusion.model_dump(exclude={"reason"})):
            place = (row["file"], row["sha256"], row["sheet"], row["line"])
            if place not in taken:
                taken.add(place)
                matches[index] = row | {"reason": exclusion.reason} | _amount_of(db, source, row)
                break
    return matches


def _amount_of(db: Database, source: Source, row: Row) -> Row:
    """Return what the row would have added; nothing for a row that is unread or has no amount."""
    if not amount_unit(source):
        return {}
    db.view("incoming_amounts", with_amounts(source, "FROM incoming"))
    place = {name: row[name] for name in ("file", "sha256", "sheet", "line")}
    records = db.rows("records/select_line_amounts", **place)
    if not records or any(record["amount"] is None for record in records):
        return {}
    # The kg are estimated only for a line of one record.
    return records[0] if len(records) == 1 else {"amount": sum(r["amount"] for r in records)}


def exclusion_findings(
    site: Site, source: Source, matches: dict[int, Row], window: ReportingWindow
) -> Iterator[Finding]:
    for index in _indices(site, source):
        exclusion = site.exclusions[index]
        if row := matches.get(index):
            year = row["time"].year if row["time"] else None
            values = {name: row[name] for name in DroppedAmount._fields if name in row}
            key = "records.excluded_amount" if values else "records.excluded"
            unit = amount_unit(source)
            yield Finding(
                "row-excluded",
                "note",
                Text(key, reason=exclusion.reason, unit=unit, **values),
                year if year in window.years else None,
                row["file"],
                row["sheet"],
                row["line"],
                row["row_text"],
                voc_kg=row.get("amount") if unit == "kg" else None,
            )
        else:
            text = Text("records.unused_exclusion", key=f"exclusions[{index}]")
            yield Finding(
                "unused-exclusion", "warning", text, file=exclusion.file, row=exclusion.row
            )


def _indices(site: Site, source: Source) -> list[int]:
    return [i for i, e in enumerate(site.exclusions) if e.file.startswith(f"{source.name}/")]
