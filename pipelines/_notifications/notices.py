"""Notices of a failed run or of a finding in a published declaration."""

import json
from collections.abc import Collection, Iterator
from datetime import UTC, datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from pipelines._core.i18n.text import Language, Locale
from pipelines._core.published import published_declarations
from pipelines._core.workspace import SitePaths
from pipelines._notifications.outdated import outdated_warning
from pipelines._notifications.translations import read_translations

# These only warn, but nobody would see them before the year ends.
_ALWAYS_SENT = ("source-outage",)


class Notice(BaseModel):
    """One event to report. Its fields are also the webhook's payload."""

    kind: Literal["failure", "finding", "test"]
    site: str
    message: str
    year: int | None = None
    code: str | None = None
    severity: str | None = None
    file: str | None = None
    sheet: str | None = None
    line: int | None = None
    row: str | None = None
    subject: str | None = None
    noticed_at: datetime = Field(default_factory=lambda: datetime.now(UTC).replace(microsecond=0))
    resolved: bool = False
    """It was fixed before it could be delivered."""

    @property
    def identity(self) -> str:
        """The key by which a notice is recognised in later runs.

        A finding stays the same when its counts grow, or a re-export moves its row.
        """
        place = [self.file, self.sheet, self.subject, self.row or self.line]
        what = [self.year, self.code, *place] if self.kind == "finding" else [self.message]
        return json.dumps([self.kind, *what])


def published_notices(
    paths: SitePaths, also_codes: Collection[str], language: Language
) -> Iterator[Notice]:
    """Yield notices of outdated files, and of unwaived findings that block or are asked for."""
    if warning := outdated_warning(paths):
        text, code = warning.render(Locale(language)), "outdated-file"
        yield Notice(kind="finding", site=paths.id, message=text, code=code, severity="warning")
    translations = read_translations(paths, language)
    codes = {*also_codes, *_ALWAYS_SENT}
    for declaration in published_declarations(paths):
        for finding in declaration["findings"]:
            is_wanted = finding["severity"] == "blocking" or finding["code"] in codes
            if is_wanted and not finding["waived"]:
                message = translations.get(finding["message_en"], finding["message_en"])
                yield _notice(paths.id, declaration["year"], finding, message)


def _notice(site: str, year: int, finding: dict[str, Any], message: str) -> Notice:
    names = ("code", "severity", "file", "sheet", "line", "row", "subject")
    fields = {name: finding[name] for name in names}
    return Notice(kind="finding", site=site, year=year, message=message, **fields)
