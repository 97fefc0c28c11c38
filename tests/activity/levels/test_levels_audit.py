"""Flows from levels in the warehouse, in ``explain`` and in a seal."""

import json
import zipfile

import pytest

from tests.support.depots import vocledger
from tests.support.gauges import FROM_LEVELS, Gauge, gauged_depot

LEVELS = Gauge.of([(600, 24, 3000), (1200, 24, -2000), (2400, 24, 500)], 6).csv("volume_m3", 1)


def leaves(node):
    yield from [node] if "rows" in node else ()
    for each in node.get("inputs", ()):
        yield from leaves(each)


def test_turning_points_are_published_explained_and_sealed(tmp_path):
    depot = gauged_depot(tmp_path, LEVELS, FROM_LEVELS)
    depot.publish()
    changes = depot.query("SELECT start_m3, end_m3 FROM level_changes ORDER BY end_time")
    assert changes == [(6000, 9000), (9000, 7000), (7000, 7500)]
    assert depot.query("SELECT sum(gauged_in_m3) FROM reconciliation") == [(pytest.approx(3500),)]
    assert "Stock of tank 5" in (depot.paths.reports_dir / "2023/declaration.html").read_text()

    where = ("depot", 2023, "-w", tmp_path)
    tree = json.loads(vocledger("explain", *where, "gasoline/tank/5", "--json").stdout)
    inflow = next(leaf for leaf in leaves(tree) if leaf["name"] == "inflow_m3")
    (rows,) = inflow["rows"]
    cited = [LEVELS.splitlines()[first - 1].split(",")[2] for first, _ in rows["lines"]]
    assert list(map(float, cited)) == [6000, 9000, 7000, 7500]

    assert vocledger("seal", *where).returncode == 0
    (bundle,) = tmp_path.glob("sealed/depot/*.zip")
    with zipfile.ZipFile(bundle) as packed:
        assert LEVELS.encode() in map(packed.read, packed.namelist())
    assert vocledger("verify", bundle).returncode == 0
