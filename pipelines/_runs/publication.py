"""Builds a site's reports beside the published ones, and replaces those all at once."""

import json
import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from pipelines._core.atomic_files import sha256_of
from pipelines._core.cache import digest
from pipelines._core.database import Database
from pipelines._core.last_failure import clear_failure
from pipelines._core.progress import working_on
from pipelines._core.version import code_fingerprint
from pipelines._core.workspace import SitePaths
from pipelines._emissions.declaration.model import Declaration
from pipelines._reports.html.trace import RawLines
from pipelines._reports.render import write_year
from pipelines._runs.folder_swap import finish_interrupted_swap, swap_in
from pipelines._runs.report_cache_key import fingerprint
from pipelines._runs.report_index import refresh_index
from pipelines._settings.model.site import Site
from pipelines._warehouse.export import warehouse_layout, write_warehouse

_RECEIPT = ".published.json"
_WAREHOUSE = "warehouse.duckdb"


@dataclass(frozen=True)
class _Receipt:
    """What a run wrote, so that the next can tell it from what people put beside it."""

    years: list[int] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    warehouse_layout: str = ""
    warehouse_sha256: str = ""
    renderings: dict[str, str] = field(default_factory=dict)
    """By year: a hash of what its reports were made from, and of their bytes."""

    def files_of(self, year: int, folder: Path) -> list[str]:
        return [n for n in self.files if n.startswith(f"{year}/") and (folder / n).is_file()]


def publish(
    paths: SitePaths,
    site: Site,
    db: Database,
    declarations: Mapping[int, Declaration],
    wanted_years: list[int],
    raw_lines: RawLines,
) -> list[int]:
    """Writes the wanted years and keeps the site's others as they are. Returns those it wrote."""
    target = paths.reports_dir
    staged = target.with_name(f".{paths.id}.staging")
    finish_interrupted_swap(staged, target)
    shutil.rmtree(staged, ignore_errors=True)
    staged.mkdir(parents=True)
    try:
        before = _read_receipt(target)
        layout = warehouse_layout(db)
        written, kept = _divide_years(site, declarations, wanted_years, before, layout, target)
        renderings = _write_years(declarations, written, before, target, staged, raw_lines)
        renderings |= {str(year): before.renderings.get(str(year), "") for year in kept}
        working_on("writing the warehouse")
        _write_warehouse(db, staged, target, set(declarations) - set(written), kept)
        for name in (name for year in kept for name in before.files_of(year, target)):
            _link(target / name, staged / name)
        years, warehouse_sha256 = sorted([*written, *kept]), sha256_of(staged / _WAREHOUSE)
        receipt = _Receipt(years, _files_in(staged), layout, warehouse_sha256, renderings)
        (staged / _RECEIPT).write_text(json.dumps(asdict(receipt)))
        _keep_foreign_files(target, staged, before)
        swap_in(staged, target)
    finally:
        shutil.rmtree(staged, ignore_errors=True)
    clear_failure(paths)
    refresh_index(paths, site)
    return written


def published_files(paths: SitePaths) -> list[Path]:
    """List the files that runs wrote, without those that people put beside them."""
    return [paths.reports_dir / name for name in _read_receipt(paths.reports_dir).files]


def _read_receipt(folder: Path) -> _Receipt:
    with suppress(OSError, ValueError, TypeError):
        return _Receipt(**json.loads((folder / _RECEIPT).read_bytes()))
    return _Receipt()


def _divide_years(
    site: Site,
    declarations: Mapping[int, Declaration],
    wanted_years: list[int],
    before: _Receipt,
    layout: str,
    target: Path,
) -> tuple[list[int], list[int]]:
    """Return the years to write, and those to keep from the last run."""
    others = [
        year
        for year in before.years
        if year not in wanted_years and site.first_year <= year <= (site.last_year or year)
    ]
    warehouse = target / _WAREHOUSE
    if not others or (
        before.warehouse_layout == layout
        and warehouse.is_file()
        and sha256_of(warehouse) == before.warehouse_sha256
    ):
        return wanted_years, others
    # Their rows cannot be carried over, and reports must not disagree with the warehouse.
    return sorted([*wanted_years, *(year for year in others if year in declarations)]), []


def _write_years(
    declarations: Mapping[int, Declaration],
    years: list[int],
    before: _Receipt,
    target: Path,
    staged: Path,
    raw_lines: RawLines,
) -> dict[str, str]:
    """Render each year, or link to its published reports if rendering would repeat them."""
    # All before any is rendered, which may leave cached values in them.
    fingerprints = {year: fingerprint(each) for year, each in declarations.items()}
    renderings = {}
    for year in years:
        shown = {other: each for other, each in declarations.items() if other <= year}
        inputs = digest((code_fingerprint(), [fingerprints[other] for other in shown]))
        names = before.files_of(year, target)
        rendering = _rendering(inputs, target, names)
        if rendering == before.renderings.get(str(year)):
            for name in names:
                _link(target / name, staged / name)
        else:
            working_on(f"writing the reports for {year}")
            write_year(shown, year, staged / str(year), raw_lines)
            rendering = _rendering(inputs, staged, _files_in(staged, f"{year}/"))
        renderings[str(year)] = rendering
    return renderings


def _rendering(inputs: str, folder: Path, names: list[str]) -> str:
    try:
        return digest((inputs, [(name, sha256_of(folder / name)) for name in names]))
    except PermissionError:
        return "unreadable"


def _files_in(folder: Path, below: str = "") -> list[str]:
    files = filter(Path.is_file, (folder / below).rglob("*"))
    return sorted(path.relative_to(folder).as_posix() for path in files)


def _write_warehouse(
    db: Database, staged: Path, target: Path, unpublished: set[int], kept: list[int]
) -> None:
    earlier = staged / ".earlier.duckdb"
    if kept:
        # A copy, because someone may hold the published file open for writing.
        shutil.copyfile(target / _WAREHOUSE, earlier)
    write_warehouse(
        db, staged / _WAREHOUSE, unpublished_years=unpublished, kept_years=kept, earlier=earlier
    )
    earlier.unlink(missing_ok=True)


def _keep_foreign_files(target: Path, staged: Path, before: _Receipt) -> None:
    # A write-ahead log belongs to the old warehouse and would corrupt the new one.
    own = {*before.files, f"{_WAREHOUSE}.wal"}
    for path in target.rglob("*"):
        name = path.relative_to(target).as_posix()
        if (
            (path.is_file() or path.is_symlink())
            and name not in own
            and not (staged / name).exists()
        ):
            _link(path, staged / name)


def _link(source: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(source, copy, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(source, copy, follow_symlinks=False)
