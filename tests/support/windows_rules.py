"""Imposes Windows' rules on Linux, in this process and in every Python process that it starts.

Tests use it through the fixture in ``tests.support.windows``.

- ``sys.platform`` is ``win32`` for the code in ``pipelines``, and nothing may fork.
- A text file, or redirected output, is cp1252 unless an encoding is named. Lines end in CRLF.

And for the files under one folder:

- An open file cannot be renamed, replaced or deleted under any of its names, nor a folder that
  holds it be renamed. Files count as open if this process or the test's has them open.
- A read-only file cannot be written, replaced or deleted, even by root.
- ``os.rename`` does not overwrite, no folder can be opened, and reserved names are refused.
- ``st_ctime`` does not move when a file changes.
- A file that is moved out of a temporary folder keeps that folder's owner-only rights.

What native code does, such as DuckDB's or SQLite's, is not intercepted.
"""

import builtins
import errno
import io
import os
import stat
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PureWindowsPath
from types import ModuleType

_active = []
_real_stat, _real_open, _real_rename = os.stat, io.open, os.rename


class _Sys(ModuleType):
    def __new__(cls, *arguments):  # Each import makes its module with type(sys).
        return ModuleType(*arguments)

    @property
    def platform(self):
        caller = sys._getframe(1).f_globals.get("__name__", "")
        return "win32" if caller.startswith("pipelines.") else vars(self)["platform"]


class _Rules:
    def __init__(self, root, test_pid):
        self.root, self.pids = Path(root), {os.getpid(), test_pid}
        self.private_folders = []

    def inside(self, path, dir_fd=None):
        """The absolute path, if the rules hold for it."""
        if isinstance(path, int):
            return None
        base = Path(f"/proc/self/fd/{dir_fd}").readlink() if dir_fd not in (None, -1) else Path()
        path = (base / os.fsdecode(path)).absolute()
        # The lock library has other code for Windows.
        return path if path.is_relative_to(self.root) and not path.name.endswith("lock") else None

    def open_files(self):
        for pid in self.pids:
            for descriptor in Path(f"/proc/{pid}/fd").glob("*"):
                with suppress(OSError):
                    if stat.S_ISREG((status := _real_stat(descriptor)).st_mode):
                        yield descriptor.readlink(), status

    def refuse_if_open(self, path):
        if path and path.exists():
            own = _real_stat(path)
            for name, status in self.open_files():
                if os.path.samestat(own, status) or name.is_relative_to(path):
                    raise PermissionError(errno.EACCES, "Used by another process", str(path))

    def refuse_if_read_only(self, path):
        if path and path.is_file() and not _real_stat(path).st_mode & stat.S_IWUSR:
            raise PermissionError(errno.EACCES, "Access is denied", str(path))

    def refuse_if_reserved(self, path):
        if path and (PureWindowsPath(path.name).is_reserved() or set(path.name) & set('<>:"|?*')):
            raise OSError(errno.EINVAL, "The name is not valid", str(path))

    def on_open(self, path, _mode, flags):
        self.refuse_if_reserved(path := self.inside(path))
        if flags & (os.O_WRONLY | os.O_RDWR):
            self.refuse_if_read_only(path)
        elif path and path.is_dir() and sys._getframe(2).f_globals["__name__"] != "shutil":
            raise PermissionError(errno.EACCES, "Access is denied", str(path))

    def on_mkdir(self, path, _mode, dir_fd):
        self.refuse_if_reserved(self.inside(path, dir_fd))

    def on_remove(self, path, dir_fd):
        self.refuse_if_open(path := self.inside(path, dir_fd))
        self.refuse_if_read_only(path)

    def on_rename(self, source, target, source_dir_fd, target_dir_fd):
        source, target = self.inside(source, source_dir_fd), self.inside(target, target_dir_fd)
        try:
            self.refuse_if_open(source)
            self.refuse_if_open(target)
            self.refuse_if_read_only(target)
            if target and target.is_dir():
                raise PermissionError
        except PermissionError:
            raise OSError(errno.EACCES, "Access is denied", str(source), 0, str(target)) from None
        for folder in self.private_folders if source and target else ():
            if source.is_relative_to(folder) and not target.is_relative_to(folder):
                source.chmod(_real_stat(source).st_mode & 0o700)

    def on_mkdtemp(self, path):
        self.private_folders.append(Path(path).absolute())

    def on_fork(self):
        raise OSError(errno.ENOSYS, "Windows cannot fork")


_EVENTS = {
    "open": _Rules.on_open,
    "os.mkdir": _Rules.on_mkdir,
    "os.remove": _Rules.on_remove,
    "os.rename": _Rules.on_rename,
    "os.fork": _Rules.on_fork,
    "tempfile.mkdtemp": _Rules.on_mkdtemp,
}


def _audit(event, arguments):
    if _active and event in _EVENTS:
        _EVENTS[event](_active[-1], *arguments)


def _open(file, mode="r", buffering=-1, encoding=None, errors=None, newline=None, *more, **named):
    if "b" not in mode:
        encoding = "cp1252" if encoding in (None, "locale") else encoding
        newline = "\r\n" if newline is None and "r" not in mode else newline
    return _real_open(file, mode, buffering, encoding, errors, newline, *more, **named)


def _stat(path, **options):
    status = _real_stat(path, **options)
    if not (_active and str(path).startswith(str(_active[-1].root))):
        return status
    fields, named = status.__reduce__()[1]
    return os.stat_result((*fields[:9], 0), named | {"st_ctime": 0.0, "st_ctime_ns": 0})


def _rename(source, target, **options):
    if _active and (path := _active[-1].inside(target)) and path.exists():
        raise FileExistsError(errno.EEXIST, "The file exists already", str(path))
    _real_rename(source, target, **options)


def impose(root, test_pid):
    """Begin to impose the rules, and return an ``ExitStack`` that ends them."""
    if not hasattr(_audit, "is_added"):  # An audit hook cannot be removed.
        _audit.is_added = True
        sys.addaudithook(_audit)
    undo = ExitStack()
    replacements = [(builtins, "open", _open), (io, "open", _open), (sys, "__class__", _Sys)]
    for module, name, value in [*replacements, (os, "stat", _stat), (os, "rename", _rename)]:
        undo.callback(setattr, module, name, getattr(module, name))
        setattr(module, name, value)
    _active.append(_Rules(root, test_pid))
    undo.callback(_active.pop)
    return undo


def impose_at_start(root, test_pid):
    """For a new process, from its ``sitecustomize``."""
    impose(root, test_pid)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="cp1252")


@contextmanager
def held_open(*paths):
    """Hold files open, as a PDF reader or Excel would."""
    with ExitStack() as stack:
        for path in paths:
            stack.enter_context(path.open("rb"))
        yield


def owner_only_files(folder):
    """The files that colleagues could not read."""
    return [p for p in folder.rglob("*") if p.is_file() and not p.stat().st_mode & stat.S_IRGRP]
