"""The real commands under Windows' rules."""

import os

import pytest

from pipelines._audit.sealing.seal import seal_year
from pipelines._core.errors import UserError
from pipelines._core.workspace import Workspace
from pipelines._ingest.connectors import intake
from tests.support.depots import KG_PER_M3, ONE_INFLOW, STANDING_KG, vocledger
from tests.support.nights import add_inflow, tiny_depot, total_kg
from tests.support.receivers import notify_by
from tests.support.windows import windows  # noqa: F401
from tests.support.windows_rules import held_open, owner_only_files

pytestmark = pytest.mark.usefixtures("windows")


def test_run_seal_and_verify_with_reports_held_open(tmp_path, webhook):
    site = tiny_depot(tmp_path / "Dépôt η")
    site.publish()
    tiny_depot(site.root, "other")  # On Linux, two sites would fork.
    notify_by(site.root, "when_offline = true\n", webhook.settings)
    add_inflow(site, 500)
    year, index = site.paths.reports_dir / "2023", site.root / "reports/index.html"
    with held_open(site.paths.warehouse_file):
        with held_open(year / "declaration.pdf", year / "declaration.json"):
            done = vocledger("run", "-w", site.root, "--offline", encoding="utf-8")
            with pytest.raises(UserError, match=r"not sealed. Out of date: .*declaration\.pdf"):
                seal_year(site.paths, 2023, "Tester")
        assert done.returncode == 0, done.output
        assert "reports/depot/2023/declaration.pdf, reports/depot/warehouse.duckdb." in done.stdout
        assert str(index) in done.stdout
        page = index.read_text("utf-8")
        assert "Out of date: 2023/declaration.json, 2023/declaration.pdf" in page
        assert f"{STANDING_KG + 1500 * KG_PER_M3:,.1f}" in page
        assert [n["code"] for n in webhook.received[0]["notices"]] == ["outdated-file"]
        site.publish()
        with held_open(*year.glob("declaration.*")):
            sealed = vocledger("seal", "depot", 2023, "-w", site.root, encoding="utf-8")
            assert sealed.returncode == 0, sealed.output
            with held_open(bundle := site.paths.sealed_dir / "2023-r1.zip"):
                verified = vocledger("verify", bundle, encoding="utf-8")
    assert verified.returncode == 0, verified.output
    assert f"{STANDING_KG + 1500 * KG_PER_M3:,.1f}" in sealed.stdout
    assert owner_only_files(site.root) == []


def test_a_log_that_keeps_its_size_and_date_is_still_read_again(tmp_path, monkeypatch):
    monkeypatch.setattr(intake, "_SETTLED_AFTER_NS", 0)
    site = tiny_depot(tmp_path)
    for volume_m3 in (1000, 2000):
        site.log("throughput/a.csv", ONE_INFLOW.replace("1000", str(volume_m3)))
        os.utime(site.paths.logs_dir / "throughput/a.csv", (1e9, 1e9))
        assert site.draft()["total_voc_kg"] == total_kg(volume_m3)


def test_a_site_cannot_have_the_name_of_a_device(tmp_path):
    for name in ("con", "AUX", "com1", "nul.depot"):
        with pytest.raises(UserError, match="Windows reserves"):
            Workspace(tmp_path).new_site(name)
    assert Workspace(tmp_path).new_site("conthey").id == "conthey"
