"""Finds the titles that a printed report repeats on each page."""

import re

import numpy as np

from pipelines._ingest.parsing.common.arrays import Coded, Mask, matches
from pipelines._ingest.parsing.rows.blocks import Block
from pipelines._ingest.parsing.rows.non_data_rows import MISTYPED_DAY
from pipelines._ingest.parsing.rows.number_fields import raw_amounts
from pipelines._ingest.sources.registry import MOVEMENT_SOURCES
from pipelines._ingest.sources.vocabulary import common, phrase_of

_PAGE = r"(?:seite|blatt|page|pagina|pag\.|folio)[\s:;,]*\d+(?: ?(?:/|von|of|de|sur|di) ?\d+)?"
_IN_A_TITLE = (
    rf"(?:^|[^\pL]){_PAGE}|\((?:fortsetzung|suite|continued|segue|continua)\)"
    r"|^\W*(?:druckdatum|print date|date d.impression|data di stampa)"
)
_CHANGING = re.compile(r"\d+[-./]\d+[-./]\d+|\d+:\d+(?::\d+)?|\b\d{4}\b")


def page_titles(block: Block, body: Mask) -> Mask:
    """Mark the rows without an amount that number a page, or repeat a title with another date."""
    found, header = np.zeros(len(block), bool), block.reading.header
    if not block.reading.samples:
        body = body & np.isnan(raw_amounts(block))
    if block.context.source in MOVEMENT_SOURCES and len(
        at := np.flatnonzero(body & block.has_time)
    ):
        # The day of printing may stand in the column of the dates.
        found[at] = matches(block.rows.text(at), rf'[;,\t"]\s*{_PAGE}[\s;,"]*$')
    if len(at := np.flatnonzero(body & ~block.has_time)):
        lines = block.rows.text(at)
        titles = {_fixed_words(" ".join(cells)) for cells in header.above.values()} - {()}
        is_title = matches(lines, _IN_A_TITLE)
        if len(header.above) > 1:
            is_title = is_title | Coded.of(lines).where(lambda line: _fixed_words(line) in titles)
        found[at] = is_title & ~matches(lines, MISTYPED_DAY)
    return found


def _fixed_words(line: str) -> tuple[str, ...]:
    return tuple(w for w in phrase_of(_CHANGING.sub(" ", line)) if w not in common().months)
