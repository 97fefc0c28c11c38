import dagster as dg
import pytest

from pipelines._core.workspace import Workspace
from pipelines._dagster.defs.assets.graph import TABLE_ASSETS
from pipelines._dagster.defs.location import build_definitions
from pipelines._dagster.runtime.instance import open_instance
from pipelines._ingest.records.merge import RowCounts
from tests.support.asset_runs import (
    descendants,
    log_of,
    materialise,
    nightly_requests,
    not_fresh,
    observe,
)
from tests.support.depots import HEAD, HOLDER, HOT_DAYS, NO_VRU, TANK, VRU, Depot
from tests.support.nights import add_inflow, tiny_depot, total_kg, whole_total_kg

REPORTS = "published/reports"


@pytest.fixture
def site(tmp_path):
    return tiny_depot(tmp_path)


@pytest.fixture
def instance(site):
    with open_instance(Workspace(site.root)) as opened:
        yield opened


def test_a_run_records_counts_and_passed_checks(site, instance):
    assert not instance.telemetry_enabled
    result = materialise(site, instance)
    metadata = {
        event.asset_key.path[-1]: event.materialization.metadata
        for event in result.get_asset_materialization_events()
    }
    assert set(metadata) == {*TABLE_ASSETS, "reports"}
    assert metadata["tank_flows"]["dagster/row_count"].value == 1
    checks = {check.check_name: check.passed for check in result.get_asset_check_evaluations()}
    assert checks["every_row_accounted_for"] is checks["lines_add_up_to_total"] is True
    assert checks["nothing_negative"] is checks["limits_met"] is True
    assert "tank_flows: rows = 1" in log_of(result, instance)


def test_a_failed_check_publishes_nothing(site, instance, monkeypatch):
    monkeypatch.setattr(RowCounts, "balanced", False)
    assert not materialise(site, instance, raise_on_error=False).success
    assert not site.paths.reports_dir.exists()


def test_an_incomplete_year_fails_the_operators_checks_and_is_published(site, instance):
    site.settings(HEAD, HOT_DAYS, TANK, VRU, "[limits]\nvoc_kg_a = 1\n")
    tables = [f"emissions/{name}" for name in ("declarations", "findings", "limits")]
    result = materialise(site, instance, *tables, REPORTS)
    failed = {c.check_name: c.description for c in result.get_asset_check_evaluations()}
    assert failed["each_year_complete"] == "2023: incomplete, because of no-vru-hours."
    assert site.published().found("no-vru-hours")[0]["message_en"] in failed["logs_covered"]
    assert "2023: permit/voc_kg_a " in failed["limits_met"]
    assert not any(check.passed for check in result.get_asset_check_evaluations())
    assert (result.success, site.published()["status"]) == (True, "incomplete")


def test_an_edited_log_makes_just_its_descendants_stale(site, instance):
    materialise(site, instance)
    assert observe(site, instance).asset_events == []
    # Neither another site's run, nor the same rows made again, is a change.
    other = tiny_depot(site.root, "other")
    add_inflow(other, 7)
    observe(other, instance)
    materialise(other, instance, "records/records_throughput")
    materialise(site, instance, "records/records_throughput", "audit/seals")
    assert not_fresh(site, instance) == set()

    add_inflow(site, 500)
    observe(site, instance)
    stale = not_fresh(site, instance)
    assert stale == descendants("sources/throughput_logs")
    assert {"records/records_throughput", "activity/tank_flows", REPORTS} <= stale
    assert not {"records/records_vru", "activity/vru_hours", "activity/weather_days"} & stale

    materialise(site, instance, *stale)
    assert not_fresh(site, instance) == set()
    assert whole_total_kg(site) == total_kg(1500)


def test_a_log_that_keeps_changing_is_observed_again_once_it_rests(site, instance):
    def versions_seen(cursor):
        tick = observe(site, instance, cursor)
        return {event.asset_key.path[-1] for event in tick.asset_events}, tick.cursor

    _, cursor = versions_seen(None)
    add_inflow(site, 1)
    seen, cursor = versions_seen(cursor)
    assert seen == set()
    assert versions_seen(cursor)[0] == {"throughput_logs", "all_files"}


def test_observing_with_no_site_named_observes_them_all(site, instance):
    job = build_definitions(site.root).resolve_implicit_global_asset_job_def()
    key = dg.AssetKey(["sources", "throughput_logs"])
    assert job.execute_in_process(instance=instance, asset_selection=[key]).success
    (record,) = instance.fetch_observations(key, limit=9).records
    assert (record.partition_key, record.asset_observation.metadata["files"].value) == ("depot", 1)


def test_an_asset_alone_is_made_from_the_present_files(site, instance):
    def rows_and_version(key):
        (event,) = materialise(site, instance, key).get_asset_materialization_events()
        made = event.materialization
        return made.metadata["dagster/row_count"].value, made.tags["dagster/data_version"]

    sample = "time,pressure_mbar\n2023-03-01 08:00,5\n"
    site.settings(HEAD, NO_VRU, HOT_DAYS, TANK, HOLDER).log("gas_holder/a.csv", sample)
    keys = ("records/records_throughput", "records/records_gas_holder", "activity/tank_flows")
    before = [rows_and_version(key) for key in keys]
    add_inflow(site, 500)
    site.log("gas_holder/a.csv", sample.replace(",5", ",6"))
    after = [rows_and_version(key) for key in keys]
    assert [rows for rows, _ in before + after] == [1, 1, 1, 2, 1, 2]
    assert not set(before) & set(after)
    materialise(site, instance, REPORTS)
    assert site.query("SELECT sum(volume_m3) FROM tank_flows") == [(1500,)]


def test_a_tick_asks_for_each_site_even_one_added_later(site):
    definitions = build_definitions(site.root)
    with open_instance(Workspace(site.root)) as instance:
        Depot(site.root, "new").settings(HEAD)
        requests = nightly_requests(definitions, instance)
    assert [request.partition_key for request in requests] == ["depot", "new"]
