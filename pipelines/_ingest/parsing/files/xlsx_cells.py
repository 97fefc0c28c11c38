"""Finds the cells of an xlsx file whose state the workbook library does not show.

It knows no fonts, and reads as empty a formula that a program saved without its result.
"""

import html
import re
import zipfile
from pathlib import Path

from pipelines._ingest.parsing.files.sheets import Place, column_number

_WORKBOOK, _RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_STYLES = "xl/styles.xml"
_STRIKE = re.compile(r'<strike(?: val="(?:1|true)")? ?/?>')
_STYLED = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>]*? s="(\d+)"[^>/]*>(?!</c>)')
_UNSAVED = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"([^>]*)><f\b(?:[^>]*/>|[^>]*>[^<]*</f>)(<v ?/>|<v></v>)?</c>'
)


def unsaved_formulas(path: Path, sheet: str) -> list[Place]:
    """List the places of a sheet's formulas without a result; none for other formats."""
    if not zipfile.is_zipfile(path):
        return []
    with zipfile.ZipFile(path) as archive:
        member = _member_of(archive, sheet)
        content = archive.read(member) if member else b""
    return [
        (int(row) - 1, column_number(letters) - 1)
        for letters, row, attributes, value in (
            _UNSAVED.findall(content) if b"<f" in content else []
        )
        # A formula may well give an empty text.
        if not (value and b't="str"' in attributes)
    ]


def struck_cells(path: Path, sheet: str) -> list[Place]:
    """List the places of a sheet's filled cells that are struck through; none for other formats."""
    if not zipfile.is_zipfile(path):
        return []
    with zipfile.ZipFile(path) as archive:
        styles = _struck_styles(archive)
        member = _member_of(archive, sheet) if styles else None
        content = archive.read(member) if member else b""
    return [
        (int(cell[2]) - 1, column_number(cell[1]) - 1)
        for cell in _STYLED.finditer(content)
        if int(cell[3]) in styles
    ]


def _struck_styles(archive: zipfile.ZipFile) -> set[int]:
    text = archive.read(_STYLES).decode(errors="replace") if _STYLES in archive.namelist() else ""

    def entries(table: str, tag: str) -> list[str]:
        inside = text.partition(f"<{table}")[2].partition(f"</{table}>")[0]
        return re.split(rf"<{tag}\b", inside)[1:]

    fonts = {str(at) for at, font in enumerate(entries("fonts", "font")) if _STRIKE.search(font)}
    return {
        at
        for at, style in enumerate(entries("cellXfs", "xf"))
        if fonts.intersection(re.findall(r'fontId="(\d+)"', style))
    }


def _member_of(archive: zipfile.ZipFile, sheet: str) -> str | None:
    names = archive.namelist()
    if not {_WORKBOOK, _RELATIONS} <= set(names):
        return None
    ids = {one.get("name"): one.get("r:id") for one in _elements(archive, _WORKBOOK, "sheet")}
    for relation in _elements(archive, _RELATIONS, "Relationship"):
        member = "xl/" + relation.get("Target", "").removeprefix("/xl/")
        if relation.get("Id") == ids.get(sheet) and member in names:
            return member
    return None


def _elements(archive: zipfile.ZipFile, member: str, tag: str) -> list[dict[str, str]]:
    text = archive.read(member).decode(errors="replace")
    return [
        {name: html.unescape(value) for name, value in re.findall(r'\s([\w:]+)="([^"]*)"', element)}
        for element in re.findall(rf"<{tag}\s[^<]*", text)
    ]
