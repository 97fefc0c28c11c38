"""Whole Swiss depots against figures computed apart from the project."""

import json
import shutil

import pytest
from pytest import approx

from tests.support import swiss_case
from tests.support.cases import CASES
from tests.support.depots import SHARED, Depot, needs_shared, vocledger

pytestmark = pytest.mark.xdist_group("swiss-case")


@pytest.fixture(scope="module", params=["invented", pytest.param("rhone", marks=needs_shared)])
def case(request, tmp_path_factory):
    """The depot after its run, and what each year should give. Rhone has Geneva's real weather."""
    root = tmp_path_factory.mktemp("swiss")
    if request.param == "invented":
        shutil.copytree(CASES / "swiss", root / "sites/invented")
        years = {str(year): swiss_case.expected(year) for year in (2023, 2024)}
    else:
        (root / "sites").symlink_to(SHARED / "cases/swiss/sites")
        years = json.loads((SHARED / "cases/swiss/expected.json").read_bytes())
    done = vocledger("run", "-w", root, "--offline")
    assert done.returncode == 0, done.output
    return Depot(root, request.param), years


@pytest.mark.parametrize("year", [2023, 2024])
def test_every_line_matches(case, year):
    depot, years = case
    result, expected = depot.published(year), years[str(year)]
    assert result["status"] == "complete"
    assert {line["id"]: line["voc_kg"] for line in result["lines"]} == approx(
        expected["lines"], rel=1e-9
    )
    for key in ("total_voc_kg", "mean_voc_kg_h"):
        assert result[key] == approx(expected[key], rel=1e-9)
    assert result["total_benzene_kg"] == approx(expected["vru_benzene_kg"], rel=1e-9)
    assert result["weather"]["hot_days"] == expected["hot_days"]
    assert result["gas_holder"]["records"] == expected["gas_holder_records"]
    assert len(result.found("unlogged-valve-opening")) == expected["unlogged_valve_openings"]
    hours = depot.query(f"SELECT sum(hours) FROM vru_hours WHERE year = {year}")
    assert hours == [(approx(expected["vru_hours"]),)]
