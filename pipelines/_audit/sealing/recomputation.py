"""Computes a year from a bundle's raw files alone, on the same path as a run."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipelines._core.cache import Cache
from pipelines._core.database import Database
from pipelines._core.errors import UserError
from pipelines._core.findings import finding_codes
from pipelines._core.periods import ReportingWindow
from pipelines._core.version import is_earlier
from pipelines._emissions.declaration.as_json import declaration_fields
from pipelines._ingest.archive.archive import Archive
from pipelines._ingest.records.parsed_logs import ParsedLogs
from pipelines._runs.load_settings import checked_site
from pipelines._runs.stages import SiteStages
from pipelines._seals.bag import Bag
from pipelines._seals.bundle import SETTINGS, Seal
from pipelines._seals.compare import Difference, Fields, changed_statements, moved_figures

# These come from the workspace and its history, which a bundle does not hold.
WORKSPACE_FINDINGS = (
    "rows-withdrawn",
    "unknown-source",
    "changed-since-seal",
    "damaged-seal",
    "damaged-archive",
    "unused-waiver",
    "unused-exclusion",
)
# Like every blocking finding, these must agree. The list is fixed, so that a release
# which adds a warning still verifies old bundles, and no claimed version can excuse a missing one.
_BINDING_FINDINGS = {
    "limit-exceeded",
    "reporting-threshold",
    "unlogged-valve-opening",
    "valve-volume-assumed",
    "row-excluded",
    "rejected-row",
    "unreadable-file",
    "gas-holder-gap",
    "weather-gap",
    "possible-duplicates",
    "unverified-factor",
}
_FINDING_KEYS = ("code", "severity", "file", "sheet", "line", "subject", "waiver_reason")


@dataclass(frozen=True)
class FindingDifference:
    finding: dict[str, Any]
    is_sealed: bool
    """Sealed but not raised now; otherwise the other way round."""
    is_later_check: bool = False
    """The release that sealed the bundle did not check this yet."""

    @property
    def is_binding(self) -> bool:
        """Whether this difference makes the verification fail."""
        if self.is_later_check:
            return False
        if self.is_sealed and self.finding["code"] == "unreadable-file":
            # A file that is too large to be archived is in no bundle.
            return False
        return self.finding["severity"] == "blocking" or self.finding["code"] in _BINDING_FINDINGS


@dataclass(frozen=True)
class Comparison:
    """The differences between a sealed declaration and its recomputation."""

    sealed: Fields
    recomputed: Fields
    values: list[Difference]
    findings: list[FindingDifference]

    @classmethod
    def of(cls, sealed: Fields, recomputed: Fields, sealed_with: str) -> "Comparison":
        """Compare them. Findings that were added after the release ``sealed_with`` fail nothing."""
        later = _later_checks(sealed_with)
        findings = [
            replace(each, is_later_check=each.finding["code"] in later)
            for each in finding_differences(sealed, recomputed)
        ]
        blocking = [
            f for f in recomputed["findings"] if f["severity"] == "blocking" and not f["waived"]
        ]
        if blocking and all(finding["code"] in later for finding in blocking):
            recomputed = {**recomputed, "status": sealed["status"]}
        values = moved_figures(sealed, recomputed) + changed_statements(sealed, recomputed)
        return cls(sealed, recomputed, values, findings)

    @property
    def agrees(self) -> bool:
        return not self.values and not any(each.is_binding for each in self.findings)


def _later_checks(release: str) -> set[str]:
    """Return the codes that only later releases raise as they do now."""
    return {
        code
        for code, entry in finding_codes().items()
        if entry.stricter_since and is_earlier(release, entry.stricter_since)
    }


def finding_differences(sealed: Fields, now: Fields) -> Iterator[FindingDifference]:
    before, after = _findings(sealed), _findings(now)
    for is_sealed, surplus in ((True, before - after), (False, after - before)):
        for values in surplus:
            yield FindingDifference(dict(zip(_FINDING_KEYS, values, strict=True)), is_sealed)


def _findings(fields: Fields) -> Counter[tuple[str, ...]]:
    return Counter(
        tuple(str(finding.get(key) or "") for key in _FINDING_KEYS)
        for finding in fields["findings"]
        if finding["code"] not in WORKSPACE_FINDINGS
    )


def recompute(bag: Bag, seal: Seal) -> Fields:
    """Recompute a bundle's declaration offline, as of the day of the sealed run."""
    site = checked_site(bag.read(SETTINGS), SETTINGS)
    window = ReportingWindow(site.first_year, seal.counted_until, seal.run_on)
    if seal.year not in window.years or seal.year > (site.last_year or seal.year):
        raise UserError(f"its settings do not declare the year {seal.year}")
    with tempfile.TemporaryDirectory(prefix="vocledger-") as folder:
        archive = Archive(Path(folder) / "archive")
        for each in seal.inputs:
            with bag.open(each.path) as stream:
                seen_at = each.archived_at.isoformat()
                archive.restore(each.kind, each.file, stream, seen_at, may_be_cut=each.may_be_cut)
        parsed_logs = ParsedLogs(site, archive, Cache(Path(folder) / "records"))
        with Database(site.timezone, Path(folder) / "spill") as db:
            stages = SiteStages(seal.site, parsed_logs, window, db)
            return declaration_fields(stages.draft(seal.year))
