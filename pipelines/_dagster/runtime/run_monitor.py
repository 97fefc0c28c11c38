"""Follows the runs that the daemon and the UI launch, and says how each ended."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dagster as dg

from pipelines._core.files.run_state import request_history_check
from pipelines._dagster.defs.assets.reports import REPORTS
from pipelines._dagster.defs.failures import failed_step, run_failure, stored_failure
from pipelines._dagster.runtime.history import close_dead_runs, prune_runs

_END_EVENTS: tuple[Any, ...] = (dg.DagsterEventType.RUN_SUCCESS, dg.DagsterEventType.RUN_FAILURE)
_BATCH = 500


@dataclass(frozen=True)
class RunOutcome:
    site: str
    failure: str | None
    will_be_retried: bool = False


class RunMonitor:
    def __init__(self, instance: dg.DagsterInstance) -> None:
        self._instance = instance
        self._cursors = {kind: self._latest(kind) for kind in _END_EVENTS}

    def new_outcomes(self) -> list[RunOutcome]:
        """Return the runs that ended since the last call, oldest first.

        Command-line runs report their own result, and are skipped unless they were killed.
        """
        killed = close_dead_runs(self._instance)
        outcomes = []
        for record in sorted(self._new_records(), key=lambda record: record.storage_id):
            run = self._instance.get_run_by_id(record.run_id)
            site = run and run.tags.get("dagster/partition")
            if not (run and site and (run.remote_job_origin or run.run_id in killed)):
                continue
            # A good run of other assets says nothing about the reports.
            if not (run.is_success and run.asset_selection and REPORTS not in run.asset_selection):
                outcomes.append(
                    self._outcome(run, site, record.event_log_entry.get_dagster_event())
                )
        return outcomes

    def prune(self, sites: int) -> None:
        with suppress(Exception):  # ``new_outcomes`` reports a history that cannot be used.
            prune_runs(self._instance, sites)

    def failed_tick(self) -> str | None:
        """Return why the last tick of the schedule or of a sensor failed, if it did."""
        for state in self._instance.all_instigator_state():
            ticks = self._instance.get_ticks(state.instigator_origin_id, state.selector_id, limit=2)
            # A tick that is under way says nothing yet.
            last = next((tick for tick in ticks if tick.end_timestamp), None)
            if state.is_running and last and last.is_failure and last.error:
                cause = stored_failure(last.error).cause.partition("\n")[0]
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

    def _outcome(self, run: dg.DagsterRun, site: str, event: dg.DagsterEvent) -> RunOutcome:
        if event.is_job_success:
            return RunOutcome(site, None)
        request_history_check(Path(self._instance.root_directory))
        return RunOutcome(site, run_failure(event).cause, self._will_be_retried(run, event))

    def _will_be_retried(self, run: dg.DagsterRun, failure: dg.DagsterEvent) -> bool:
        """Predict Dagster's retry, whose own tag is written a moment after the event."""
        retries = run.tags.get("dagster/max_retries", "")
        return (
            self._instance.run_retries_enabled
            and not failed_step(failure)
            and retries.isdecimal()
            and int(run.tags.get("dagster/retry_number", 0)) < int(retries)
        )
