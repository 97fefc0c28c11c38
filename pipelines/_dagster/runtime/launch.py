"""Runs the job for the command line, as a recorded Dagster run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from pipelines._core.errors import RunError
from pipelines._core.workspace import Workspace
from pipelines._dagster.defs.location import build_definitions
from pipelines._dagster.defs.schedule import JOB_NAME
from pipelines._dagster.runtime.instance import open_instance
from pipelines._dagster.runtime.storage import EventLog
from pipelines._runs.site_run import RunOptions

_QUIET = {"console": {"config": {"log_level": "CRITICAL"}}}


@contextmanager
def launcher(workspace: Workspace, options: RunOptions) -> Iterator[Callable[[str], None]]:
    """Yield a function that runs one site, and raises whatever made the run fail."""
    root = workspace.root.resolve()
    job = build_definitions(root).resolve_job_def(JOB_NAME)
    depot = {
        "workspace": str(root),
        "year": options.year,
        "as_of": options.as_of and options.as_of.isoformat(),
        "offline": options.offline,
        "refresh": options.refresh,
    }
    run_config = {"resources": {"depot": {"config": depot}}, "loggers": _QUIET}
    with open_instance(workspace) as instance:
        events = instance.event_log_storage

        def run(site_id: str) -> None:
            with events.kept_open() if isinstance(events, EventLog) else nullcontext():
                result = job.execute_in_process(run_config, instance, partition_key=site_id)
            if not result.success:
                raise RunError("The run did not finish. 'vocledger serve' shows its log.")

        yield run
