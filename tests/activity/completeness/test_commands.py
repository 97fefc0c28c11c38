from tests.support.bundles import command, on
from tests.support.busy_depot import ONE_TANK, days, rows, waiver, with_log

GAP = rows(days(every=2, without=[7]))


def test_check_gives_the_verdict_that_a_run_would(depot):
    done = command("check", "-w", with_log(depot, GAP).root)
    assert (done.status, "log-gap" in done.output, "incomplete" in done.output) == (1, True, True)
    assert not depot.paths.reports_dir.exists()


def test_seal_repeats_what_was_waived(depot):
    with_log(depot, GAP, settings=ONE_TANK + waiver("log-gap")).publish()
    done = on(depot, "seal")
    assert (done.status, "log-gap" in done.stdout) == (0, True), done.output
