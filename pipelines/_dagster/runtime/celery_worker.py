"""A Celery worker that executes the runs which ``serve --fleet`` hands out."""

import os
import socket
from collections.abc import Callable
from typing import Any

import dagster as dg

from pipelines._core.errors import RunError, UserError
from pipelines._core.workspace import Workspace
from pipelines._dagster.defs.location import location_environment
from pipelines._dagster.runtime.instance import home_of, open_instance


def work(workspace: Workspace, runs: int, on_ready: Callable[[], None], *, offline: bool) -> None:
    """Execute runs until SIGINT or SIGTERM, and then let those under way finish."""
    os.environ.update(location_environment(workspace, offline=offline))
    os.environ["DAGSTER_HOME"] = str(home_of(workspace, fleet=True))
    with open_instance(workspace, fleet=True) as instance:
        app = celery_app(instance)
    from dagster_celery.tasks import create_execute_job_task

    create_execute_job_task(app)
    name = f"vocledger-{os.getpid()}@{socket.gethostname()}"
    # A process for each run gives its memory back.
    pool = ["--concurrency", str(runs), "--max-tasks-per-child", "1"]
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    on_ready()
    app.worker_main(["--quiet", "worker", "--hostname", name, "--loglevel=WARNING", *pool, *alone])


def celery_app(instance: dg.DagsterInstance) -> Any:
    """Return the Celery app that ``dagster.yaml`` sets up, once its broker has answered."""
    app = getattr(instance.run_launcher, "celery", None)
    if app is None:
        raise UserError(
            f"dagster.yaml in {instance.root_directory} names no CeleryRunLauncher. Delete it to "
            "get the default."
        )
    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=1)
    except Exception as error:
        raise RunError(
            f"Cannot use the Redis server that VOCLEDGER_REDIS_URL names ({type(error).__name__}). "
            "Check that it runs, and the address and password."
        ) from None
    return app
