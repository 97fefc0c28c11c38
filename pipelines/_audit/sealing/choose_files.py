"""Chooses the fewest raw files from which a bundle can reproduce its year."""

from collections.abc import Iterator

from pipelines._audit.published import Published
from pipelines._core.database import Database
from pipelines._ingest.archive.archive import Archive
from pipelines._ingest.archive.journal import Kind, Version
from pipelines._ingest.sources.registry import SOURCES

_Named = tuple[Kind, str, str]


def selections(published: Published, archive: Archive) -> Iterator[list[Version]]:
    """Yield increasingly large sets of raw files to try for a bundle.

    Rows outside a year can affect it: a later reading can show that a meter reading was an outlier,
    and a scheme may need the total of the year before.
    """
    db, year = published.db, published.year
    own = _used(db, year) | _logs(db, year, masses=0, samples=0)
    own_files = {name[:2] for name in own}
    downloads: set[_Named] = {
        (version.kind, version.file, version.sha256)
        for file in archive.files("download")
        if (version := archive.current("download", file)) and ("download", file) not in own_files
    }
    year_before = _logs(db, year - 1, masses=0, samples=0) | (downloads & _used(db, year - 1))
    every_mass = _logs(db, year, masses=2, samples=0)
    tried: list[set[_Named]] = []
    for more in (
        set(),
        year_before,
        _logs(db, year, masses=1, samples=0),
        every_mass,
        every_mass | year_before,
        _logs(db, year, masses=2, samples=1) | downloads,
        _logs(db, year, masses=2, samples=2) | downloads,
    ):
        if own | more not in tried:
            tried.append(own | more)
            yield _in_order(archive, own | more)


def _used(db: Database, year: int) -> set[_Named]:
    return {
        (r["kind"], r["file"], r["sha256"]) for r in db.rows("seals/select_year_files", year=year)
    }


def _logs(db: Database, year: int, *, masses: int, samples: int) -> set[_Named]:
    """Return the log versions within a distance of the year (see ``select_year_neighbours``).

    ``masses`` is the distance for sources that feed kilograms, ``samples`` for the others.
    """
    return {
        ("log", row["file"], row["sha256"])
        for row in db.rows("audit/select_year_neighbours", year=year)
        if row["distance"] <= (masses if SOURCES[row["source"]].feeds_kilograms else samples)
    }


def _in_order(archive: Archive, chosen: set[_Named]) -> list[Version]:
    hashes: dict[tuple[Kind, str], set[str]] = {}
    for kind, file, sha256 in chosen:
        hashes.setdefault((kind, file), set()).add(sha256)
    versions: list[Version] = []
    for (kind, file), wanted in sorted(hashes.items()):
        # Without its newest version, a rolling file's earlier one would be taken for that.
        if kind == "log" and (current := archive.current(kind, file)):
            wanted.add(current.sha256)
        history = archive.versions(kind, file)
        latest = {version.sha256: version for version in history if version.sha256 in wanted}
        versions += [version for version in history if latest.get(version.sha256) is version]
    return versions
