"""Reads ``sources.toml``, which is never archived or sealed."""

import re
from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pipelines._core.errors import UserError
from pipelines._core.workspace import SitePaths, did_you_mean
from pipelines._ingest.connectors.fetching import query_text
from pipelines._ingest.connectors.ignored_files import is_ignored
from pipelines._ingest.sources.registry import SOURCES
from pipelines._settings.loading import parse_settings
from pipelines._settings.model.value_types import Day, Positive, Settings, Words
from pipelines._settings.problems import Problem

_MISNAMED_FILE = re.compile(r"(?i)sources?(\.toml|\.txt)+")
# A syntax error quotes its line, which may hold a secret that does not belong in the file.
_QUOTED_SECRET = re.compile(r"(?i)(\b(?:pass|pwd|secret|url)\w*\s*=|://).*")


def _name(value: str) -> str:
    if not re.fullmatch(r"\w[\w .-]*(?<![ .])", value) or is_ignored(value):
        raise ValueError('names a folder, so use letters, digits and hyphens, like "terminal"')
    return value


def _log_folder(value: str) -> str:
    if value not in SOURCES:
        known = list(SOURCES)
        raise ValueError(
            f'"{value}" is no kind of log.{did_you_mean(value, known)} Use {", ".join(known)}'
        )
    return value


def _variable_name(value: object) -> object:
    if not isinstance(value, str) or not re.fullmatch(r"[A-Z_][A-Z0-9_]*", value):
        raise ValueError(
            'must name an environment variable, in capitals, like "TERMINAL_DB_URL". The secret '
            "itself never stands in this file"
        )
    return value


def _host(value: str) -> str:
    if not re.fullmatch(r"[\w.-]+|[0-9a-fA-F]*(:[0-9a-fA-F.]*){2,}", value):
        raise ValueError('must be a name alone, like "scada.example.org". Give port and user apart')
    return value


def _fingerprint(value: str) -> str:
    if not re.fullmatch(r"SHA256:[A-Za-z0-9+/]{43}", value):
        raise ValueError('must be the fingerprint of the server\'s key: "SHA256:" and 43 signs')
    return value


def _monthly_query(value: str) -> str:
    if query_text.parameters(value) != {"start", "end"}:
        raise ValueError(
            "must choose one month with :start and :end, and have no other parameter, as in "
            '"where booked_at >= :start and booked_at < :end". For a date, write '
            "cast(:start as date)"
        )
    if limit := query_text.outer_row_limit(value):
        raise ValueError(f'must give every row of the month. Take "{limit}" and its number out')
    return value


_VariableName = Annotated[str, BeforeValidator(_variable_name)]


class _Source(Settings):
    kind: ClassVar[str]
    name: Annotated[str, AfterValidator(_name)]
    into: Annotated[str, AfterValidator(_log_folder)]
    timeout_s: Annotated[Positive, Field(le=86400)] = 120
    """The longest wait for the next answer."""
    retired: bool = False
    """It is no longer asked, and what it delivered keeps counting."""

    @property
    def folder(self) -> str:
        """Where its files count, as if below ``logs/``."""
        return f"{self.into}/{self.name}"


class SqlSource(_Source):
    kind = "sql"
    url_env: _VariableName
    query: Annotated[str, AfterValidator(_monthly_query)]
    first_day: Day | None = Field(default=None, alias="from")
    """Months before this day's are not asked for."""


class FolderSource(_Source):
    kind = "folders"
    files: Words


class SftpSource(_Source):
    kind = "sftp"
    files: Words
    host: Annotated[str, AfterValidator(_host)]
    port: Annotated[int, Field(ge=1, le=65535)] = 22
    user: Words | None = None
    key_file: Words | None = None
    password_env: _VariableName | None = None
    known_hosts: Words | None = None
    host_key: Annotated[str, AfterValidator(_fingerprint)] | None = None

    @model_validator(mode="after")
    def _has_one_proof_of_the_host(self) -> Self:
        if self.known_hosts and self.host_key:
            raise ValueError("give known_hosts or host_key, not both")
        return self


RemoteSource = SqlSource | SftpSource | FolderSource


class _SourcesFile(Settings):
    sql: list[SqlSource] = Field(default_factory=list)
    sftp: list[SftpSource] = Field(default_factory=list)
    folders: list[FolderSource] = Field(default_factory=list)

    @property
    def sources(self) -> list[RemoteSource]:
        return [*self.sql, *self.sftp, *self.folders]


def load_sources(paths: SitePaths) -> list[RemoteSource]:
    """Return the site's remote sources. Without the file there are none."""
    try:
        content = paths.sources_file.read_bytes()
    except OSError as error:
        if isinstance(error, FileNotFoundError) and not paths.sources_file.is_symlink():
            _refuse_misnamed_file(paths)
            return []
        raise UserError(f"Cannot read {paths.sources_file}: {error.strerror}.") from None
    try:
        return parse_settings(_SourcesFile, content, shown_name(paths), _repeated_names).sources
    except UserError as error:
        message = without_secrets(str(error))
    # Outside the handler, or Dagster would record the first error as this one's context.
    raise UserError(message)


def without_secrets(message: str) -> str:
    """Cut each line of a settings error where it quotes a password or a URL."""
    return _QUOTED_SECRET.sub(r"\1 ...", message)


def _refuse_misnamed_file(paths: SitePaths) -> None:
    # Windows hides the ".txt" that Notepad adds.
    for path in paths.sources_file.parent.glob("*"):
        if _MISNAMED_FILE.fullmatch(path.name):
            raise UserError(
                f"sites/{paths.id}/{path.name} is not read, so nothing would be fetched. "
                f"Rename it to {paths.sources_file.name}, or move it away."
            )


def shown_name(paths: SitePaths) -> str:
    return f"sites/{paths.id}/{paths.sources_file.name}"


def _repeated_names(file: _SourcesFile) -> list[Problem]:
    problems, taken = [], set()
    for source in file.sources:
        if source.folder.casefold() in taken:
            index = [each is source for each in getattr(file, source.kind)].index(True)
            sentence = f"another source also delivers to {source.folder}. Choose another name"
            problems.append(Problem((source.kind, index, "name"), sentence))
        taken.add(source.folder.casefold())
    return problems
