"""Asks about a level log that speaks of the ullage: the free space above the liquid."""

from collections.abc import Iterable

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.common.doubts import Choice, read_as
from pipelines._ingest.parsing.common.errors import UnreadableError
from pipelines._ingest.parsing.layout.columns import Columns, Slot
from pipelines._ingest.parsing.layout.context import ReadingContext
from pipelines._ingest.sources.row_words import has_word


def refuse_ullage(names: Iterable[str], context: ReadingContext) -> None:
    """Ask if one of these headers, tags or titles names an ullage, until ``read_as`` answers."""
    if context.source != "levels" or context.format.read_as:
        return
    if found := next(filter(_is_ullage, names), None):
        choices = [read_as("nothing"), Choice(Text("reading.as-levels"), {"read_as": "entries"})]
        raise UnreadableError("ullage", choices=choices, column=found)


def refuse_ullage_table(columns: Columns, levels: Iterable[Slot | None], titles: list[str]) -> None:
    """Check the columns that are read as levels, and the titles and names above them."""
    names = [slot.header for slot in levels if slot]
    # Beside a column of ullages, a title may mean that column.
    if names and not any(map(_is_ullage, columns.headers)):
        names += [*titles, columns.context.format.files.rpartition("/")[2]]
    refuse_ullage(names, columns.context)


def refuse_only_ullages(columns: Columns) -> None:
    """Check a table without a known level column, where no other column could be one."""
    if "level" in columns.context.vocabulary.fields and "time" in columns.slots:
        headers = [columns.headers[at] for at in columns.fitting("level")]
        if all(map(_is_ullage, headers)):
            refuse_ullage(headers, columns.context)


def _is_ullage(name: str) -> bool:
    return has_word(name, "ullages")
