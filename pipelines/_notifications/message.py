"""Composes one message from a list of notices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

from pipelines._core.i18n.text import Language, Locale, Text
from pipelines._notifications.notices import Notice

_MOST_SHOWN = 50
_MOST_SITES_NAMED = 5
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(frozen=True)
class Message:
    subject: str
    notices: list[Notice]
    left_out: int
    index_file: Path
    locale: Locale

    @property
    def paragraphs(self) -> list[str]:
        """One for each notice, with its heading as the first line, and the closing ones."""
        parts = [f"{_heading(each, self.locale)}\n{each.message}" for each in self.notices]
        if self.left_out:
            parts.append(Text("notice.left_out", count=str(self.left_out)).render(self.locale))
        parts.append(Text("notice.reports", path=str(self.index_file)).render(self.locale))
        return [printable(part) for part in parts]

    @property
    def text(self) -> str:
        return "\n\n".join(self.paragraphs)

    def without_last_notice(self) -> "Message":
        return replace(self, notices=self.notices[:-1], left_out=self.left_out + 1)


def compose(notices: Sequence[Notice], reports_dir: Path, language: Language) -> Message:
    failures_first = sorted(notices, key=lambda notice: notice.kind == "finding")
    shown, left_out = failures_first[:_MOST_SHOWN], max(len(notices) - _MOST_SHOWN, 0)
    locale = Locale(language)
    index_file = reports_dir.resolve() / "index.html"
    return Message(_subject(notices, locale), shown, left_out, index_file, locale)


def printable(text: str) -> str:
    """Replace control characters and surrogates with the replacement character."""
    return _UNPRINTABLE.sub("�", text)


def _subject(notices: Sequence[Notice], locale: Locale) -> str:
    sites = sorted({notice.site for notice in notices})
    kinds: list[str] = [notice.kind for notice in notices]
    counts = [
        Text(f"notice.{kind}s", count=count)
        for kind in ("failure", "finding", "test")
        if (count := kinds.count(kind))
    ]
    counted = reduce(lambda one, other: Text("notice.both", one=one, other=other), counts)
    named = ", ".join(sites)
    if len(sites) > _MOST_SITES_NAMED:
        named = Text("notice.sites", count=len(sites)).render(locale)
    # On one line, or a folder's name could add a header.
    return printable(" ".join(f"vocledger, {named}: {counted.render(locale)}".split()))


def _heading(notice: Notice, locale: Locale) -> str:
    heading = notice.site
    if notice.kind == "finding":
        parts = [
            Text(f"notice.{notice.severity}", code=notice.code),
            notice.file or notice.subject,
            notice.sheet and Text("notice.sheet", sheet=notice.sheet),
            notice.line and Text("notice.line", line=str(notice.line)),
        ]
        heading += f" {notice.year}" if notice.year else ""
        heading += f": {', '.join(locale.show(part) for part in parts if part)}"
    elif notice.kind == "failure":
        heading = Text("notice.run_failed", site=notice.site).render(locale)
    since = f", {Text('notice.resolved').render(locale)}" if notice.resolved else ""
    return f"{heading} ({locale.day(notice.noticed_at)} UTC{since})"
