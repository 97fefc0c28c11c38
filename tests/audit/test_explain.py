import json
import subprocess
import sys
from datetime import date

import pytest

from tests.support.bundles import INFLOW_M3, SETTINGS, YEAR_2023, on
from tests.support.depots import KG_PER_M3, MOVEMENTS, STANDING_KG

pytestmark = pytest.mark.xdist_group("audit")


def fate(depot, place, year=2023):
    done = on(depot, "explain", "--row", place, "--json", year=year)
    assert done.status == 0, done.output
    return json.loads(done.stdout)


def test_a_line_reads_down_to_its_raw_rows_from_the_archive(copy):
    (copy.paths.logs_dir / "throughput" / "2023.csv").unlink()
    text = on(copy, "explain", "gasoline/tank/5", "--rows").stdout
    for expected in (
        f"gasoline/tank/5 = {STANDING_KG + KG_PER_M3 * INFLOW_M3:.6g} kg",
        f"k_B × Q = 0.74 × {INFLOW_M3}",
        "[site.toml: tanks.5.usable_volume_m3]",
        "doc. 1  CARBURA",
        "2: 2023-03-01 08:00,5,in,1000",
        "2: 2023-10-01 08:00,5,in,40",
        "153: 2023-06-01,30.0,2.5",
    ):
        assert expected in text


def test_the_total_stops_at_its_lines_unless_all_is_asked_for(sealed):
    short, whole = (on(sealed, "explain", *more).stdout for more in ((), ("--all",)))
    assert "gasoline/vru/1 = 43.8 kg" in short
    assert "throughput/2023.csv" in short
    assert "capacity_m3_h" not in short
    assert "capacity_m3_h" in whole


def test_benzene_has_a_derivation_of_its_own(sealed):
    tree = json.loads(on(sealed, "explain", "gasoline/vru/1", "--benzene", "--json").stdout)
    assert tree["value"] == pytest.approx(730 * 900 * 2 / 3 * 0.8e-6)


@pytest.mark.parametrize(
    ("place", "verdict", "words"),
    [
        ("throughput/2023.csv:1", "header", "header"),
        ("throughput/2023.csv:3", "unused", "diesel"),
        ("throughput/2023.csv:4", "excluded", "a test of the meter"),
        ("throughput/copy.csv:2", "duplicate", "throughput/2023.csv, line 5"),
        ("sites/depot/logs/throughput/2024.csv:2", "another-year", "2024"),
        ("gas_holder/2023.csv:9", "unused", "samples"),
        ("gas_holder/2023.csv:1", "header", "header"),
        ("weather/invented-2023.csv:2", "unused", "no hot day"),
    ],
)
def test_a_row_that_does_not_count_says_why(sealed, place, verdict, words):
    found = fate(sealed, place)
    assert found["verdict"] == verdict
    assert words in " ".join(found["why"])


@pytest.mark.parametrize(
    ("place", "line_id"),
    [
        ("throughput/2023.csv:2", "gasoline/tank/5"),
        ("weather/invented-2023.csv:153", "gasoline/tank/5"),
        ("vru/2024.csv:2", "gasoline/vru/1"),
        ("gas_holder/2023.csv:192", "gasoline/safety-valve"),
        ("valve_events/openings.csv:2", "gasoline/safety-valve"),
    ],
)
def test_a_row_that_counts_names_its_lines(sealed, place, line_id):
    found = fate(sealed, place)
    assert found["verdict"] == "counted"
    assert (2023, line_id) in {(fed["year"], fed["figure_id"]) for fed in found["feeds"]}


def test_each_version_of_a_rolling_file_answers_for_itself(sealed):
    found = fate(sealed, "throughput/recent.csv:2")
    (earlier,) = found["other_versions"]
    assert (found["text"][:10], earlier["text"][:10]) == ("2023-11-01", "2023-10-01")
    assert (
        fate(sealed, f"throughput/recent.csv@{earlier['sha256'][:8]}:3")["verdict"] == "superseded"
    )


def test_rows_that_are_rejected_withdrawn_waiting_or_replaced(copy):
    measured = '[[measured]]\nyear = 2023\nline_id = "gasoline/vru/1"\nvoc_kg = 9\nbenzene_kg = 0\nreference = "r-1"\n'
    copy.settings(SETTINGS, measured)
    copy.log(
        "throughput/bad.csv", MOVEMENTS + "2023-05-01 08:00,5,in,1\n2023-05-02 08:00,5,in,\x1b[2J\n"
    )
    copy.log("throughput/2023.csv", YEAR_2023.replace("in,1000", "in,999"))
    copy.publish(as_of=date(2023, 11, 15))
    assert fate(copy, "throughput/bad.csv:3")["verdict"] == "rejected"
    assert "\x1b" not in on(copy, "explain", "--row", "throughput/bad.csv:3").stdout
    assert fate(copy, "throughput/2023.csv:2")["other_versions"][0]["verdict"] == "withdrawn"
    assert fate(copy, "throughput/recent.csv:3")["verdict"] == "waiting"
    assert fate(copy, "vru/2022.csv:2")["verdict"] == "replaced"
    tree = json.loads(on(copy, "explain", "gasoline/vru/1", "--json").stdout)
    assert (tree["value"], tree["source"]) == (9, "site.toml: measured[0].voc_kg")
    assert tree["replaces"]["inputs"]
    # The year that this run left alone is explained as it was published.
    kept = json.loads(on(copy, "explain", "--json", year=2024).stdout)
    assert kept["value"] == copy.published(2024)["total_voc_kg"]


@pytest.mark.parametrize(
    ("arguments", "year", "words"),
    [
        (["tank/5"], 2023, "Did you mean 'gasoline/tank/5'?"),
        ([], 10**30, "Its years are: 2023, 2024"),
        (["gasoline/tank/5", "--benzene"], 2023, "no benzene"),
        (["--row", "copy.csv:2"], 2023, "Did you mean 'throughput/copy.csv'?"),
        (["--row", "throughput/copy.csv"], 2023, "names no line"),
        (["--row", "throughput/copy.csv:99"], 2023, "does not exist"),
        (["--row", "throughput/copy.csv[May]:2"], 2023, "has no sheets"),
    ],
)
def test_a_mistake_is_named(sealed, arguments, year, words):
    done = on(sealed, "explain", *arguments, year=year)
    assert (done.status, words in done.output) == (2, True), done.output


def test_it_is_light_and_answers_while_someone_holds_the_warehouse_for_writing(copy):
    hold = (
        "import duckdb, sys; db = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    )
    holding = [sys.executable, "-c", hold, copy.paths.warehouse_file]
    explain = [sys.executable, "-X", "importtime", "-m", "pipelines", "explain", "depot", "2023"]
    with subprocess.Popen(holding, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        done = subprocess.run([*explain, "--rows", "-w", copy.root], capture_output=True, text=True)
    assert "gasoline/tank/5" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "duckdb" in imported
    assert not imported & {"dagster", "pandas"}
