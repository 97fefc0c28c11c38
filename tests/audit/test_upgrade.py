"""Bundles and a workspace that release 0.1.0 really wrote."""

import re
from hashlib import sha256

import pytest

from pipelines._audit.sealing import verification
from pipelines._audit.sealing.recomputation import Comparison
from pipelines._audit.sealing.verification import verify_bundle
from pipelines._core.findings import finding_codes
from pipelines._core.i18n.text import catalog
from pipelines._core.version import program_version
from pipelines._seals.bag import open_bag
from pipelines._seals.bundle import Bundle
from pipelines._seals.changes import Changes
from pipelines._seals.conditions import Evidence
from pipelines._seals.corrections import history
from tests.support.bundles import (
    claiming,
    command,
    edit_json,
    files_of,
    on,
    redo_hashes,
    released_workspace,
    zipped,
)
from tests.support.depots import MOVEMENTS, ROOT, Depot

pytestmark = pytest.mark.xdist_group("upgrade")
DECLARATION = "data/reports/declaration.json"
# 4 h a day at 900 m³/h, of which two thirds leave with 0.1 g/m³. The release lost 80 h of them.
VRU_2024_KG = 366 * 4 * 900 * 2 / 3 * 0.1 / 1000


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return released_workspace(tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="module")
def computed_once():
    """A forgery that leaves the raw files alone is recomputed only the first time."""
    done, recompute = {}, verification.recompute

    def cached(bag, seal):
        key = (seal.year, *(each.sha256 for each in seal.inputs))
        return done.get(key) or done.setdefault(key, recompute(bag, seal))

    return cached


@pytest.fixture(autouse=True)
def _quick(computed_once, monkeypatch):
    monkeypatch.setattr(verification, "recompute", computed_once)


def test_a_bundle_that_no_correction_touches_verifies_with_its_reports(old):
    result = verify_bundle(old / "sealed/swiss/2023-r1.zip")
    assert (result.seal.program_version, result.verdict) == ("0.1.0", "verified")
    assert {check.depth for check in result.reports} == {"figures"}


def test_a_corrected_line_is_named_with_both_values_and_its_file(old):
    done = command("verify", old / "sealed/swiss/2024-r1.zip")
    assert done.status == 1
    assert f"gasoline/vru/1 voc_kg: sealed 83.04, recomputed {VRU_2024_KG:g}" in done.stdout
    assert "meter-wraps (vru/meter.csv)" in done.stdout
    assert "CORRECTED SINCE" in done.stdout
    assert not re.search("FAILED|DIFFERS|Errors|VERIFIED", done.stdout)


def test_each_french_line_gets_the_correction_whose_conditions_it_meets(old):
    result = verify_bundle(old / "sealed/french/2023-r1.zip")
    direct = result.comparison.attribution.direct
    assert result.verdict == "corrected"
    assert {
        k[1]: [c.id for c in own] for k, own in direct.items() if k[::2] == ("lines", "voc_kg")
    } == {
        "storage/tank/T1": ["european-gasoline"],
        "loading/rack/P1": ["concawe-condensed-vapour"],
    }


def lowered(line_id, *, with_sums=True):
    """Take 10 kg off a line, and off every figure that adds it or repeats it."""

    def forge(fields):
        (line,) = [each for each in fields["lines"] if each["id"] == line_id]
        before = {line["voc_kg"], fields["total_voc_kg"]}
        line["voc_kg"] -= 10
        if with_sums:
            fields["mean_voc_kg_h"] *= 1 - 10 / fields["total_voc_kg"]
            fields["total_voc_kg"] -= 10
            fields["known_voc_kg"] -= 10
            for each in fields["sections"]:
                each["voc_kg"] -= 10 * line_id.startswith(each["id"])
            for each in (*fields["limits"], *fields.get("gerep", {}).get("pollutants", [])):
                each.update(
                    {k: v - 10 for k, v in each.items() if type(v) is float and v in before}
                )

    return forge


def limit(limit_id, **values):
    return lambda fields: next(x for x in fields["limits"] if x["id"] == limit_id).update(values)


@pytest.mark.parametrize(
    ("bundle", "forge", "verdict"),
    [
        ("swiss/2023", lowered("gasoline/tank/5"), "other-program"),
        ("swiss/2023", lowered("gasoline/vru/1"), "other-program"),
        ("swiss/2024", lowered("gasoline/tank/5"), "other-program"),
        ("swiss/2024", lowered("gasoline/vru/1", with_sums=False), "other-program"),
        ("swiss/2024", limit("permit/voc_kg_a", limit=9000.0), "other-program"),
        ("swiss/2024", limit("permit/voc_kg_a", value=1.0), "other-program"),
        ("swiss/2024", limit("lrv/vru/1/voc_mg_m3", value=1.0), "other-program"),
        ("french/2023", lowered("storage/tank/T2"), "other-program"),
        ("french/2023", lambda fields: fields.update(total_voc_kg=1.0), "other-program"),
        ("french/2023", lowered("storage/tank/T1"), "reports-differ"),
    ],
)
def test_the_old_release_is_no_cover_for_a_changed_figure(old, tmp_path, bundle, forge, verdict):
    files = files_of(old / f"sealed/{bundle}-r1.zip")
    edit_json(files, DECLARATION, forge)
    assert verify_bundle(zipped(redo_hashes(files), tmp_path / "a.zip")).verdict == verdict


def test_a_changed_log_is_not_taken_for_one_that_is_read_otherwise(old, tmp_path):
    files, log = files_of(old / "sealed/swiss/2023-r1.zip"), "data/logs/throughput/2023.csv"
    files[log] = files[log].replace(b"volume_m3", b"net volume m3").replace(b"2010", b"2910")
    assert verify_bundle(zipped(redo_hashes(files), tmp_path / "a.zip")).verdict == "other-program"


@pytest.mark.parametrize(
    ("release", "verdict"), [("0.0.9", "other-program"), (program_version(), "does-not-follow")]
)
def test_only_a_real_earlier_release_has_corrections(old, tmp_path, release, verdict):
    files = claiming(files_of(old / "sealed/swiss/2024-r1.zip"), release)
    assert verify_bundle(zipped(redo_hashes(files), tmp_path / "a.zip")).verdict == verdict


def test_a_file_that_now_raises_a_question_is_named_calmly(old, tmp_path):
    """The amounts lose their unit, in a bundle that is otherwise as if they never had one."""
    files, log = files_of(old / "sealed/swiss/2023-r1.zip"), "data/logs/throughput/2023.csv"
    before = files[log]
    files[log] = before.replace(b"volume_m3", b"quantity")
    hashes = (sha256(each).hexdigest().encode() for each in (before, files[log]))
    files["data/basis.json"] = files["data/basis.json"].replace(*hashes)
    said = command("verify", zipped(redo_hashes(files), tmp_path / "a.zip")).stdout
    assert "asked-not-guessed (throughput/2023.csv)" in said
    assert "[asked-not-guessed]" in said
    assert "CORRECTED SINCE" in said


@pytest.mark.parametrize(("release", "agrees"), [("0.1.0", True), ("0.2.0", False)])
def test_a_check_that_came_after_a_seal_does_not_fail_it(old, release, agrees):
    with open_bag(old / "sealed/swiss/2023-r1.zip") as bag:
        bundle = Bundle(bag)
        sealed, basis = bundle.declaration(), bundle.basis()
        site = verification.recompute(bag, bundle.seal()).declaration.facts.site
    gap = {"code": "log-gap", "severity": "blocking", "waived": False, "file": None}
    now = sealed | {"status": "incomplete", "findings": [*sealed["findings"], gap]}
    evidence = Evidence(site, Changes(sealed, basis, now, basis), [])
    assert Comparison.of(evidence, release).agrees is agrees


def test_an_old_pdf_of_another_year_is_caught(old, tmp_path):
    files, pdf = files_of(old / "sealed/swiss/2023-r1.zip"), "data/reports/declaration.pdf"
    files[pdf] = files_of(old / "sealed/swiss/2024-r1.zip")[pdf]
    done = command("verify", zipped(redo_hashes(files), tmp_path / "a.zip"))
    assert done.status == 1
    assert "declaration.pdf: total_voc_kg is printed as 701.3, but is 1'006.633" in done.stdout


@pytest.mark.parametrize(
    ("site", "year", "line", "correction", "words"),
    [
        ("swiss", 2024, "gasoline/vru/1", "meter-wraps", "Eingaben sind unverändert"),
        ("french", 2023, "storage/tank/T1", "european-gasoline", "essence européenne"),
    ],
)
def test_the_old_workspace_opens_whole(tmp_path, site, year, line, correction, words):
    depot = Depot(released_workspace(tmp_path), site)
    assert on(depot, "explain", line, year=year).status == 0
    assert "No change" in on(depot, "diff", year=year).stdout
    depot.publish()
    (finding,) = depot.published(year).found("changed-since-seal")
    assert words in finding["message"]
    assert site == "french" or not depot.published(2023).found("changed-since-seal")
    assert on(depot, "explain", line, "--rows", year=year).status == 0
    assert f"  {line}\n    correction {correction}\n" in on(depot, "diff", year=year).stdout
    assert on(depot, "seal", "--by", "A", "--reason", "0.2.0", year=year).status == 0
    assert command("verify", depot.paths.sealed_dir / f"{year}-r2.zip").status == 0


def test_changed_inputs_are_not_put_down_to_the_release(tmp_path):
    depot = Depot(released_workspace(tmp_path), "swiss")
    late = "2023-08-01 08:00,5,in,100\n2024-08-01 08:00,5,in,100\n"
    years = depot.log("throughput/late.csv", MOVEMENTS + late).declarations()
    texts = [
        str(f.text) for y in years.values() for f in y.findings if f.code == "changed-since-seal"
    ]
    assert "corrected" not in texts[0]
    assert "Besides changed inputs" in texts[1]


def test_the_manual_and_the_messages_have_every_correction():
    manual = (ROOT / "docs/upgrading.md").read_text(encoding="utf-8").replace("`", "")
    assert program_version() in history().releases
    assert len({each.id for each in history().corrections}) == len(history().corrections)
    for each in history().corrections:
        assert f"| {each.id} | {each.title} | {each.upgrade} |" in manual
        assert f"audit.correction_{each.id}" in catalog()
        assert set(each.findings) <= set(finding_codes())
