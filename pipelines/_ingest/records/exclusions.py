"""``[[exclusions]]``: rows that a person takes out, with a reason, leaving the file untouched."""

from collections.abc import Iterator

from pipelines._core.database import Database, Row
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import ReportingWindow
from pipelines._core.workspace import did_you_mean
from pipelines._ingest.sources.registry import SOURCES, Source
from pipelines._settings.model.site import Site
from pipelines._settings.problems import Problem


def exclusion_problems(site: Site) -> Iterator[Problem]:
    for index, exclusion in enumerate(site.exclusions):
        folder = exclusion.file.partition("/")[0]
        if folder not in SOURCES:
            yield Problem(
                ("exclusions", index, "file"),
                "must be relative to logs/ and begin with a source's folder, like "
                f'"throughput/2023.csv".{did_you_mean(folder, list(SOURCES))}',
            )
        elif exclusion.row is None and SOURCES[folder].feeds_kilograms:
            yield Problem(
                ("exclusions", index),
                "row is missing. Add the row's text: after a re-export, the line number alone "
                "would exclude another row",
            )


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
                matches[index] = row | {"reason": exclusion.reason}
                break
    return matches


def exclusion_findings(
    site: Site, source: Source, matches: dict[int, Row], window: ReportingWindow
) -> Iterator[Finding]:
    for index in _indices(site, source):
        exclusion = site.exclusions[index]
        if row := matches.get(index):
            year = row["time"].year if row["time"] else None
            yield Finding(
                "row-excluded",
                "note",
                Text("records.excluded", reason=exclusion.reason),
                year if year in window.years else None,
                row["file"],
                row["sheet"],
                row["line"],
                row["row_text"],
            )
        else:
            text = Text("records.unused_exclusion", key=f"exclusions[{index}]")
            yield Finding(
                "unused-exclusion", "warning", text, file=exclusion.file, row=exclusion.row
            )


def _indices(site: Site, source: Source) -> list[int]:
    return [i for i, e in enumerate(site.exclusions) if e.file.startswith(f"{source.name}/")]
