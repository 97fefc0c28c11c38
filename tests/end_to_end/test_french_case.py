"""Whole French depots against figures computed apart from the project, and the French demo."""

import json
import shutil

import openpyxl
import pytest

from tests.support import french_case
from tests.support.cases import CASES
from tests.support.depots import SHARED, Depot, needs_shared
from tests.support.office import recalculated


def test_every_line_of_the_invented_depot_matches(tmp_path):
    shutil.copytree(CASES / "french", tmp_path / "sites/depot")
    assert_matches(Depot(tmp_path).compute(), french_case.expected())


@needs_shared
def test_every_line_of_the_reference_depot_matches(tmp_path):
    case = SHARED / "cases/french"
    shutil.copytree(case / "sites", tmp_path / "sites", copy_function=shutil.copyfile)
    expected = json.loads((case / "expected.json").read_text())["2023"]
    assert_matches(Depot(tmp_path, "seine").compute(), expected)


def assert_matches(result, expected):
    assert result["status"] == "complete"
    lines = {line["id"]: line["voc_kg"] for line in result["lines"]}
    assert lines == pytest.approx(expected["lines"], rel=1e-5)
    assert result["total_voc_kg"] == pytest.approx(expected["total_voc_kg"], rel=1e-5)
    assert result["weather"]["mean_wind_m_s"] == pytest.approx(expected["mean_wind_m_s"])


def test_the_french_demo_has_a_landing_and_a_definite_gerep_answer(demo):
    result = Depot(demo.root, "france").published(2025)
    assert result.kg("storage/landing/R1") > 0
    assert [each["must_declare"] for each in result["gerep"]["pollutants"]] == [True, False]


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
