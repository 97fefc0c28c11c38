"""Reads ``corrections.toml``, whose header describes each field."""

import tomllib
from functools import cache
from pathlib import Path

from pydantic import BaseModel, ConfigDict


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class When(_Table):
    tank_methods: tuple[str, ...] = ()
    fuels: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    factors: tuple[str, ...] = ()
    logs: tuple[str, ...] = ()


class Files(_Table):
    logs: tuple[str, ...] = ()
    reread: bool = False
    raised: str = ""
    messages: tuple[str, ...] = ()
    words: str = ""
    meter_tops: tuple[float, ...] = ()


class Correction(_Table):
    id: str
    release: str
    title: str
    upgrade: str
    schemes: tuple[str, ...]
    lines: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    findings: tuple[str, ...] = ()
    when: When = When()
    files: Files | None = None


class Follows(_Table):
    limits: tuple[str, ...]
    keys: tuple[str, ...]
    verdict_findings: tuple[str, ...]
    file_findings: tuple[str, ...]


class History(_Table):
    releases: tuple[str, ...]
    stricter: dict[str, tuple[str, ...]]
    follows: Follows
    sources: dict[str, tuple[str, ...]]
    corrections: tuple[Correction, ...]

    def releases_since(self, release: str) -> tuple[str, ...]:
        """Return the later releases; none for a release that never was."""
        return self.releases[self.releases.index(release) + 1 :] if release in self.releases else ()

    def corrections_since(self, release: str, scheme: str) -> list[Correction]:
        later = self.releases_since(release)
        return [c for c in self.corrections if c.release in later and scheme in c.schemes]

    def checks_since(self, release: str) -> set[str]:
        """Return the finding codes that only later releases raise as they do now."""
        return {code for later in self.releases_since(release) for code in self.stricter[later]}


@cache
def history() -> History:
    text = Path(__file__).with_name("corrections.toml").read_text(encoding="utf-8")
    return History.model_validate(tomllib.loads(text))
