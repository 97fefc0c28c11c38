import pytest

from pipelines._runs.site_run import RunOptions, site_run
from tests.support.report_sites import RUNNING_UNTIL, depot_with_holes, full_depot


@pytest.fixture(scope="session")
def full(tmp_path_factory):
    """Published in German. Do not change it."""
    depot = full_depot(tmp_path_factory.mktemp("full"))
    with site_run(depot.paths, RunOptions(offline=True)) as run:
        run.publish()
        depot.years = run.stages.declarations
    return depot


@pytest.fixture(scope="session")
def full_years(full):
    return full.years


@pytest.fixture(scope="session")
def holes(tmp_path_factory):
    """Published in French: 2023 is incomplete, and 2024 provisional."""
    depot = depot_with_holes(tmp_path_factory.mktemp("holes"))
    depot.publish(as_of=RUNNING_UNTIL)
    return depot
