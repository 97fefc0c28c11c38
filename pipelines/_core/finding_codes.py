"""The registry of finding codes: each one's severities, meaning and fix."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from pipelines._core.findings import Severity


@dataclass(frozen=True)
class FindingCode:
    topic: str
    severities: list[Severity]
    """Those that a finding of this code can have, the gravest first."""
    meaning: str
    fix: str


@cache
def finding_codes() -> Mapping[str, FindingCode]:
    topics = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {
        code: FindingCode(topic, **entry)
        for topic, entries in topics.items()
        for code, entry in entries.items()
    }


def nearest_code(typed: str) -> str:
    """Return the registered code that is most like a mistyped one."""
    return get_close_matches(typed.lower(), finding_codes(), n=1, cutoff=0)[0]
