"""``reports/index.html``: every site and year, read back from what is published."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import get_args
from urllib.parse import quote
from zoneinfo import ZoneInfo

from pipelines._core.i18n.text import ENGLISH
from pipelines._core.workspace import Workspace
from pipelines._emissions.declaration.model import Status
from pipelines._reports.document.wording import Wording, printable
from pipelines._reports.html.pages import page
from pipelines._settings.model.site import Site


@dataclass(frozen=True)
class _Year:
    year: int
    name: str
    language_and_scheme: tuple[str, str]
    link: str
    status: str
    voc_kg: float | None
    limits_passed: int
    limits_unknown: int
    open_findings: int
    as_of: date
    updated: datetime


def index_html(workspace: Workspace, site: Site) -> bytes:
    """In the language of the site that was just published, if all share it; else in English."""
    folders = (path.name for path in workspace.reports_dir.glob("[!.]*") if path.is_dir())
    published = {
        site_id: list(_years(workspace.reports_dir / site_id, site.zone))
        for site_id in sorted({*folders, *workspace.site_ids()})
    }
    forms = {entry.language_and_scheme for years in published.values() for entry in years}
    locale = site.locale if forms <= {(site.language, site.scheme)} else ENGLISH
    sites = [
        {
            "id": printable(site_id),
            "name": years[0].name if years else printable(site_id),
            "years": years,
        }
        for site_id, years in published.items()
        if years or (workspace.root / "sites" / site_id).is_dir()
    ]
    return page("index.html", say=Wording(locale), sites=sites, script_source="'none'")


def _years(folder: Path, zone: ZoneInfo) -> Iterator[_Year]:
    for path in sorted(folder.glob("[0-9][0-9][0-9][0-9]/declaration.json"), reverse=True):
        # Another site's damaged file, or one that is being replaced, must not stop this site.
        with suppress(OSError, ValueError, LookupError, TypeError):
            yield _year(path, zone)


def _year(path: Path, zone: ZoneInfo) -> _Year:
    fields = json.loads(path.read_bytes())
    if fields["status"] not in get_args(Status):
        raise ValueError(fields["status"])
    total_kg = fields["total_voc_kg"]
    return _Year(
        year=int(path.parent.name),
        name=printable(fields["name"]),
        language_and_scheme=(str(fields["language"]), str(fields["scheme"])),
        link=f"{quote(path.parent.parent.name)}/{path.parent.name}/declaration",
        status=fields["status"],
        voc_kg=None if total_kg is None else float(total_kg),
        limits_passed=sum(limit["met"] is False for limit in fields["limits"]),
        limits_unknown=sum(limit["met"] is None for limit in fields["limits"]),
        open_findings=sum(f["severity"] != "note" and not f["waived"] for f in fields["findings"]),
        as_of=date.fromisoformat(fields["as_of"]),
        updated=datetime.fromtimestamp(path.stat().st_mtime, zone),
    )
