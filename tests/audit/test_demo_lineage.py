"""Every line of the demo, held against its raw files without any of the program's readers."""

import hashlib
import json
import re
import tomllib
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo

import pytest

from tests.support.bundles import on
from tests.support.depots import ROOT

pytestmark = pytest.mark.xdist_group("demo")


def hours_of(rows):
    if ":" not in rows[0][2]:
        return float(rows[-1][2]) - float(rows[0][2])
    zone = ZoneInfo("Europe/Zurich")
    seconds = [
        [datetime.fromisoformat(t).replace(tzinfo=zone).timestamp() for t in row[1:]]
        for row in rows
    ]
    return sum(end - start for start, end in seconds) / 3600


def cubic_metres(direction):
    return lambda rows: sum(int(r[5].replace("'", "")) for r in rows if r[4] == direction) / 1000


FROM_RAW_ROWS = {
    "inflow_m3": cubic_metres("Ein"),
    "outflow_m3": cubic_metres("Aus"),
    "hot_days": lambda rows: sum(float(row[1]) > 25 for row in rows),
    "run_hours": hours_of,
    "fill_pct": lambda rows: sum(float(row[2].replace(",", ".")) for row in rows),
    "stated_m3": lambda rows: sum(float(row[3]) for row in rows),
    "cleanings": len,
    "valve_openings": len,
    "estimated_voc_kg": lambda rows: sum(float(row[2]) for row in rows),
}


@cache
def lines_of(path, sha256):
    assert hashlib.sha256(path.read_bytes()).hexdigest() == sha256
    return path.read_text(encoding="utf-8").split("\n")


def cited_rows(demo, node):
    for cited in node["rows"]:
        lines = lines_of(demo.paths.logs_dir / cited["file"], cited["sha256"])
        for first, last in cited["lines"]:
            yield from (line.split(";" if ";" in line else ",") for line in lines[first - 1 : last])


def setting(tables, key):
    for part in re.split(r"[.\[\]]+", key):
        if isinstance(tables, list):
            has_ids = "id" in tables[0]
            tables = next(t for t in tables if t["id"] == part) if has_ids else tables[int(part)]
        else:
            tables = tables[part]
    return tables


def walk(node):
    yield node
    for inner in node.get("inputs", ()):
        yield from walk(inner)


@pytest.mark.parametrize("year", [2023, 2024, 2025])
def test_each_leaf_is_a_citation_a_setting_or_rows_that_give_its_value(demo, year):
    declared = demo.published(year)
    tables = tomllib.loads(demo.paths.settings_file.read_text(encoding="utf-8"))
    tree = json.loads(on(demo, "explain", "--json", year=year).stdout)
    assert tree["value"] == declared["total_voc_kg"]
    lines = {node["line_id"]: node["value"] for node in walk(tree) if "line_id" in node}
    assert lines == {line["id"]: line["voc_kg"] for line in declared["lines"]}
    summed = set()
    for node in walk(tree):
        if "formula" in node:
            assert all(inner["symbol"] in node["formula"] for inner in node["inputs"])
        elif "rows" in node:
            rows = list(cited_rows(demo, node))
            assert FROM_RAW_ROWS[node["name"]](rows) == pytest.approx(node["value"]), node
            summed.add(node["name"])
        elif node["source"].startswith("site.toml: "):
            assert setting(tables, node["source"].removeprefix("site.toml: ")) == node["value"]
        else:
            assert node["source"].endswith(f", {node['section']}")
    assert summed == set(FROM_RAW_ROWS) - (set() if year == 2025 else {"stated_m3"})


def test_the_documented_queries_run_and_the_documented_tables_exist(demo):
    page = (ROOT / "docs" / "warehouse.md").read_text(encoding="utf-8")
    queries = re.findall(r"```sql\n(.*?)```", page, re.S)
    # The demo has sealed nothing.
    results = [demo.query(query) for query in queries if "sealed_lines" not in query]
    assert len(results) >= 4
    assert all(results)
    first_cells = " ".join(re.findall(r"^\| (`.*?) \|", page, re.M))
    tables = {table for (table,) in demo.query("SELECT table_name FROM duckdb_tables()")}
    assert {"lineage_nodes", "seals"} <= set(re.findall(r"`(\w+)`", first_cells)) <= tables
