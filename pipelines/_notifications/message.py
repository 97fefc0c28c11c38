"""Composes one message from a list of notices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pipelines._notifications.notices import Notice

_MOST_SHOWN = 50
_MOST_SITES_NAMED = 5
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(frozen=True)
class Message:
    subject: str
    text: str
    notices: list[Notice]
    left_out: int


def compose(notices: Sequence[Notice], reports_dir: Path) -> Message:
    failures_first = sorted(notices, key=lambda notice: notice.kind == "finding")
    shown, left_out = failures_first[:_MOST_SHOWN], max(len(notices) - _MOST_SHOWN, 0)
    parts = [_paragraph(notice) for notice in shown]
    if left_out:
        parts.append(f"... and {left_out} more, in the reports.")
    parts.append(f"Reports: {reports_dir.resolve() / 'index.html'}")
    return Message(_subject(notices), printable("\n\n".join(parts)), shown, left_out)


def printable(text: str) -> str:
    """Replace control characters and surrogates with the replacement character."""
    return _UNPRINTABLE.sub("�", text)


def _subject(notices: Sequence[Notice]) -> str:
    sites = sorted({notice.site for notice in notices})
    kinds: list[str] = [notice.kind for notice in notices]
    counts = [
        f"{count} {noun}{'s' * (count > 1)}"
        for kind, noun in (("failure", "failed run"), ("finding", "new finding"), ("test", "test"))
        if (count := kinds.count(kind))
    ]
    named = ", ".join(sites) if len(sites) <= _MOST_SITES_NAMED else f"{len(sites)} sites"
    # On one line, or a folder's name could add a header.
    return printable(" ".join(f"vocledger, {named}: {' and '.join(counts)}".split()))


def _paragraph(notice: Notice) -> str:
    if notice.kind == "finding":
        sheet = notice.sheet and f"sheet {notice.sheet}"
        line = notice.line and f"line {notice.line}"
        parts = [f"{notice.severity} {notice.code}", notice.file or notice.subject, sheet, line]
        heading = f"{notice.site} {notice.year}: {', '.join(str(p) for p in parts if p)}"
    elif notice.kind == "failure":
        heading = f"{notice.site}: the run failed, and its last reports stand"
    else:
        heading = notice.site
    since = ", resolved since" if notice.resolved else ""
    return f"{heading} ({notice.noticed_at:%Y-%m-%d %H:%M} UTC{since})\n{notice.message}"
