"""A file lock that allows one writer per site."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from pipelines._core.errors import RunError
from pipelines._core.progress import working_on
from pipelines._core.workspace import SitePaths

_TIMEOUT_S = 900


@contextmanager
def site_lock(paths: SitePaths, *, wait: bool = True) -> Iterator[None]:
    """Hold the site's lock, by default waiting for another run to release it.

    The operating system frees the lock of a killed process.
    """
    paths.store_dir.mkdir(parents=True, exist_ok=True)
    patience_s = _TIMEOUT_S if wait else 0
    lock = FileLock(paths.store_dir / "lock", thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        working_on("start", f"waiting for another run of {paths.id}", slow=True)
        try:
            lock.acquire(timeout=patience_s)
        except Timeout:
            message = (
                f"Another run of {paths.id} still holds its lock after {patience_s:g} s. "
                "Let it finish, or stop it, and run again."
            )
            raise RunError(message, "locked") from None
    try:
        yield
    finally:
        lock.release()
