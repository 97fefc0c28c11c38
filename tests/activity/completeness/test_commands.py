import pytest

from tests.support.bundles import command, on
from tests.support.busy_depot import ONE_TANK, days, rows, waiver, with_log
from tests.support.depots import MOVEMENTS

GAP = rows(days(every=2, without=[7]))


def test_check_gives_the_verdict_that_a_run_would(depot):
    done = command("check", "-w", with_log(depot, GAP).root)
    assert (done.status, "log-gap" in done.output, "incomplete" in done.output) == (1, True, True)
    assert not depot.paths.reports_dir.exists()


CHANGES = {
    "a log": lambda depot: with_log(depot, GAP),
    "the settings": lambda depot: depot.settings(ONE_TANK.replace("10000", "10")),
    "a misplaced log": lambda depot: depot.log("througput/b.csv", MOVEMENTS + GAP),
}


@pytest.mark.parametrize("change", CHANGES)
def test_check_judges_the_files_as_they_are_now(depot, change):
    with_log(depot, rows(days(every=2))).publish()
    assert "depot 2023: complete" in command("check", "-w", depot.root).output
    CHANGES[change](depot)
    assert "depot 2023: incomplete" in command("check", "-w", depot.root).output


def test_check_notices_a_damaged_seal(depot):
    with_log(depot, rows(days(every=2))).publish()
    assert on(depot, "seal").status == 0
    depot.publish()
    next(depot.paths.sealed_dir.glob("*.zip")).write_bytes(b"PK")
    assert "damaged-seal" in command("check", "-w", depot.root).output


def test_seal_repeats_what_was_waived(depot):
    with_log(depot, GAP, settings=ONE_TANK + waiver("log-gap")).publish()
    done = on(depot, "seal")
    assert (done.status, "log-gap" in done.stdout) == (0, True), done.output
