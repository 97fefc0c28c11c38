"""Reads ``site.toml``. Every mistake is reported with its line, its key and the fix."""

import codecs
import re
import tomllib
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from pipelines._core.errors import UserError
from pipelines._core.workspace import SitePaths
from pipelines._settings.consistency import inconsistencies
from pipelines._settings.local_spellings import correct_case, corrected_line
from pipelines._settings.model.site import Site
from pipelines._settings.problems import KeyPath, Problem, problem_from

SiteCheck = Callable[[Site], Iterable[Problem]]
Edit = Callable[[dict[str, Any]], None]
"""Alters the tables before they are checked."""
_Model = TypeVar("_Model", bound=BaseModel)
_MOST_PROBLEMS_SHOWN = 30
_HEADER = re.compile(r"\s*(\[\[?)([^\[\]=]+)\]\]?\s*(#.*)?")


def read_settings_bytes(paths: SitePaths) -> bytes:
    try:
        return paths.settings_file.read_bytes()
    except OSError as error:
        raise UserError(f"Cannot read {paths.settings_file}: {error.strerror}.") from None


def parse_site(
    content: bytes,
    shown_as: str = "site.toml",
    also: Iterable[SiteCheck] = (),
    edit: Edit | None = None,
) -> Site:
    """Parse the settings and run their own checks, then the later stages' checks in ``also``."""

    def problems(site: Site) -> list[Problem]:
        return list(inconsistencies(site)) or [found for check in also for found in check(site)]

    return parse_settings(Site, content, shown_as, problems, edit)


def parse_settings(
    model: type[_Model],
    content: bytes,
    shown_as: str,
    check: Callable[[_Model], list[Problem]] = lambda _: [],
    edit: Edit | None = None,
) -> _Model:
    text = decode_settings(content)
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UserError(_syntax_message(error, text, shown_as)) from None
    except RecursionError:
        raise UserError(_nesting_message(text, shown_as)) from None
    if edit:
        edit(tables)
        text = ""  # Its lines no longer say what is wrong.
    try:
        settings = _validated(model, tables)
    except ValidationError as error:
        problems = [problem_from(entry, model) for entry in error.errors()]
    else:
        if not (problems := check(settings)):
            return settings
    messages = [_message(problem, tables, text, shown_as) for problem in problems]
    if len(messages) > _MOST_PROBLEMS_SHOWN:
        messages[_MOST_PROBLEMS_SHOWN:] = [f"... and {len(messages) - _MOST_PROBLEMS_SHOWN} more."]
    raise UserError("\n".join(messages))


def _validated(model: type[_Model], tables: dict[str, Any]) -> _Model:
    """Validate the tables, and accept a choice such as "CARBURA" in any case."""
    while True:
        try:
            return model.model_validate(tables)
        except ValidationError as error:
            corrected = [correct_case(entry, tables) for entry in error.errors()]
            if not any(corrected):
                raise


def _nesting_message(text: str, shown_as: str) -> str:
    depths = [line.count("[") + line.count("{") for line in text.split("\n")]
    number = depths.index(max(depths)) + 1
    return f"{shown_as}, line {number}: brackets are nested too deeply. Remove the extra ones."


def decode_settings(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    return re.sub(r"\r\n?", "\n", text).rstrip("\x1a")


def _syntax_message(error: tomllib.TOMLDecodeError, text: str, shown_as: str) -> str:
    lines = text.rstrip("\n").split("\n")
    found = re.search(r"at line (\d+)", str(error))
    number = min(int(found[1]), len(lines)) if found else len(lines)
    cause = re.sub(r" \(at .*\)", "", str(error))
    fix = (
        'Write text in straight "double quotes", numbers like 33566 or 44.5, dates like '
        "2023-10-01 and paths with /."
    )
    if line := corrected_line(lines[number - 1]):
        fix = f"Write the line like this: {line}"
    if re.search("overwrite|twice", cause):
        fix = "A key or table stands twice. Remove one, or begin a new [[table]] above it."
    return f"{shown_as}, line {number}: {cause}: {lines[number - 1].strip()[:200]}\n{fix}"


def _message(problem: Problem, tables: dict[str, Any], text: str, shown_as: str) -> str:
    line = _line_of(problem.path, text)
    place = f"{shown_as}, line {line}" if line else shown_as
    written = text.split("\n")[line - 1] if line else ""
    if problem.expects_number_or_date and (
        corrected := corrected_line(written, str(problem.path[-1]))
    ):
        stop = f".\nWrite the line like this: {corrected}"
    else:
        stop = "" if problem.sentence.endswith(("?", ".")) else "."
    return f"{place}: {_key_name(problem.path, tables)}: {problem.sentence}{stop}"


def _key_name(path: KeyPath, node: Any) -> str:
    """The key as people know it: ``tanks.5.diameter_m`` names the tank by its id."""
    name = ""
    for part in path:
        if isinstance(node, list) and isinstance(part, int):
            node = node[part]
            has_id = isinstance(node, dict) and "id" in node
            name += f".{node['id']}" if has_id else f"[{part}]"
        elif isinstance(node, dict):
            node = node.get(str(part))
            name += f".{part}"
    return name.lstrip(".")


def _line_of(path: KeyPath, text: str) -> int | None:
    """The line that sets the most of the key's path; tomllib keeps no positions."""
    wanted = tuple(map(str, path))
    counts: dict[tuple[str, ...], int] = {}
    table: tuple[str, ...] = ()
    best: tuple[int, int | None] = (0, None)
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _HEADER.fullmatch(line):
            table = here = _table_path(_parts(header[2]), header[1] == "[[", counts)
        elif "=" in line:
            here = table + _parts(line.partition("=")[0])
        else:
            continue
        depth = min(len(here), len(wanted))
        if depth > best[0] and here[:depth] == wanted[:depth]:
            best = (depth, number)
    return best[1]


def _table_path(
    parts: tuple[str, ...], is_array: bool, counts: dict[tuple[str, ...], int]
) -> tuple[str, ...]:
    path: tuple[str, ...] = ()
    for position, part in enumerate(parts, start=1):
        path += (part,)
        if is_array and position == len(parts):
            counts[path] = counts.get(path, -1) + 1
        if path in counts:
            path += (str(counts[path]),)
    return path


def _parts(dotted: str) -> tuple[str, ...]:
    return tuple(part.strip().strip("\"'") for part in dotted.split("."))
