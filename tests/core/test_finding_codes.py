import re

from pipelines._core.findings import finding_codes
from pipelines._core.i18n.text import catalog
from tests.support.depots import HEAD, HOT_DAYS, ONE_INFLOW, ROOT, TANK, vocledger
from tests.support.finding_table import PAGE, page_text

SOURCE = "".join(
    path.read_text("utf-8")
    for pattern in ("pipelines/**/*.py", "sql/**/*.sql")
    for path in ROOT.glob(pattern)
)


def test_the_manual_lists_the_registry():
    assert PAGE.read_text("utf-8") == page_text(), "run: python -m tests.support.finding_table"


def test_every_code_that_is_raised_is_registered():
    calls = r"(?:\bFinding|_finding|\b[Rr]emark|\.finding|no_rows)\(\s*|at_row\(\s*\w+,\s*"
    raised = set(re.findall(rf'(?:{calls})"([a-z-]+)"', SOURCE))
    assert {"rejected-row", "column-unread", "no-throughput"} <= raised
    assert raised - finding_codes().keys() == set()


def test_every_registered_code_is_raised():
    assert [code for code in finding_codes() if not re.search(f"[\"']{code}[\"']", SOURCE)] == []


def test_the_app_has_a_title_for_each_code_and_no_other():
    titled = {key.partition(".")[2] for key in catalog() if key.startswith("web_finding.")}
    assert titled == finding_codes().keys()


def test_a_waiver_with_an_unknown_code_warns_and_suggests_one(depot):
    waiver = '[[waivers]]\nyear = 2023\ncode = "no_throughput"\nreason = "reserve"\n'
    result = depot.settings(HEAD, HOT_DAYS, TANK, waiver).compute()
    (finding,) = result.found("unused-waiver")
    assert (finding["severity"], result["status"]) == ("warning", "incomplete")
    assert "does not exist" in finding["message"]
    assert "nearest code is no-throughput" in finding["message"]


def test_an_unknown_code_in_the_notifications_warns_and_still_loads(depot):
    depot.settings(HEAD, HOT_DAYS, TANK).log("throughput/a.csv", ONE_INFLOW)
    (depot.root / "notifications.toml").write_text('also_codes = ["limit-exceded", "log-stopped"]')
    done = vocledger("check", "-w", depot.root)
    assert done.returncode == 0
    assert done.output.count("is no finding code") == 1
    assert 'The nearest is "limit-exceeded"' in done.output
