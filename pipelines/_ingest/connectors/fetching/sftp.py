"""Fetches files from an SFTP server whose host key is known. Needs the extra ``sftp``."""

import stat
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import paramiko

from pipelines._ingest.connectors.fetching.file_listing import FileStatus
from pipelines._ingest.connectors.fetching.files import fetch_files
from pipelines._ingest.connectors.fetching.settings import SftpSource
from pipelines._ingest.connectors.fetching.transfer import (
    FetchRequest,
    SourceError,
    Transfer,
    cause_of,
    secret_in,
    silence_logger,
)


def fetch_sftp(source: SftpSource, request: FetchRequest) -> Transfer:
    password = secret_in(source.password_env) if source.password_env else None
    silence_logger("paramiko")
    try:
        with paramiko.SSHClient() as client:
            _connect(client, source, password, request.site_dir)
            yield None
            with client.open_sftp() as sftp:
                yield from fetch_files(_ServerFiles(sftp), source.files, source, request)
    except paramiko.BadHostKeyException as error:
        raise SourceError("host_key_changed", fingerprint=error.key.fingerprint) from None
    except paramiko.AuthenticationException:
        raise SourceError("login_refused") from None
    except SourceError:
        raise
    except Exception as error:
        raise SourceError("no_server", cause=cause_of(error, [password or ""])) from None


def _connect(
    client: paramiko.SSHClient, source: SftpSource, password: str | None, site_dir: Path
) -> None:
    key, file = None, source.known_hosts or "~/.ssh/known_hosts"
    try:
        path = site_dir / Path(file).expanduser()
        if source.known_hosts or (not source.host_key and path.exists()):
            client.load_system_host_keys(str(path))
        if source.key_file:
            file = source.key_file
            path = site_dir / Path(file).expanduser()
            # It is annotated as text, but goes to a function that takes only bytes.
            passphrase: Any = password.encode() if password else None
            key = paramiko.PKey.from_path(path, passphrase)
    except Exception as error:
        cause = cause_of(error, [password or ""])
        raise SourceError("cannot_read", path=file, cause=cause) from None
    client.set_missing_host_key_policy(_FingerprintPolicy(source.host_key))
    client.connect(
        source.host,
        source.port,
        source.user,
        # With a key, the password only unlocks it, and is never sent.
        password=None if key else password,
        pkey=key,
        look_for_keys=not (key or password),
        allow_agent=False,
        timeout=source.timeout_s,
        banner_timeout=source.timeout_s,
    )


@dataclass
class _FingerprintPolicy(paramiko.MissingHostKeyPolicy):
    """Accepts a server that no known_hosts file lists only if it has this fingerprint."""

    expected: str | None

    def missing_host_key(
        self, client: paramiko.SSHClient, hostname: str, key: paramiko.PKey
    ) -> None:
        if key.fingerprint != self.expected:
            problem = "host_key_changed" if self.expected else "host_key_unknown"
            raise SourceError(problem, fingerprint=key.fingerprint)


@dataclass
class _ServerFiles:
    sftp: paramiko.SFTPClient

    def names(self, folder: str) -> Iterator[tuple[str, FileStatus | None]]:
        for entry in self.sftp.listdir_attr(folder):
            is_link = stat.S_ISLNK(entry.st_mode or stat.S_IFLNK)
            yield entry.filename, None if is_link else _status(entry)

    def status(self, path: str) -> FileStatus:
        return _status(self.sftp.stat(path))

    def open(self, path: str) -> AbstractContextManager[Any]:
        return self.sftp.open(path, "rb")


def _status(found: paramiko.SFTPAttributes) -> FileStatus:
    return FileStatus(found.st_mode or stat.S_IFREG, found.st_size or 0, found.st_mtime or 0)
