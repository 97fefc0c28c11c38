"""``vocledger run``."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipelines._cli.commands.notify import tell
from pipelines._cli.options import CURRENT_FOLDER, AsOfOption, SitesOption, WorkspaceOption
from pipelines._cli.process_pool import SitePool, usable_cores
from pipelines._cli.summary import UNFINISHED, Outcome, show_summary
from pipelines._cli.terminal import complain, progress, say
from pipelines._core.errors import KILLED, Failure, UserError, failure_of, reporting
from pipelines._core.progress import Event, tell_app
from pipelines._core.workspace import SitePaths, Workspace

if TYPE_CHECKING:
    from pipelines._runs.site_run import RunOptions


def report_killed_runs(workspace: Workspace, *, offline: bool) -> None:
    from pipelines._core.files.run_state import killed_runs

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
    from pipelines._core.files.run_state import request_history_check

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


def run(
    workspace: WorkspaceOption = CURRENT_FOLDER,
    site: SitesOption = None,
    year: Annotated[
        int | None,
        typer.Option(metavar="YYYY", help="Publish this year only; the others stay as they are."),
    ] = None,
    as_of: AsOfOption = None,
    offline: Annotated[
        bool, typer.Option("--offline", help="Fetch no logs and no weather.")
    ] = False,
    refresh: Annotated[
        bool,
        typer.Option(
            "--refresh", help="Fetch every month and file of sources.toml again, sealed years too."
        ),
    ] = False,
) -> None:
    """Read the logs, compute each year's emissions and publish the declarations."""
    if offline and refresh:
        raise UserError("--refresh fetches, and --offline does not. Give only one of them.")
    raise typer.Exit(
        run_sites(workspace, site, year=year, as_of=as_of, offline=offline, refresh=refresh)
    )


def run_sites(
    workspace_dir: Path,
    site_ids: list[str] | None,
    *,
    year: int | None = None,
    as_of: date | None = None,
    offline: bool = False,
    refresh: bool = False,
) -> int:
    """Run the sites, and return the exit status. One broken site does not stop the others."""
    workspace = Workspace(workspace_dir)
    sites = workspace.sites(site_ids)
    from pipelines._runs.site_run import RunOptions

    options = RunOptions(year, as_of, offline, refresh)
    outcomes = _plan(sites, options, all_sites=not site_ids)
    # Before the runs, in case these are killed as well.
    report_killed_runs(workspace, offline=offline)
    ready = [outcome for outcome in outcomes if outcome.years]
    left_over = UNFINISHED
    try:
        if ready:
            _launch_all(workspace, options, ready)
    except Exception as error:  # As from Dagster's own files.
        left_over = failure_of(error)
        if not any(outcome.failure is UNFINISHED for outcome in ready):
            complain(left_over.cause)
    for outcome in ready:
        if outcome.failure is UNFINISHED:
            conclude(outcome, left_over)
    return report_outcomes(workspace, outcomes, offline=offline)


def _plan(sites: list[SitePaths], options: "RunOptions", *, all_sites: bool) -> list[Outcome]:
    from pipelines._ingest.connectors.fetching.settings import load_sources
    from pipelines._runs.load_settings import load_site

    outcomes: list[Outcome] = []
    without_year: list[UserError] = []
    for paths in sites:
        try:
            window = load_site(paths)[0].reporting_window(options.as_of)
            load_sources(paths)
        except Exception as error:
            outcomes.append(Outcome(paths, []))
            conclude(outcomes[-1], failure_of(error))
            continue
        try:
            years = options.years(paths.id, window)
        except UserError as error:
            without_year.append(error)
            continue
        outcomes.append(Outcome(paths, years))
        if not years:
            say(f"{paths.id}: nothing to declare, as {window.last_day} lies before first_year.")
            conclude(outcomes[-1], None)
    if without_year and not (all_sites and outcomes):
        raise without_year[0]
    for skipped in without_year:
        say(f"Skipped: {skipped}")
    return outcomes


def _launch_all(workspace: Workspace, options: "RunOptions", ready: list[Outcome]) -> None:
    outcomes = {outcome.paths.id: outcome for outcome in ready}
    titles = {
        site_id: f"{site_id} ({number}/{len(ready)})" if len(ready) > 1 else site_id
        for number, site_id in enumerate(outcomes, start=1)
    }
    with _launcher(workspace, options, titles) as launch:
        task = partial(_attempt, launch)
        if len(ready) > 1 and usable_cores() > 1:
            with SitePool(task, titles, usable_cores()) as workers, progress():
                for site_id, failure in workers.results():
                    conclude(outcomes[site_id], failure)
            return
        for site_id, title in titles.items():
            with progress(title):
                failure = task(site_id)
            conclude(outcomes[site_id], failure)


@contextmanager
def _launcher(
    workspace: Workspace, options: "RunOptions", titles: dict[str, str]
) -> Iterator[Callable[[str], None]]:
    """Start Dagster, which takes seconds, while another core reads the first site's logs."""
    from pipelines._runs.site_run import read_ahead

    first = dict(islice(titles.items(), 1 if usable_cores() > 1 else 0))
    with SitePool(lambda site_id: read_ahead(workspace.site(site_id), options), first, 1) as reader:
        from pipelines._dagster.runtime.instance import launcher

        with launcher(workspace, options) as launch:
            # The last step needs it. Now the reader is still busy, and workers will share it.
            import_module("pipelines._runs.publication")
            with progress():
                list(reader.results())
            yield launch


def _attempt(launch: Callable[[str], None], site_id: str) -> Failure | None:
    try:
        launch(site_id)
    except Exception as error:
        return failure_of(error)
    return None
