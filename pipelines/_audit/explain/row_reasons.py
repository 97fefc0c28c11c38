"""Explains why a log line feeds no declared line, as a verdict code and a sentence."""

from pipelines._audit.explain.row_place import RowPlace
from pipelines._audit.published import Published
from pipelines._core.database import Row
from pipelines._core.published import run_again
from pipelines._ingest.sources.registry import SOURCES

Reason = tuple[str, str]

SET_ASIDE = {
    "rejected": "It was rejected. {reason}",
    "future": "It was rejected, because it is dated after the day of the run.",
    "conflicting": "Its id stands with other content in {twin_file}, line {twin_line}.",
    "duplicate": "It is a duplicate of {twin_file}, line {twin_line}, which stands for both.",
    "excluded": "site.toml excludes it: {reason}",
    "withdrawn": "It was withdrawn: the file was changed or removed, and no file holds it now.",
}
UNUSED_WEATHER = (
    "No declared line uses this weather: it is no hot day, or another row or site.toml gives "
    "the value, or no method needs it."
)
_UNUSED = {
    "weather": UNUSED_WEATHER,
    "vru": "It adds no hours: it changes no state or reading, or another entry covers its time.",
    "totals": "It gives no declared figure. Where a log has rows, it only checks them.",
    "incidents": "It gives no mass, or one that no line declares: the reports only list it.",
}
_SAMPLE = (
    "It lies among the gas holder's samples, which are searched for peaks and gaps. "
    "No line uses it: only the last fill before a valve opening feeds one."
)
_LEVEL = (
    "It lies among a tank's levels. No line uses it: only a turning point feeds one, and only "
    'where the tank has throughput_from = "levels".'
)
_NO_RECORD = (
    "It is no record: a heading, a total, a comment, the rest of the row above, a cancelled, "
    "planned or stock row, or a row of a station or tag that is not read. 'vocledger check' shows "
    "how the file is read."
)


def unused_record(published: Published, place: RowPlace, record: Row) -> Reason:
    """Return the reason why a valid record feeds no declared line."""
    day, tank, until = record["day"], record["tank"], published.counted_until
    if day > until:
        return "waiting", f"It waits: it is dated {day}, and the last day counted is {until}."
    if day.year != published.year:
        return "another-year", f"It is dated {day}, outside {published.year}, and feeds no line."
    if tank and "/" in tank:
        return "unused", f"No declared line of {tank} needs it, or a total counts in its place."
    if tank and not record["in_service"]:
        return "unused", f"Tank {tank} was not in service on {day}."
    if tank:
        return "unused", (
            f"No declared line uses it. Tank {tank} held '{record['product']}' on {day}: either "
            "the scheme leaves that product out, no formula for this tank needs such a row, or a "
            "total counts in its place."
        )
    source = place.file.partition("/")[0]
    return "unused", _UNUSED.get(source, "It is a sound record, but no declared line uses it.")


def no_record(
    published: Published, place: RowPlace, sha256: str, text: str | None, *, is_sample: bool
) -> Reason:
    """Return the reason why a line of a file has no record."""
    if text is None and place.first_line is not None:
        return "absent", "This version has no such line."
    if text is not None and not text.strip():
        return "no-record", "It is blank."
    if is_sample:
        return "unused", _LEVEL if place.file.startswith("levels/") else _SAMPLE
    if place.file.partition("/")[0] not in SOURCES:
        return "unused", "No declared line uses this line of the download."
    table = place.records_table or "rows_set_aside"
    read = published.db.rows(
        "audit/select_file_coverage", table=table, file=place.file, sha256=sha256
    )
    if not (read and read[0]["is_whole"]):
        return "unused", (
            f"It feeds no line of {published.year}. The warehouse cannot say why, because this "
            "version was removed or replaced, or the last run published only some of its years. "
            f"For those: {run_again(published.paths)}"
        )
    if read[0]["has_superseded"] and place.line >= (place.first_line or 0):
        return "superseded", "A later version of this rolling file covers it, or it is no record."
    if place.first_line is None:
        return "no-record", "No record was read from this file."
    if place.line < place.first_line:
        return "header", "It is a header, or stands above the first row of data."
    return "no-record", _NO_RECORD
