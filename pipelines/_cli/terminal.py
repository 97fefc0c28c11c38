"""Writing to the terminal. Nothing that a user typed is taken for markup or a control code."""

import logging
import os
import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager

from rich.console import Console
from rich.text import Text

from pipelines._core.progress import LOGGER

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PIPED_WIDTH = 200
_QUIET_FOR_S = 2
COLOURS = {
    "blocking": "red",
    "incomplete": "red",
    "failed": "red",
    "warning": "yellow",
    "provisional": "yellow",
    "complete": "green",
}


def console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if reconfigure := getattr(stream, "reconfigure", None):
        # Windows would write a file in its code page, which has no − or η. Cron may have ASCII.
        keeps_encoding = stream.isatty() or os.environ.get("PYTHONIOENCODING")
        reconfigure(encoding=None if keeps_encoding else "utf-8", errors="replace")
    width = None if stream.isatty() else _PIPED_WIDTH
    return Console(file=stream, markup=False, emoji=False, highlight=False, width=width)


def plain(text: object, style: str = "") -> Text:
    return Text(_CONTROL_CODES.sub("�", str(text)), style)


def say(*parts: object, style: str = "") -> None:
    """Print one line without wrapping it, so that a path or a command can be copied."""
    texts = (part if isinstance(part, Text) else plain(part, style) for part in parts)
    console().print(*texts, soft_wrap=True)


def show_table(
    headings: Iterable[str], rows: Iterable[Iterable[object]], right: Iterable[str] = ()
) -> None:
    from rich.box import SIMPLE_HEAD
    from rich.table import Table

    table = Table(box=SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(
            plain(heading), justify="right" if heading in right else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(plain(cell, COLOURS.get(str(cell), "")) for cell in row))
    console().print(table)


def complain(message: str) -> None:
    console(stderr=True).print(plain(message, "red"), soft_wrap=True)


@contextmanager
def progress(title: str = "") -> Iterator[None]:
    """Shows what the stages report: as a spinner, or in a log as a line every few seconds."""
    errors = console(stderr=True)
    with ExitStack() as stack:
        status = stack.enter_context(errors.status(plain(title))) if errors.is_terminal else None

        class Listener(logging.Handler):
            last_shown = time.monotonic()

            def emit(self, record: logging.LogRecord) -> None:
                message = plain(f"{title}{title and ': '}{record.getMessage()}")
                if status:
                    status.update(message)
                elif vars(record)["slow"] or time.monotonic() - self.last_shown > _QUIET_FOR_S:
                    errors.print(message, soft_wrap=True)
                    self.last_shown = time.monotonic()

        listener = Listener()
        LOGGER.setLevel(logging.INFO)
        LOGGER.propagate = False
        LOGGER.addHandler(listener)
        stack.callback(LOGGER.removeHandler, listener)
        yield
