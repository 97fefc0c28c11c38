"""A stage's result depends on its inputs, and not on what was asked for before."""

import shutil

from pipelines._emissions.declaration.as_json import declaration_fields
from pipelines._runs.site_run import RunOptions, site_run
from tests.support.depots import Depot
from tests.support.meteostat_server import year_file
from tests.support.weather_years import swiss


def test_a_year_alone_is_given_the_year_before(demo, tmp_path):
    copy = Depot(shutil.copytree(demo.root / "sites", tmp_path / "sites").parent, "example")
    with site_run(copy.paths, RunOptions(offline=True)) as run:
        alone = run.stages.draft(2025)
    assert alone.facts.earlier.voc_kg == demo.published(2024)["total_voc_kg"]
    assert declaration_fields(alone)["lines"] == demo.published(2025)["lines"]


def test_the_raw_files_hold_the_downloads_of_the_same_run(depot, server):
    server.serve("TOWN1", year_file())
    with site_run(swiss(depot, '[weather]\nstation = "TOWN1"\n').paths, RunOptions()) as run:
        run.stages.list_raw_files()
        listed = run.stages.db.connection.sql("SELECT file FROM raw_files").fetchall()
    assert ("meteostat/TOWN1/2023.csv",) in listed
