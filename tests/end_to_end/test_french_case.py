"""The independently computed French workspace in ../shared/cases, and the French demo."""

import json
import shutil

import openpyxl
import pytest

from tests.support.depots import SHARED, Depot, needs_shared
from tests.support.office import recalculated


@needs_shared
def test_every_line_matches(tmp_path):
    case = SHARED / "cases/french"
    shutil.copytree(case / "sites", tmp_path / "sites", copy_function=shutil.copyfile)
    expected = json.loads((case / "expected.json").read_text())["2023"]
    result = Depot(tmp_path, "seine").compute()
    assert result["status"] == "complete"
    lines = {line["id"]: line["voc_kg"] for line in result["lines"]}
    assert lines == pytest.approx(expected["lines"], rel=1e-5)
    assert result["total_voc_kg"] == pytest.approx(expected["total_voc_kg"], rel=1e-5)
    assert result["weather"]["mean_wind_m_s"] == pytest.approx(expected["mean_wind_m_s"])


def test_the_french_demos_workbook_recalculates(demo, tmp_path):
    path = demo.root / "reports/france/2025/declaration.xlsx"
    (again,) = recalculated([path], tmp_path).values()
    written = openpyxl.load_workbook(path, data_only=True)
    cells = [
        (sheet.title, c.coordinate)
        for sheet in openpyxl.load_workbook(path)
        for row in sheet.iter_rows()
        for c in row
        if c.data_type == "f"
    ]
    assert len(cells) > 100
    for sheet, cell in cells:
        value = written[sheet][cell].value
        expected = value if isinstance(value, str) else pytest.approx(value, rel=1e-9)
        assert again[sheet][cell].value == expected, (sheet, cell)
