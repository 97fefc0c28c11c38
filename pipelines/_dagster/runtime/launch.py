"""Runs the job for the command line, as a recorded Dagster run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

import dagster as dg

from pipelines._core.errors import RunError
from pipelines._core.workspace import Workspace
from pipelines._dagster.defs.location import build_definitions
from pipelines._dagster.defs.schedule import JOB_NAME, run_config
from pipelines._dagster.runtime.instance import open_instance
from pipelines._dagster.runtime.storage import EventLog
from pipelines._runs.site_run import RunOptions


@contextmanager
def launcher(workspace: Workspace, options: RunOptions) -> Iterator[Callable[[str], None]]:
    """Yield a function that runs one site, and raises whatever made the run fail."""
    job = build_definitions(workspace.root.resolve()).resolve_job_def(JOB_NAME)
    as_of = options.as_of and options.as_of.isoformat()
    config = run_config(workspace, **vars(options) | {"as_of": as_of})
    with open_instance(workspace) as instance:
        events = instance.event_log_storage

        def run(site_id: str) -> None:
            try:
                with events.kept_open() if isinstance(events, EventLog) else nullcontext():
                    result = job.execute_in_process(config, instance, partition_key=site_id)
            except dg.DagsterExecutionInterruptedError:
                raise KeyboardInterrupt from None  # Ctrl-C, which needs no traceback.
            if not result.success:
                raise RunError("The run did not finish. 'vocledger serve' shows its log.")

        yield run
