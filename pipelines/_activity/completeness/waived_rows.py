"""Judge what the rejected or excluded rows and unread files of a year take out of its logs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pipelines._activity.completeness.series import LogSeries, correction
from pipelines._activity.completeness.wording import listed
from pipelines._activity.model.completeness import Anomaly, Key
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._ingest.records.dropped_amounts import DroppedAmount
from pipelines._settings.model.site import Site

NO_ROWS_CODES = ("no-throughput", "no-vru-hours", "no-records")
_STATED = ("tank", "vru", "rack")
LOG_OF_KIND = {
    "tank": "throughput",
    "vru": "vru",
    "rack": "loading",
    "stack": "stacks",
    "fugitive": "leaks",
}


def logs_with_lost_rows(site: Site, year: int, findings: Sequence[Finding]) -> set[str]:
    """Return the logs of which a file or rows were not read, with no waiver that accepts it."""
    return {
        finding.file.partition("/")[0]
        for finding in findings
        if finding.file
        and finding.blocks
        and finding.code in ("unreadable-file", "rejected-row", "open-question")
        and not site.waiver_for(finding, year)
    }


def with_true_cause(finding: Finding, unread_logs: set[str]) -> Finding:
    """Reword a finding that asks for a log which is there, but was not read."""
    kind = (finding.subject or "tank").partition("/")[0]
    source = "totals" if "totals" in unread_logs and kind in _STATED else LOG_OF_KIND.get(kind)
    if finding.code in NO_ROWS_CODES and source in unread_logs:
        return replace(finding, text=Text("completeness.unread", source=source))
    return finding


def with_excluded_amount(finding: Finding, series: Mapping[Key, LogSeries]) -> Anomaly | Finding:
    """Give an exclusion's note the correction that puts its row back, so that it gets its kg."""
    dropped = DroppedAmount.of(finding)
    own = dropped and series.get((dropped.subject, dropped.flow))
    # A rack without any other load has no figure to scale.
    if not (dropped and own and dropped.day in own.in_service and (own.entries or dropped.flow)):
        return finding
    return Anomaly(finding, (correction([(own, {dropped.day: dropped.amount})]),))


def waived_gaps(site: Site, gap: Finding) -> Iterator[Finding]:
    """Warn where one waiver accepts gaps at several times without naming them."""
    waiver = site.waiver_for(gap, gap.year or 0)
    if waiver and waiver.row is None and "," in (gap.row or ""):
        text = Text(
            "completeness.waived_gaps", key=f"waivers[{site.waivers.index(waiver)}]", days=gap.row
        )
        yield Finding("broad-waiver", "warning", text, gap.year, subject=gap.subject)


def broad_waivers(
    site: Site,
    year: int,
    findings: Sequence[Finding],
    series: Mapping[Key, LogSeries],
) -> Iterator[Finding]:
    """Warn of each waiver that accepts more than one rejected row without naming them."""
    for index, waiver in enumerate(site.waivers):
        if (waiver.year, waiver.code, waiver.row) != (year, "rejected-row", None):
            continue
        taken = [each for each in findings if each.blocks and each.file and waiver.covers(each)]
        if (count := sum(_row_count(each) for each in taken)) > 1:
            files = listed(each.file or "" for each in taken)
            text = Text(
                "completeness.broad_waiver", key=f"waivers[{index}]", count=count, files=files
            )
            if amount_m3 := sum(_row_count(each) * _mean_row_m3(each, series) for each in taken):
                text += Text("completeness.waived_amount", amount_m3=amount_m3)
            yield Finding("broad-waiver", "warning", text, year, subject=waiver.subject)


def _row_count(finding: Finding) -> int:
    """Return 1, or the count of the finding that stands for all of a file's further rows."""
    count = dict(finding.text.values).get("count") if finding.line is None else 1
    return count if isinstance(count, int) else 1


def _mean_row_m3(finding: Finding, series: Mapping[Key, LogSeries]) -> float:
    """Return the mean of the log's good rows, as a rejected row's amount may be unreadable."""
    source = (finding.file or "").partition("/")[0]
    members = [each for each in series.values() if each.source == source != "vru"]
    rows = sum(entry.row_count for each in members for entry in each.entries)
    return sum(each.total for each in members) / rows if rows and source != "stacks" else 0
