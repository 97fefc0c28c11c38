"""Extracts what a PDF, HTML, workbook or CSV report shows, as lines of text."""

import csv
import io
import logging
import re
import zipfile
from collections.abc import Iterator
from html.parser import HTMLParser
from xml.etree import ElementTree

from pypdf import PdfReader

from pipelines._core.i18n.text import Locale
from pipelines._seals.bag import packs_too_well

_INVISIBLE = re.compile("[\u200b\u2060\u00ad]")
# The narrow space is left: it groups digits in French.
_SPACES = re.compile("[ \t\r\u00a0]+")
_SPREADSHEET = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_HTML_LINES = {"tr", "p", "dt", "h1", "h2", "h3", "div", "summary", "section", "li"}


def report_text(name: str, content: bytes, locale: Locale, *, with_code: bool = False) -> str:
    """Return a report's text with numbers in the locale's notation, and a table's row on a line.

    ``with_code`` adds formulas, styles and scripts, which can change what a reader sees.
    """
    mark = locale.number(0, 1)[1]
    if name.endswith(".pdf"):
        text = "\n".join(page.extract_text() for page in _pdf(content).pages)
    elif name.endswith(".html"):
        parser = _PageText(with_code)
        parser.feed(content.decode())
        parser.close()
        text = "".join(parser.pieces)
    elif name.endswith(".xlsx"):
        text = "\n".join(_workbook_rows(content, mark, with_code))
    else:
        text = "\n".join(" ".join(row) for row in csv_rows(content, locale))
    return normalised(text)


def normalised(text: str) -> str:
    lines = _SPACES.sub(" ", _INVISIBLE.sub("", text)).split("\n")
    return "\n".join(filter(None, (line.strip(" ") for line in lines)))


def pdf_property(content: bytes, name: str) -> str:
    metadata = _pdf(content).metadata
    return str(metadata[name]) if metadata and name in metadata else ""


def csv_rows(content: bytes, locale: Locale) -> Iterator[list[str]]:
    own, mark = "," if locale.country == "FR" else ".", locale.number(0, 1)[1]
    decimal = re.compile(rf"-?\d+{re.escape(own)}\d+")
    for row in csv.reader(io.StringIO(content.decode("utf-8-sig", "replace")), delimiter=";"):
        yield [cell.replace(own, mark) if decimal.fullmatch(cell) else cell for cell in row if cell]


def _pdf(content: bytes) -> PdfReader:
    # pypdf logs each defect that it reads past.
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    return PdfReader(io.BytesIO(content))


class _PageText(HTMLParser):
    """Collects a page's text, without the advice, which a bundle cannot reproduce."""

    def __init__(self, with_code: bool) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self._with_code = with_code
        self._code: str | None = None
        """Within a script or style: whether it is "data" or "code"."""
        self._advice: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        names = dict(attrs)
        if tag in ("script", "style"):
            self._code = "data" if names.get("type") == "application/json" else "code"
        # Release 0.1.0 did not mark its advice.
        is_advice = re.fullmatch(r"change|charts|supplement-\d+", names.get("id") or "")
        if self._advice[:1] == [tag] or (
            not self._advice and (is_advice or "data-advice" in names)
        ):
            self._advice.append(tag)
        self.pieces.append("\n" if tag in _HTML_LINES else " " if tag in ("td", "th", "dd") else "")

    def handle_endtag(self, tag: str) -> None:
        self._code = None
        if self._advice[:1] == [tag]:
            self._advice.pop()
        self.pieces.append(" " if tag in ("text", "title", "span", "a") else "")

    def handle_data(self, data: str) -> None:
        if (self._code == "code" and self._with_code) or not (self._code or self._advice):
            self.pieces.append(data)


def _workbook_rows(content: bytes, mark: str, with_formulas: bool) -> Iterator[str]:
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        if packs_too_well(book.infolist(), len(content)):
            raise ValueError("it is oversized")
        names, strings = book.namelist(), []
        if "xl/sharedStrings.xml" in names:
            table = ElementTree.fromstring(book.read("xl/sharedStrings.xml"))
            strings = ["".join(entry.itertext()) for entry in table]
        sheets = [name for name in names if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
        for name in sorted(sheets, key=lambda name: (len(name), name)):
            for row in ElementTree.fromstring(book.read(name)).iter(f"{_SPREADSHEET}row"):
                yield " ".join(_cell_text(cell, strings, mark, with_formulas) for cell in row)


def _cell_text(cell: ElementTree.Element, strings: list[str], mark: str, with_formula: bool) -> str:
    text, kind = cell.findtext(f"{_SPREADSHEET}v") or "", cell.get("t", "n")
    if kind == "s":
        text = strings[int(text)]
    elif kind == "inlineStr":
        text = "".join(cell.itertext())
    elif kind == "n" and text:
        text = f"{float(text):.12f}".replace(".", mark)
    formula = cell.findtext(f"{_SPREADSHEET}f") if with_formula else None
    return f"{text} ={formula}" if formula else text
