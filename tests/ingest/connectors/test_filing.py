"""Seals, late corrections and notices of a site whose logs are fetched."""

import zipfile
from datetime import UTC, datetime

import pytest

from pipelines._audit.sealing.seal import seal_year
from pipelines._audit.sealing.verification import verify_bundle
from pipelines._core.errors import UserError
from pipelines._ingest.connectors.fetching.state import read_states, write_states
from pipelines._notifications.notices import published_notices
from tests.support.depots import vocledger
from tests.support.log_servers import fetch, run_sqlite, sql_source, with_sources
from tests.support.nights import total_kg


def test_a_bundle_needs_no_source_and_a_late_correction_shows_in_diff(depot, database):
    fetch(with_sources(depot, sql_source()))
    away = database.rename(database.with_suffix(".away"))
    fetch(depot)
    depot.publish()
    assert list(published_notices(depot.paths, (), "en")) == []
    with pytest.raises(UserError, match=r"terminal/2023-03\.csv"):
        seal_year(with_sources(depot).paths, 2023, "a test")
    bundle = seal_year(with_sources(depot, sql_source()).paths, 2023, "a test").path
    assert verify_bundle(bundle).verdict == "verified"
    with zipfile.ZipFile(bundle) as packed:
        assert not any(b"url_env" in packed.read(name) for name in packed.namelist())
    run_sqlite(away.rename(database), "update moves set volume_m3 = 1100 where volume_m3 = 1000")
    assert vocledger("run", "--refresh", "-w", depot.root).returncode == 0
    assert depot.published()["total_voc_kg"] == total_kg(1600)
    assert "terminal/2023-03.csv" in vocledger("diff", "depot", 2023, "-w", depot.root).output


def test_an_outage_that_lasts_is_a_notice(depot, database):
    fetch(with_sources(depot, sql_source()))
    database.unlink()
    states = read_states(depot.paths)
    states["throughput/terminal"].failing_since = datetime(2024, 2, 1, tzinfo=UTC)
    write_states(depot.paths, states)
    fetch(depot)
    depot.publish()
    assert [notice.code for notice in published_notices(depot.paths, (), "en")] == ["source-outage"]
