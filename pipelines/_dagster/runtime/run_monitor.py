"""Follows the runs that the daemon and the UI launch, and says how each ended."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dagster as dg
from dagster._core.events import JobFailureData
from dagster._core.execution.retries import auto_reexecution_should_retry_run
from dagster_shared.error import SerializableErrorInfo

from pipelines._core.failure_messages import KILLED, Cause, explain_causes
from pipelines._core.run_markers import request_history_check
from pipelines._dagster.runtime.history import close_dead_runs

_ENDINGS: tuple[Any, ...] = (dg.DagsterEventType.RUN_SUCCESS, dg.DagsterEventType.RUN_FAILURE)
_BATCH = 500


@dataclass(frozen=True)
class RunOutcome:
    site: str
    failure: str | None = None
    will_be_retried: bool = False


class RunMonitor:
    def __init__(self, instance: dg.DagsterInstance) -> None:
        self._instance = instance
        self._cursors = {kind: self._latest(kind) for kind in _ENDINGS}

    def new_endings(self) -> list[RunOutcome]:
        """Oldest first. A run of the command line speaks for itself, unless it was killed."""
        killed = close_dead_runs(self._instance)
        endings = []
        for record in sorted(self._new_records(), key=lambda record: record.storage_id):
            run = self._instance.get_run_by_id(record.run_id)
            site = run and run.tags.get("dagster/partition")
            if run and site and (run.remote_job_origin or run.run_id in killed):
                endings.append(self._ending(run, site, record.event_log_entry.get_dagster_event()))
        return endings

    def failed_tick(self) -> str | None:
        """Why the schedule or the sensor last failed to ask for its runs, if it did."""
        for state in self._instance.all_instigator_state():
            ticks = self._instance.get_ticks(state.instigator_origin_id, state.selector_id, limit=2)
            # A tick that is under way says nothing yet.
            last = next((tick for tick in ticks if tick.end_timestamp), None)
            if state.is_running and last and last.is_failure and last.error:
                cause = explain_causes(list(_causes(last.error))).partition("\n")[0]
                return f"'{state.instigator_name}' could not start its runs. {cause}"
        return None

    def _latest(self, kind: dg.DagsterEventType) -> int:
        records = self._instance.fetch_run_status_changes(kind, limit=1).records
        return records[0].storage_id if records else 0

    def _new_records(self) -> Iterator[dg.EventLogRecord]:
        for kind, cursor in self._cursors.items():
            wanted = dg.RunStatusChangeRecordsFilter(kind, after_storage_id=cursor)
            found = self._instance.fetch_run_status_changes(wanted, _BATCH, ascending=True)
            for record in found.records:
                self._cursors[kind] = record.storage_id
                yield record

    def _ending(self, run: dg.DagsterRun, site: str, event: dg.DagsterEvent) -> RunOutcome:
        if event.is_job_success:
            return RunOutcome(site)
        request_history_check(Path(self._instance.root_directory))
        return RunOutcome(site, _cause(event), self._will_be_retried(run, event))

    def _will_be_retried(self, run: dg.DagsterRun, failure: dg.DagsterEvent) -> bool:
        # Dagster's own tag for this is written a moment after the event.
        return self._instance.run_retries_enabled and auto_reexecution_should_retry_run(
            self._instance, run, _details(failure).failure_reason
        )


def _details(failure: dg.DagsterEvent) -> JobFailureData:
    """A run that was marked failed from outside has none."""
    return failure.job_failure_data or JobFailureData(error=None)


def _cause(failure: dg.DagsterEvent) -> str:
    data = _details(failure)
    step = data.first_step_failure_event
    causes = list(_causes(step.step_failure_data.error if step else data.error))
    return explain_causes(causes) if causes else failure.message or KILLED


def _causes(error: SerializableErrorInfo | None) -> Iterator[Cause]:
    while error:
        name = error.cls_name or ""
        yield name, error.message.partition(f"{name}: ")[2].strip()
        error = error.cause or error.context
