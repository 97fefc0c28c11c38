"""Reports the runs of one command. Each result is set first, and no later step can change it."""

from contextlib import suppress

from pipelines._cli.commands.notify import tell
from pipelines._cli.common.summary import Outcome, show_summary
from pipelines._cli.common.terminal import complain
from pipelines._core.failure_messages import KILLED, Failure, reporting
from pipelines._core.progress import Event, tell_app
from pipelines._core.workspace import Workspace


def report_killed_runs(workspace: Workspace, *, offline: bool) -> None:
    from pipelines._core.files.run_markers import killed_runs

    with reporting("Killed runs could not be looked for."):
        if killed := sorted(set(killed_runs(workspace.dagster_home).values()) - {""}):
            for site in killed:
                complain(f"{site}: an earlier run failed. {KILLED.cause}")
            tell(workspace, dict.fromkeys(killed, KILLED.cause), offline=offline)


def conclude(outcome: Outcome, failure: Failure | None) -> None:
    """Set how a site's run ended, then print and record a failure."""
    outcome.failure = failure
    tell_app(Event(ended_site=outcome.paths.id, failure=failure))
    if failure:
        title = f"{outcome.paths.id}: the run failed, and its last reports stand. "
        with suppress(OSError):  # The output may be a file on the disk that is full.
            complain(title + failure.cause if outcome.years else failure.cause)
        from pipelines._runs.report_index import report_failure

        report_failure(outcome.paths, failure)


def report_outcomes(workspace: Workspace, outcomes: list[Outcome], *, offline: bool) -> int:
    """Print the summary, send the notifications, and return the exit status."""
    from pipelines._core.files.run_markers import request_history_check

    statuses = [each.failure.exit_status for each in outcomes if each.failure]
    if 1 in statuses:
        request_history_check(workspace.dagster_home)
    causes = {each.paths.id: each.failure.cause if each.failure else None for each in outcomes}
    is_complete = False
    try:
        with reporting("The results could not be shown."):
            is_complete = show_summary(workspace, outcomes)
    finally:
        # Also when a closed pipe ends the program.
        statuses.append(tell(workspace, causes, offline=offline))
    return max(int(not is_complete), *statuses)
