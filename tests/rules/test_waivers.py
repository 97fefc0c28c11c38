"""What a waiver accepts, and what it leaves open."""

import pytest

from tests.support.rules import declared, finding, replacing, severities, waiver

ROW = finding("rejected-row", subject="tank/5", file="throughput/a.csv", row="1.3.2023;5;x")


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"subject": "tank/5"},
        {"file": "throughput/a.csv"},
        {"row": "1.3.2023;5;x"},
        {"row": " 1.3.2023;5;x\n"},
        {"subject": "tank/5", "file": "throughput/a.csv", "row": "1.3.2023;5;x"},
    ],
)
def test_a_waiver_accepts_a_finding_that_has_all_its_keys(keys):
    result = declared(ROW, waivers=[waiver(ROW.code, reason="a test row", **keys)])
    assert [(f.code, f.waiver_reason) for f in result.findings] == [(ROW.code, "a test row")]
    assert result.status == "complete"


@pytest.mark.parametrize(
    "other",
    [{"code": "log-gap"}, {"subject": "tank/50"}, {"file": "vru/a.csv"}, {"row": "1.3.2023;5"}],
)
def test_a_waiver_with_one_other_key_accepts_nothing_and_is_reported(other):
    keys = {"code": ROW.code, "subject": ROW.subject, "file": ROW.file, "row": ROW.row} | other
    result = declared(ROW, waivers=[waiver(**keys)])
    assert result.status == "incomplete"
    assert severities(result) == [(ROW.code, "blocking"), ("unused-waiver", "warning")]
    assert (result.findings[1].subject, result.findings[1].file) == (keys["subject"], keys["file"])


@pytest.mark.parametrize("key", ["subject", "file", "row"])
def test_a_narrowed_waiver_does_not_accept_a_finding_without_that_key(key):
    assert declared(finding(), waivers=[waiver(**{key: "a"})]).status == "incomplete"


def test_a_waiver_with_an_empty_row_accepts_only_a_finding_without_a_row():
    waivers = [waiver(ROW.code, row="")]
    assert declared(finding(ROW.code), waivers=waivers).status == "complete"
    assert declared(ROW, waivers=waivers).status == "incomplete"


@pytest.mark.parametrize("year", [2022, 2024])
@pytest.mark.parametrize("raised", [finding(), finding(year=None)], ids=["dated", "undated"])
def test_a_waiver_of_another_year_accepts_nothing(raised, year):
    assert declared(raised, waivers=[waiver(year=year)]).status == "incomplete"
    assert declared(raised, waivers=[waiver(year=year), waiver()]).status == "complete"


def test_a_waiver_is_unused_only_in_its_own_year():
    assert severities(declared(waivers=[waiver(year=2022), waiver(year=2024)])) == []
    assert severities(declared(waivers=[waiver()])) == [("unused-waiver", "warning")]


def test_a_waiver_with_a_mistyped_code_accepts_nothing_and_is_reported():
    result = declared(finding(), waivers=[waiver("log_gap")])
    assert severities(result) == [("log-gap", "blocking"), ("unused-waiver", "warning")]
    assert "log-gap" in str(result.findings[1].text)


def test_a_waiver_accepts_every_finding_that_it_fits_and_no_other():
    gaps = [finding(subject=f"tank/{tank}", row=row) for tank, row in ("5a", "5b", "6a")]
    result = declared(*gaps, waivers=[waiver(subject="tank/5")])
    assert [(each.subject, each.blocks) for each in result.findings] == [
        ("tank/6", True),
        ("tank/5", False),
        ("tank/5", False),
    ]


COARSER = [finding("net-flow-exceeds-tank", subject=each) for each in ("tank/5", "tank/6")]
FINER = replacing(finding("stock-mismatch"), *COARSER)
FORMER_WAIVERS = [waiver(old.code, subject=old.subject, reason=old.subject) for old in COARSER]


def test_waivers_of_coarser_findings_accept_the_finer_one_only_all_together():
    (accepted,) = declared(FINER, waivers=FORMER_WAIVERS).findings
    assert (accepted.blocks, accepted.waiver_reason) == (False, "tank/5")
    for one in FORMER_WAIVERS:
        (standing,) = declared(FINER, waivers=[one]).findings
        assert standing.blocks
    last_years = [each | {"year": 2022} for each in FORMER_WAIVERS]
    assert declared(FINER, waivers=last_years).status == "incomplete"


def test_a_findings_own_waiver_gives_the_reason():
    waivers = [*FORMER_WAIVERS, waiver(FINER.code, reason="its own")]
    assert [f.waiver_reason for f in declared(FINER, waivers=waivers).findings] == ["its own"]
