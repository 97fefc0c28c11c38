"""The workspace's own Dagster instance: the embedded one, or the one for several machines."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

import dagster as dg
from dagster._core.instance.ref import InstanceRef
from filelock import FileLock

from pipelines._core.atomic_files import remove_temp_files, write_atomically
from pipelines._core.errors import RunError, UserError
from pipelines._core.package_data import resource_dir
from pipelines._core.workspace import Workspace
from pipelines._dagster.defs.resources import register_sites
from pipelines._dagster.runtime.history import close_dead_runs, damaged_databases, set_aside

_FLEET_VARIABLES = ("VOCLEDGER_POSTGRES_URL", "VOCLEDGER_REDIS_URL")


def home_of(workspace: Workspace, *, fleet: bool = False) -> Path:
    home = workspace.dagster_home.resolve()
    return home.with_name(f"{home.name}-fleet") if fleet else home


def open_instance(workspace: Workspace, *, fleet: bool = False) -> dg.DagsterInstance:
    """Ready for a run, whatever became of the last one."""
    if fleet:
        _require_fleet()
    home = home_of(workspace, fleet=fleet)
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    # Two first runs would both create the tables.
    with FileLock(home / ".lock"):
        remove_temp_files(home)
        # A file that is there already is the user's, and stays.
        if not (home / "dagster.yaml").exists():
            default = resource_dir("dagster_home") / ("fleet.yaml" if fleet else "dagster.yaml")
            write_atomically(home / "dagster.yaml", default.read_bytes())
        for database in damaged_databases(home):
            print(
                f"Dagster's run history was damaged ({database.name}) and begins afresh; no figure "
                f"depends on it. The old one is in {set_aside(home, database)}.",
                file=sys.stderr,
            )
        instance = _connect(home, fleet)
        register_sites(instance, workspace.site_ids())
        close_dead_runs(instance)
    return instance


def _connect(home: Path, fleet: bool) -> dg.DagsterInstance:
    try:
        reference = InstanceRef.from_dir(str(home))
    except Exception as error:
        raise UserError(
            f"{home / 'dagster.yaml'} cannot be used: {error}\n"
            "Correct it, or delete it to get the default."
        ) from None
    try:
        return dg.DagsterInstance.from_ref(reference)
    except Exception as error:
        if not fleet:
            raise
        # Not the library's words: they can quote the address with its password.
        raise RunError(
            f"Cannot use the Postgres database that {_FLEET_VARIABLES[0]} names "
            f"({type(error).__name__}). Check that it runs, and the address, user and password."
        ) from None


def _require_fleet() -> None:
    if not all(map(find_spec, ("dagster_celery", "dagster_postgres", "psycopg2", "redis"))):
        raise UserError("Several machines need an extra: pip install 'vocledger[fleet]'.")
    if missing := [name for name in _FLEET_VARIABLES if not os.environ.get(name)]:
        raise UserError(
            f"Set {' and '.join(missing)}. The addresses look like "
            "postgresql+psycopg2://USER:PASSWORD@HOST/DATABASE and redis://:PASSWORD@HOST/0."
        )
