"""Reports the runs of one command: failures, the summary and the notifications."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from pipelines._cli.commands.notify import tell
from pipelines._cli.common.summary import Outcome, show_summary
from pipelines._cli.common.terminal import complain
from pipelines._core.errors import UserError
from pipelines._core.failure_messages import KILLED, explain_failure
from pipelines._core.workspace import Workspace


@dataclass
class Report:
    exit_status: int = 0


@contextmanager
def reported(workspace: Workspace, outcomes: list[Outcome], *, offline: bool) -> Iterator[Report]:
    """Report killed runs before the block, and print the summary and notify after it.

    An error that escapes, as from Dagster's own files, fails each site that was to run.
    """
    from pipelines._core.files.run_markers import killed_runs, request_history_check

    # Before the runs, in case these are killed as well.
    with suppress(OSError):
        if killed := sorted(set(killed_runs(workspace.dagster_home).values()) - {""}):
            for site in killed:
                complain(f"{site}: an earlier run failed. {KILLED}")
            tell(workspace, dict.fromkeys(killed, KILLED), offline=offline)
    report = Report()
    try:
        yield report
    except Exception as error:
        for outcome in outcomes:
            if outcome.years:
                fail(outcome, error)
    if any(outcome.exit_status == 1 for outcome in outcomes):
        request_history_check(workspace.dagster_home)
    failures = {outcome.paths.id: outcome.failure for outcome in outcomes}
    try:
        report.exit_status = show_summary(workspace, outcomes)
    finally:
        # Even if the output is a file on the disk that is full.
        report.exit_status = max(report.exit_status, tell(workspace, failures, offline=offline))


def fail(outcome: Outcome, error: BaseException) -> None:
    from pipelines._runs.report_index import report_failure

    outcome.years, outcome.failure = [], explain_failure(error)
    report_failure(outcome.paths, outcome.failure)
    outcome.exit_status = 2 if isinstance(error, UserError) else 1
    with suppress(OSError):
        complain(
            f"{outcome.paths.id}: the run failed, and its last reports stand. {outcome.failure}"
        )
