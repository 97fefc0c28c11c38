"""The manual's example, from its logs to a verified seal."""

import json
import re
import zipfile

import openpyxl
import pytest
from pytest import approx

from pipelines._core.i18n.text import catalog
from tests.support.depots import vocledger
from tests.support.office import recalculated
from tests.support.process_sites import MANUAL, manual_example

pytestmark = pytest.mark.xdist_group("process-manual")


@pytest.fixture(scope="module")
def works(tmp_path_factory):
    depot = manual_example(tmp_path_factory.mktemp("manual"))
    depot.publish()
    return depot


def test_the_figures_are_those_printed(works):
    year = works.published(2024)
    printed = {line: int(kg) for line, kg in re.findall(r"\| `(\S+/\S+)` \| (\d+) \|", MANUAL)}
    assert {line["id"]: round(line["voc_kg"]) for line in year["lines"]} == printed
    assert year["sme"]["target_kg"] == approx(76_800 + 126.72 + 240 + 40_000 + 80_000)
    assert year["status"] == "complete"
    assert not [f for f in year["findings"] if re.search("weather|throughput", f["code"])]
    (query,) = re.findall(r"```sql\n([^`]*)```", MANUAL)
    assert [(point, ppm) for point, _, ppm in works.query(query)] == [("P-1", 8000)]


def test_every_quantity_has_a_title(works):
    names = {name for (name,) in works.query("SELECT DISTINCT name FROM lineage_nodes")}
    assert {name for name in names if name and f"quantity.{name}" not in catalog()} == set()


def test_the_workbook_follows_a_changed_input(works, tmp_path):
    book = openpyxl.load_workbook(works.paths.reports_dir / "2024" / "declaration.xlsx")
    rows = book.worksheets[1].iter_rows()
    (points,) = [row[3] for row in rows if row[1].value == "Points listed" and row[3].value == 12]
    points.value = 24
    book.save(tmp_path / "changed.xlsx")
    front = recalculated([tmp_path / "changed.xlsx"], tmp_path)["changed"].worksheets[0]
    year = works.published(2024)
    assert approx(year["total_voc_kg"] + year.kg("fugitive/process")) in [
        cell for row in front.values for cell in row if isinstance(cell, float)
    ]


def nodes(tree):
    yield tree
    for below in tree.get("inputs") or ():
        yield from nodes(below)


def test_a_leaf_follows_from_the_rows_that_it_cites(works):
    done = vocledger("explain", "works", 2024, "fugitive/process", "--json", "-w", works.root)
    leaves = [n for n in nodes(json.loads(done.stdout)) if n["name"] == "equivalent_ppm"]
    leaf = next(n for n in leaves if len(n["rows"]) == 2)
    assert [(row["file"], row["lines"]) for row in leaf["rows"]] == [
        ("leaks/2023.csv", [[4, 4]]),
        ("leaks/2024.csv", [[4, 4]]),
    ]
    assert leaf["value"] ** 0.797 == approx((63 * 350**0.797 + 303 * 900**0.797) / 366)


def test_a_seal_holds_the_earlier_readings_that_its_year_rests_on(works):
    assert vocledger("seal", "works", 2024, "-w", works.root).returncode == 0
    bundle = works.root / "sealed/works/2024-r1.zip"
    with zipfile.ZipFile(bundle) as archive:
        assert any(b"2023-03-06,P-1" in archive.read(name) for name in archive.namelist())
    assert vocledger("verify", bundle).returncode == 0
