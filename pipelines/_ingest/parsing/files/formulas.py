"""Finds the formulas of an xlsx file that were saved without their result.

Programs other than spreadsheets write them so, and the workbook library reads them as empty.
"""

import html
import re
import zipfile
from pathlib import Path

from pipelines._ingest.parsing.files.sheets import Place, column_number

_WORKBOOK, _RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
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
