"""The reference depot with Geneva's real weather, against figures computed apart from the project."""

import json

import pytest
from pytest import approx

from tests.support.depots import SHARED, Depot, needs_shared, vocledger

pytestmark = needs_shared


@pytest.fixture(scope="module")
def rhone(tmp_path_factory):
    root = tmp_path_factory.mktemp("swiss")
    (root / "sites").symlink_to(SHARED / "cases/swiss/sites")
    done = vocledger("run", "-w", root, "--offline")
    assert done.returncode == 0, done.output
    return Depot(root, "rhone")


@pytest.mark.parametrize("year", [2023, 2024])
def test_every_line_matches(rhone, year):
    expected = json.loads((SHARED / "cases/swiss/expected.json").read_bytes())[str(year)]
    result = rhone.published(year)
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
    hours = rhone.query(f"SELECT sum(hours) FROM vru_hours WHERE year = {year}")
    assert hours == [(approx(expected["vru_hours"]),)]
