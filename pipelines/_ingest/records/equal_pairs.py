"""A tank's equal receipt and delivery at one time, as a sale within the tank is booked."""

from collections import Counter
from dataclasses import replace

from pipelines._core.database import Database, Row, query_text
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.questions import Answer, Question
from pipelines._ingest.records.findings import at_row
from pipelines._settings.model.formats import format_for
from pipelines._settings.model.site import Site

_ENTRY = '[[formats]]\nfiles = "throughput/*"\nequal_in_and_out = "{}"'


def equal_pairs(db: Database, site: Site, table: str, answer: str | None) -> list[Row]:
    """Return the table's rows of such pairs, in the files for which that answer is given."""
    rows = db.rows("records/select_equal_pairs", movements=table)
    formats = {file: format_for(file, site.formats) for file in {row["file"] for row in rows}}
    return [row for row in rows if formats[row["file"]].equal_in_and_out == answer]


def skip_equal_pairs(db: Database, site: Site) -> list[Finding]:
    """Take the pairs that are said not to count out of the rows in view, and note them."""
    is_said = any(entry.equal_in_and_out == "skip" for entry in site.formats)
    if not (rows := equal_pairs(db, site, "kept", "skip") if is_said else []):
        return []
    places = {f"{key}s": [row[key] for row in rows] for key in ("file_no", "row_no")}
    db.connection.execute(query_text("records/skip_pairs"), places)
    counts = Counter((row["year"], row["file"]) for row in rows)
    return [
        Finding("rows-skipped", "note", Text("reading.skipped-by-formats", count=count), *place)
        for place, count in counts.items()
    ]


def pairs_question(rows: list[Row]) -> Finding:
    """Ask whether these pairs moved a level. The answer holds for the whole log."""
    volume_m3 = sum(row["volume_m3"] for row in rows) / 2
    text = Text("records.equal_pairs", count=len(rows) // 2, volume_m3=volume_m3)
    answers = (
        Answer(Text(f"records.pairs_{way}"), None, _ENTRY.format(way)) for way in ("skip", "count")
    )
    question = Question(rows[0]["file"], None, text, tuple(answers))
    finding = at_row(rows[0], "open-question", "blocking", question.message, "throughput")
    return replace(finding, row=None, question=question)
