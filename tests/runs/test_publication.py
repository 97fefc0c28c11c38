import shutil
from datetime import date

import duckdb
import pytest

from pipelines._core.errors import RunError
from pipelines._runs import file_replacement, publication, site_run
from tests.support.depots import HEAD, HOT_DAYS, MOVEMENTS, ONE_INFLOW, TANK, TWO_YEARS

TOTALS = "SELECT year, total_voc_kg FROM declarations ORDER BY year"


@pytest.fixture
def site(depot):
    depot.settings(TWO_YEARS, HOT_DAYS, TANK)
    depot.log("throughput/a.csv", ONE_INFLOW + "2024-03-01 08:00,5,in,500\n").publish()
    return depot


def totals(site):
    return [(year, site.published(year)["total_voc_kg"]) for year in (2023, 2024)]


def more_inflow(site):
    site.log("throughput/b.csv", MOVEMENTS + "2023-04-01 08:00,5,in,9\n2024-04-01 08:00,5,in,9\n")


def test_running_again_changes_nothing_even_without_the_derived_files(site):
    site.log("throughput/a.csv", ONE_INFLOW + "2024-03-01 08:00,5,in,400\n").publish()
    before = [site.published(year) for year in (2023, 2024)]
    journal = (site.paths.archive_dir / "journal.jsonl").read_bytes()
    for parquet in site.paths.derived_dir.rglob("*.parquet"):
        parquet.write_bytes(b"damaged")
    for _ in range(2):
        site.publish()
        assert [site.published(year) for year in (2023, 2024)] == before
        shutil.rmtree(site.paths.derived_dir)
        shutil.rmtree(site.paths.reports_dir)
    assert (site.paths.archive_dir / "journal.jsonl").read_bytes() == journal


def test_derived_folders_of_an_earlier_release_are_removed(site):
    (tables := site.paths.derived_dir / "tables" / "tank_flows").mkdir(parents=True)
    (tables / "tank_flows.parquet").write_bytes(b"PAR1")
    cached = {path: path.stat().st_mtime_ns for path in site.paths.cache_dir.rglob("*.parquet")}
    site.publish()
    assert not tables.parent.exists()
    assert cached
    assert {path: path.stat().st_mtime_ns for path in cached} == cached


def test_the_warehouse_stands_alone_with_comments_in_an_old_format(site, tmp_path):
    copy = shutil.copy(site.paths.warehouse_file, tmp_path / "copy.duckdb")
    expected = totals(site)
    shutil.rmtree(site.paths.store_dir)
    with duckdb.connect(copy, read_only=True) as db:
        assert db.execute(TOTALS).fetchall() == expected
        for things in ("duckdb_tables()", "duckdb_columns()"):
            bare = f"SELECT table_name FROM {things} WHERE NOT internal AND comment IS NULL"
            assert db.execute(bare).fetchall() == []
        (tags,) = db.execute(
            "SELECT tags FROM duckdb_databases() WHERE path IS NOT NULL"
        ).fetchone()
    assert tags["storage_version"].startswith("v1.4.0")


@pytest.mark.parametrize("options", [{"year": 2023}, {"as_of": date(2023, 12, 31)}])
def test_years_outside_the_run_stay_as_they_were_in_reports_and_warehouse(site, options):
    before = totals(site)
    more_inflow(site)
    assert site.publish(**options) == [2023]
    after = totals(site)
    assert after[0] > before[0]
    assert after[1] == before[1]
    assert site.query(TOTALS) == after
    assert site.query("SELECT sum(volume_m3) FROM records_throughput WHERE year = 2024") == [(500,)]


def test_other_years_are_rewritten_if_the_old_warehouse_is_lost(site):
    site.paths.warehouse_file.write_bytes(b"damaged")
    more_inflow(site)
    assert site.publish(year=2023) == [2023, 2024]
    assert site.query(TOTALS) == totals(site)


def test_a_year_that_is_no_longer_the_sites_goes_but_peoples_files_stay(site):
    signed = site.paths.reports_dir / "2024" / "signed.pdf"
    signed.write_bytes(b"ink")
    site.settings(HEAD, HOT_DAYS, TANK).publish()
    assert list(signed.parent.iterdir()) == [signed]
    assert [year for year, _ in site.query(TOTALS)] == [2023]


def test_a_failure_while_writing_leaves_the_last_good_outputs(site, monkeypatch):
    def full_disk(*_, **__):
        raise OSError("No space left on device")

    before = totals(site)
    more_inflow(site)
    monkeypatch.setattr(publication, "write_warehouse", full_disk)
    with pytest.raises(OSError, match="No space"):
        site.publish()
    assert totals(site) == site.query(TOTALS) == before


def test_a_broken_invariant_stops_publication(site, monkeypatch):
    monkeypatch.setitem(site_run.DECLARATION_CHECKS, "nothing_negative", lambda _: ["below zero"])
    with pytest.raises(RunError, match="below zero"):
        site.publish()


def test_without_an_atomic_exchange_an_interrupted_swap_is_undone(site, monkeypatch):
    monkeypatch.setattr(file_replacement, "_exchanged", lambda *_: False)
    before = totals(site)
    site.paths.reports_dir.rename(site.paths.reports_dir.with_name(".depot.retired"))
    more_inflow(site)
    site.publish(year=2023)
    assert totals(site)[1] == before[1]
    assert not list(site.paths.reports_dir.parent.glob(".depot.*"))
