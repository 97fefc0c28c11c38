"""Forked processes that work on sites side by side, and share this one's imports.

Fork before there is a DuckDB connection: its threads would not come along.
"""

import gc
import logging
import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Self, cast

from pipelines._core.errors import KILLED, Failure
from pipelines._core.progress import LOGGER

# Each takes some 400 MB, and a container may show cores that it cannot use.
_MOST_WORKERS = 4


Task = Callable[[str], Failure | None]


def usable_cores() -> int:
    """Return how many workers to fork: one, where forking is not safe."""
    return min(len(os.sched_getaffinity(0)), _MOST_WORKERS) if sys.platform == "linux" else 1


class SitePool:
    """Runs a task for each site in forked workers, which start at once.

    A worker that dies fails only the site that it was working on.
    """

    def __init__(self, task: Task, titles: dict[str, str], size: int) -> None:
        self._task, self._titles = task, titles
        self._waiting = list(titles)
        self._busy: dict[Connection, str] = {}
        self._processes: list[multiprocessing.process.BaseProcess] = []
        for _ in range(min(size, len(titles))):
            self._assign(self._fork())

    def results(self) -> Iterator[tuple[str, Failure | None]]:
        """Yield each site and its failure as it ends, and pass on the workers' progress."""
        while self._busy:
            for pipe in cast(list[Connection], wait(self._busy)):
                try:
                    message = pipe.recv()
                except (EOFError, ConnectionError):
                    pipe.close()
                    yield self._busy.pop(pipe), KILLED
                    if self._waiting:
                        self._assign(self._fork())
                    continue
                if isinstance(message, tuple):
                    what, slow = message
                    title = self._titles[self._busy[pipe]]
                    LOGGER.info("%s: %s", title, what, extra={"slow": slow})
                else:
                    yield self._busy.pop(pipe), message
                    self._assign(pipe)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Wait for the workers to exit. One that is still busy stops when it next reports."""
        for pipe in self._busy:
            pipe.close()
        for process in self._processes:
            process.join()

    def _assign(self, pipe: Connection) -> None:
        if self._waiting:
            self._busy[pipe] = self._waiting.pop(0)
            with suppress(ConnectionError):
                pipe.send(self._busy[pipe])
        else:
            pipe.close()

    def _fork(self) -> Connection:
        # Freeze the GC, so that forked workers keep sharing pages.
        gc.freeze()
        ours, theirs = multiprocessing.Pipe()
        arguments = (self._task, theirs, [ours, *self._busy])
        process = multiprocessing.get_context("fork").Process(target=_work, args=arguments)
        process.start()
        theirs.close()
        self._processes.append(process)
        return ours


def _work(task: Task, pipe: Connection, inherited: list[Connection]) -> None:
    class Relay(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            pipe.send((record.getMessage(), vars(record)["slow"]))

    # While a worker holds the parent's end open, it cannot notice that the parent is gone.
    for end in inherited:
        end.close()
    LOGGER.handlers, LOGGER.propagate = [Relay()], False
    LOGGER.setLevel(logging.INFO)
    with suppress(EOFError, ConnectionError, KeyboardInterrupt):
        while True:
            pipe.send(task(pipe.recv()))
