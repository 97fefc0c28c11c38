"""Gives lost rows and remarks their severity."""

from pipelines._core.findings import Severity
from pipelines._ingest.sources.file_reading import Remark
from pipelines._ingest.sources.registry import Source


def loss_severity(source: Source) -> Severity:
    """Return the severity of a lost row of this source.

    A lost movement is lost mass; a lost sample is only a gap.
    """
    return "blocking" if source.feeds_kilograms else "warning"


def remark_severity(remark: Remark, source: Source) -> Severity:
    if remark.loses_rows or remark.question:
        return loss_severity(source)
    return "note" if remark.code in ("unterminated-last-line", "rows-skipped") else "warning"
