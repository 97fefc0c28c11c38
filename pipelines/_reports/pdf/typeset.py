"""Hands the document to typst as JSON, so that typed text is never read as markup."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import typst

from pipelines._reports.document.context import without_empty_columns
from pipelines._reports.document.model import (
    Block,
    Case,
    Cell,
    Document,
    Notice,
    Part,
    Row,
    Symbol,
    Table,
    Working,
)
from pipelines._reports.document.widths import column_widths

_TEMPLATE = Path(__file__).with_name("declaration.typ")
_LINE_CHARACTERS = 118
_LONGEST_PROSE_WORD = 36
_LONGEST_RUNNING_TITLE = 60
_MOST_UNBROKEN_ROWS, _MOST_UNBROKEN_TEXT = 14, 1200
# How many findings of a kind the first page quotes, and how many characters of each.
_NOTICE_SIZES = ((4, 600), (2, 400), (1, 400), (1, 200), (1, 110), (1, 64))
_MOST_COLUMNS_AT_FULL_SIZE, _SMALL_TYPE = 5, 0.92
_LONG_WORD = re.compile(r"\S{23,}")
# Before a figure's unit, or before the digit that ends a text such as "annex 4".
_UNBROKEN_SPACE = re.compile(r" (?:(?<=\d )(?=(?:kg|m³|mbar|°C|h|t)\b|%)|(?=\d(?:$| \[)))")
_SYLLABLE = re.compile(r"[^./_-]{0,14}[./_-]|[^./_-]{1,14}")
# typst forgets a compilation only after this many others.
_CACHE_AGE = 11
# The tags for screen readers triple a PDF's size, which a long one cannot afford.
_LONGEST_TAGGED = 300_000
_LABELS = (
    *("page", "signature", "sign_place", "sign_name", "sign_here", "remarks", "at_stake"),
    *("appendix", "corrected", "appendix_signed", "notices_shortened"),
    *("open_notices", "accepted_notices", "none_open", "none_accepted"),
)


def declaration_pdf(document: Document) -> bytes:
    content = json.dumps(_content(document))
    pdf: bytes = typst.compile(
        str(_TEMPLATE),
        font_paths=_fonts(),
        ignore_system_fonts=True,
        sys_inputs={"document": content},
        pdf_tags=len(content) < _LONGEST_TAGGED,
    )
    _release_memory()
    return pdf


def _release_memory() -> None:
    """Evict typst's compilation cache, which would keep some 30 MB per year of a site."""
    for _ in range(_CACHE_AGE):
        typst.compile(b"", font_paths=_fonts(), ignore_system_fonts=True)


@cache
def _fonts() -> typst.Fonts:
    """Load only typst's embedded fonts, so that every machine writes the same bytes."""
    return typst.Fonts(include_system_fonts=False)


def _content(document: Document) -> dict[str, Any]:
    say, name = document.wording, " ".join(document.site_name.split())
    stamp = document.stamp
    is_draft = stamp.mark == "draft"
    cut = "…" if len(name) > _LONGEST_RUNNING_TITLE else ""
    return {
        "language": say.locale.language,
        "region": say.locale.country,
        "title": f"{document.title} {document.year}",
        "site": _breakable(name),
        "short_site": name[:_LONGEST_RUNNING_TITLE] + cut,
        "status": document.status,
        "status_title": document.status_title,
        "status_note": document.status_note,
        "stamp": vars(stamp)
        | {
            "note": _breakable(stamp.note),
            "changes": [_block(document, each) for each in stamp.changes],
        },
        "labels": {key: say(key) for key in _LABELS},
        "signature_number": document.numbers["signature"],
        "appendix_note": say("appendix_note", number=document.numbers["sources"]),
        "signed_for": _breakable(
            say(
                "signed_for",
                site=name,
                period=document.period,
                total=_cell(document.total, "kg")[0],
            )
        ),
        "confirmation": say("signature_draft_note" if is_draft else "signature_note"),
        "remarks": _breakable(document.remarks),
        "notices": list(_notice_variants(document)),
        "parts": _parts(document, document.parts),
        "appendix": _parts(document, document.appendix),
    }


def _parts(document: Document, parts: list[Part]) -> list[dict[str, Any]]:
    return [
        vars(part) | {"blocks": [_block(document, block) for block in part.blocks]}
        for part in parts
    ]


def _notice_variants(document: Document) -> Iterator[dict[str, Any]]:
    """Yield the first page's notices ever shorter. typst takes the first that fits the page."""
    both = (document.open_notices, document.accepted_notices)
    for most, longest in _NOTICE_SIZES:
        rows = [[_notice(each, most, longest) for each in kind] for kind in both]
        is_shortened = any(
            len(each.texts) > most or max(map(len, each.texts)) > longest
            for kind in both
            for each in kind
        )
        yield {"open": rows[0], "accepted": rows[1], "is_shortened": is_shortened}


def _notice(notice: Notice, most: int, longest: int) -> dict[str, Any]:
    texts = [_shortened(text, longest) for text in notice.texts[:most]]
    count = len(notice.texts)
    places = "; ".join(notice.places)
    return {
        "label": (notice.label + (f" ×\u00a0{count}" if count > 1 else ""), notice.tone),
        "places": _breakable(_shortened(places, longest // 2)),
        "texts": list(map(_breakable, texts)),
        "stake": notice.stake or "–",
    }


def _shortened(text: str, longest: int) -> str:
    text = " ".join(text.splitlines())
    if len(text) <= longest:
        return text
    words = text[:longest].rpartition(" ")[0]
    return f"{words if len(words) > longest // 2 else text[:longest]}\u00a0…"


def _block(document: Document, block: Block) -> dict[str, Any]:
    if isinstance(block, Table):
        return _table(document, _as_filed(block))
    if isinstance(block, Working):
        return vars(block) | {
            "source": _breakable(block.source),
            "legend": list(map(_symbol, block.legend)),
            "columns": list(map(_symbol, block.columns)),
            "cases": list(map(_case, block.cases)),
        }
    fields = vars(block).copy()
    if "pairs" in fields:
        fields["pairs"] = [(label, _breakable(text)) for label, text in fields["pairs"]]
    if "text" in fields:
        fields["text"] = _breakable(fields["text"] if fields["filed"] is None else fields["filed"])
    return fields


def _as_filed(table: Table) -> Table:
    """Return a table in the PDF's wording, without the columns that are then empty."""
    rows = (
        Row(tuple(c if c.filed is None else c._replace(text=c.filed) for c in r.cells), r.style)
        for r in table.rows
    )
    return without_empty_columns(replace(table, rows=tuple(rows)))


def _table(document: Document, table: Table) -> dict[str, Any]:
    rows, widths = table.shown_rows, column_widths(table, _LINE_CHARACTERS)
    if len(widths) > _MOST_COLUMNS_AT_FULL_SIZE:
        widths = column_widths(table, _LINE_CHARACTERS / _SMALL_TYPE)
    left_out = len(table.rows) - len(rows)
    return {
        "kind": table.kind,
        "title": table.title,
        "columns": [
            vars(each) | {"heading": _UNBROKEN_SPACE.sub("\u00a0", each.heading)}
            for each in table.columns
        ],
        "widths": widths,
        "is_short": len(rows) <= _MOST_UNBROKEN_ROWS
        and sum(len(c.text) for r in rows for c in r.cells) < _MOST_UNBROKEN_TEXT,
        "scale": min(_LINE_CHARACTERS / sum(widths), 1),
        "rows": list(map(_row, rows)),
        "note": document.wording("further_rows", count=left_out) if left_out else "",
    }


def _row(row: Row) -> tuple[str, list[Any]]:
    """Return a row's style and cells. A plain row is only strings, which typst sets fastest."""
    cells = [(text.replace("g/m", "g/\u2060m"), tone) for text, tone in map(_cell, row.cells)]
    if row.style or any(tone for _, tone in cells):
        return row.style, cells
    return "plain", [text for text, _ in cells]


def _symbol(symbol: Symbol) -> dict[str, Any]:
    texts = {"title": _breakable(symbol.title), "source": _breakable(symbol.source)}
    figure = _cell(symbol.figure, symbol.unit)[0] if symbol.figure else symbol.unit
    return vars(symbol) | texts | {"figure": figure}


def _case(case: Case) -> dict[str, Any]:
    figures = {"inputs": [cell.text for cell in case.inputs], "result": _cell(case.result)}
    return vars(case) | figures | {"label": _breakable(case.label)}


def _cell(cell: Cell, unit: str = "") -> tuple[str, str]:
    text = cell.text if cell.tone == "code" else _breakable(cell.text)
    return f"{text}\u00a0{unit}" if unit and cell.value is not None else text, cell.tone


def _breakable(text: str) -> str:
    """Let long words break, lest they run over the edge, and keep a figure with its unit."""
    text = _UNBROKEN_SPACE.sub("\u00a0", text)
    return _LONG_WORD.sub(
        lambda word: word[0] if _is_prose(word[0]) else "\u200b".join(_SYLLABLE.findall(word[0])),
        text,
    )


def _is_prose(word: str) -> bool:
    """Return whether a long word is an ordinary one, as in German, and should stay whole."""
    return len(word) <= _LONGEST_PROSE_WORD and word.strip("(),.:").isalpha()
