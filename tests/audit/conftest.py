import shutil

import pytest

from pipelines._emissions.declaration.as_json import declaration_json
from pipelines._runs import publication
from tests.support.bundles import full_depot, on
from tests.support.depots import Depot


@pytest.fixture(scope="session")
def sealed(tmp_path_factory):
    """The full depot with 2023 sealed, and that command's result as ``done``. Do not change it."""
    depot = full_depot(tmp_path_factory.mktemp("sealed"))
    (depot.paths.reports_dir / "2023" / "private-note.txt").write_text("not for the authority")
    depot.done = on(depot, "seal", "--by", "Environment office")
    assert depot.done.status == 0, depot.done.output
    depot.bundle = depot.paths.sealed_dir / "2023-r1.zip"
    return depot


@pytest.fixture(autouse=True)
def _json_only(monkeypatch):
    """The shared depots have every report. A test's own runs save the time of rendering them."""

    def write_year(declarations, year, folder, *_):
        folder.mkdir(parents=True)
        (folder / "declaration.json").write_bytes(declaration_json(declarations[year]))

    monkeypatch.setattr(publication, "write_year", write_year)


@pytest.fixture
def copy(sealed, tmp_path):
    return Depot(shutil.copytree(sealed.root, tmp_path / "workspace"))
