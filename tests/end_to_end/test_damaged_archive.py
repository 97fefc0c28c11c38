"""Each test damages an object whose parsed copy is still in the cache."""

import hashlib
import shutil
import time

import pytest

from pipelines._core.errors import RunError
from pipelines._ingest.archive import integrity
from pipelines._ingest.archive.archive import Archive
from tests.support.depots import HEAD, HOT_DAYS, MOVEMENTS, ONE_INFLOW, TANK, Depot, vocledger
from tests.support.nights import add_inflow, archived_object, total_kg, whole_total_kg

pytestmark = pytest.mark.xdist_group("faults")
LOG = "throughput/a.csv"
FORGED = ONE_INFLOW.replace("1000", "9000")


def is_sound(path):
    return hashlib.sha256(path.read_bytes()).hexdigest() == path.name


def test_every_piece_of_a_log_that_only_grew_is_mended_from_it(site):
    add_inflow(site, 500)
    site.compute()
    first, second = (archived_object(site, LOG, number) for number in (0, 1))
    first.write_text(FORGED)
    second.unlink()
    result = site.compute()
    assert (result["total_voc_kg"], result.found("damaged-archive")) == (total_kg(1500), [])
    assert (is_sound(first), is_sound(second)) == (True, True)


def test_a_lost_former_version_is_a_warning_with_or_without_its_cache(site):
    site.log(LOG, MOVEMENTS + "2023-05-01 08:00,5,in,700\n")
    assert site.compute().found("rows-withdrawn")
    former = archived_object(site, LOG, 0)
    former.write_text(FORGED)
    with_cache = site.compute()
    shutil.rmtree(site.paths.derived_dir)
    assert site.compute() == with_cache
    (finding,) = with_cache.found("damaged-archive")
    assert (finding["severity"], finding["file"]) == ("warning", LOG)
    assert with_cache["total_voc_kg"] == total_kg(700)
    former.write_text(ONE_INFLOW)
    assert not site.compute().found("damaged-archive")


def test_a_lost_version_that_still_counts_stops_the_run_until_it_is_restored(site):
    site.settings(HEAD, HOT_DAYS, TANK, f'[[formats]]\nfiles = "{LOG}"\nrolling = true\n')
    site.log(LOG, MOVEMENTS + "2023-05-01 08:00,5,in,700\n").publish()
    former = archived_object(site, LOG, 0)
    former.write_text(FORGED)
    done = vocledger("run", "-w", site.root, "--offline")
    assert done.returncode == 1
    assert f"The archived copy of {LOG}" in done.stderr
    assert whole_total_kg(site) == total_kg(1700)
    former.write_text(ONE_INFLOW)
    assert site.compute()["total_voc_kg"] == total_kg(1700)


def test_the_sites_and_their_archives_are_a_whole_backup(site, tmp_path):
    site.settings(HEAD, HOT_DAYS, TANK, f'[[formats]]\nfiles = "{LOG}"\nrolling = true\n')
    before = site.log(LOG, MOVEMENTS + "2023-05-01 08:00,5,in,700\n").compute()
    for folder in ("sites", "store/depot/archive"):
        shutil.copytree(site.root / folder, tmp_path / "elsewhere" / folder)
    shutil.rmtree(site.root)
    assert Depot(tmp_path / "elsewhere").compute() == before
    assert before["total_voc_kg"] == total_kg(1700)


def test_a_damaged_download_stops_an_offline_run(site):
    archive = Archive(site.paths.archive_dir)
    (site.root / "download").write_text("date,tmax_c\n")
    with (site.root / "download").open("rb") as stream:
        archive.add("download", "meteostat/06700/2023.csv", stream)
    archive.commit()
    archived_object(site, "meteostat/06700/2023.csv", 0).write_text("damaged")
    with pytest.raises(RunError, match=r"06700/2023\.csv .* is damaged"):
        site.compute()


def test_decay_that_changes_no_time_stamp_is_found_within_sixty_days(site, monkeypatch):
    def damaged():
        archive = Archive(site.paths.archive_dir)
        return integrity.scrub(archive, site.root / "checked.json", (), lambda _: None)

    assert damaged() == []
    monkeypatch.setattr(integrity, "sha256_of", lambda _: "what a decayed disk returns")
    assert damaged() == []
    later = time.time() + 60 * 86400
    monkeypatch.setattr(time, "time", lambda: later)
    assert {version.file for version in damaged()} == {"site.toml", LOG}
