"""Explains a failed run in one sentence, which is the same each time for the same error."""

import re
import sys
from collections.abc import Iterator, Sequence

from pipelines._core.errors import Explanation, RunError, UserError

Cause = tuple[str, str]
"""An exception's class name and its text."""

KILLED = Explanation(
    "It was killed before it finished: by a signal, for lack of memory, or with its machine. "
    "The next run starts afresh.",
    "killed",
)
_INTERRUPTIONS = ("DagsterExecutionInterruptedError", "KeyboardInterrupt")
# DuckDB, SQLite, XlsxWriter and Arrow each wrap the system's error in their own.
_DISK_FULL = re.compile(
    r"no space left|disk is full|quota exceeded|not enough space", re.IGNORECASE
)
_REFUSED = re.compile(r"\[(?:Errno 13|WinError (?:5|32|33))\]")
_SYSTEM_ERROR = re.compile(r"\[(?:Errno|WinError) \d+\] (.+?)(?:: '(.+?)'(?: -> '(.+)')?)?")


def explain_failure(error: BaseException) -> str:
    if (
        isinstance(error, UserError | RunError)
        and error.args
        and isinstance(error.args[0], Explanation)
    ):
        return error.args[0]
    return explain_causes(list(_causes(error)))


def explain_causes(causes: Sequence[Cause]) -> str:
    """Return the user's message for a chain of exceptions, given outermost first."""
    for name, text in causes:
        if name == "DamagedArchiveError":
            return Explanation(text, "damaged_archive")
        if name in _own_names(UserError, RunError):
            return text
    if any(name in _INTERRUPTIONS or text == "Query interrupted" for name, text in causes):
        return KILLED
    if any(_DISK_FULL.search(text) for _, text in causes):
        text = "No space left on the disk. Free some, in the workspace and the temporary folder."
        return Explanation(text, "disk_full")
    # SQLite says no more than this when it has no room for its shared memory.
    if any("disk I/O error" in text for _, text in causes):
        text = "No space left on the disk, or the disk is failing: Dagster's history cannot grow."
        return Explanation(text, "disk_full")
    for _, text in causes:
        if found := _SYSTEM_ERROR.fullmatch(text):
            # Of a rename, the target: the source is a draft with a new name each time.
            # The error quotes a path, which doubles its backslashes.
            path = (found[3] or found[2] or "").replace("\\\\", "\\")
            message = f"{path}{path and ': '}{found[1]}. {fix_for(text)}, and run again."
            return Explanation(message, "file_refused" if _REFUSED.match(text) else "system_error")
    name, text = next((c for c in causes if not c[0].startswith("Dagster")), causes[-1])
    first_line = text.strip().partition("\n")[0]
    message = f"{name}: {first_line}\n'vocledger serve' shows the run's whole log."
    return Explanation(message, "unexpected")


def fix_for(system_error: str) -> str:
    """Return the start of a sentence that says what to do about an error of the system."""
    if sys.platform == "win32" and _REFUSED.match(system_error):
        return "Close it in other programs, or check its write protection and rights"
    return "Fix that"


def _causes(error: BaseException | None) -> Iterator[Cause]:
    # Dagster raises our error from within its wrapper of that error, so the chain can be cyclic.
    seen = set()
    while error and id(error) not in seen:
        seen.add(id(error))
        yield type(error).__name__, str(error)
        error = error.__cause__ or error.__context__


def _own_names(*classes: type) -> set[str]:
    return {name for c in classes for name in (c.__name__, *_own_names(*c.__subclasses__()))}
