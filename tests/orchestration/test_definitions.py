import dagster as dg
import pytest

from pipelines._core.workspace import Workspace
from pipelines._dagster.defs.location import build_definitions
from pipelines._dagster.defs.table_assets import TABLE_ASSETS
from pipelines._dagster.runtime.instance import open_instance
from pipelines._ingest.records.merge import RowCounts
from tests.support.depots import HEAD, HOT_DAYS, ONE_INFLOW, STANDING_KG, TANK, Depot


@pytest.fixture
def site(depot):
    return depot.settings(HEAD, HOT_DAYS, TANK).log("throughput/a.csv", ONE_INFLOW)


def declare(site, instance, **options):
    job = build_definitions(site.root).resolve_job_def("declare")
    return job.execute_in_process(instance=instance, partition_key="depot", **options)


def test_lineage_names_only_columns_that_exist():
    for asset in TABLE_ASSETS.values():
        for column in asset.table.columns:
            for origin in column.made_from:
                table, name = origin.split(".")
                assert name in TABLE_ASSETS[table].table.column_names, origin


def test_a_run_records_counts_schemas_and_passed_checks(site):
    with open_instance(Workspace(site.root)) as instance:
        assert not instance.telemetry_enabled
        result = declare(site, instance)
    metadata = {
        event.asset_key.path[-1]: event.materialization.metadata
        for event in result.get_asset_materialization_events()
    }
    assert set(metadata) == {*TABLE_ASSETS, "reports"}
    flows = metadata["tank_flows"]
    assert flows["dagster/row_count"].value == 1
    assert "volume_m3" in flows["dagster/column_lineage"].value.deps_by_column
    assert [c.name for c in flows["dagster/column_schema"].value.columns][:2] == ["year", "tank"]
    checks = result.get_asset_check_evaluations()
    assert {"every_row_accounted_for", "lines_add_up_to_total", "nothing_negative"} <= {
        c.check_name for c in checks
    }
    assert all(check.passed for check in checks)


def test_a_failed_check_publishes_nothing(site, monkeypatch):
    monkeypatch.setattr(RowCounts, "balanced", False)
    with open_instance(Workspace(site.root)) as instance:
        assert not declare(site, instance, raise_on_error=False).success
    assert not site.paths.reports_dir.exists()


def test_the_last_asset_alone_still_gives_whole_reports(site):
    with open_instance(Workspace(site.root)) as instance:
        declare(site, instance, asset_selection=[dg.AssetKey(["published", "reports"])])
    assert site.published()["total_voc_kg"] > STANDING_KG


def test_a_tick_asks_for_each_site_even_one_added_later(site):
    definitions = build_definitions(site.root)
    with open_instance(Workspace(site.root)) as instance:
        Depot(site.root, "new").settings(HEAD)
        context = dg.build_schedule_context(
            instance, repository_def=definitions.get_repository_def()
        )
        tick = definitions.resolve_schedule_def("nightly").evaluate_tick(context)
    assert [request.partition_key for request in tick.run_requests] == ["depot", "new"]
