"""Corrects values that are written as people write them, not as TOML does."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from pipelines._core.numbers import readings_of

_DATE = r"(?P<day>\d\d?)[./](?P<month>\d\d?)[./](?P<year>\d{4})"
_NUMBER = r"(?P<number>-?\d(?:[^\w\"#}]?\d)*)"
_VALUE = re.compile(
    rf"""(?P<key>[\w"-]+)(?P<equals>\s*=\s*)(?P<quote>"?)(?:{_DATE}|{_NUMBER})(?P=quote)"""
    r"(?=\s*(?:[,}#]|$))"
)
_LONGEST_LINE = 500


def correct_case(error: Mapping[str, Any], choices: list[Any], tables: dict[str, Any]) -> bool:
    """Replace a value in the tables by the choice that differs from it in case only."""
    if error["type"] != "literal_error" or not isinstance(typed := error["input"], str):
        return False
    choices = [one for one in choices if isinstance(one, str)]
    meant = next((one for one in choices if one.casefold() == typed.casefold()), None)
    node: Any = tables
    for part in error["loc"] if meant else ():
        # A year is a key of text in the file, and a union adds a part of its own to the path.
        key: Any = str(part) if isinstance(node, dict) else part
        if isinstance(node, list) or (isinstance(node, dict) and key in node):
            if node[key] == typed != meant:
                node[key] = meant
                return True
            node = node[key]
    return False


def corrected_line(line: str, quoted_key: str | None = None) -> str | None:
    """Rewrite a line's ``12'500``, ``0,11`` or ``14.06.2023``; None if that does not help.

    A value in quotes is rewritten only under ``quoted_key``. Where a number such as ``12,500``
    has two readings, both lines are given.
    """

    def corrected(found: re.Match[str], *, grouped: bool) -> str:
        if found["quote"] and found["key"] != quoted_key:
            return found[0]
        if found["year"]:
            value = f"{found['year']}-{found['month']:0>2}-{found['day']:0>2}"
        else:
            readings = readings_of(found["number"]) or [found["number"]]
            # TOML has settled what 12.500 means.
            value = readings[0 if grouped and "," in found["number"] else -1]
        return f"{found['key']}{found['equals']}{value}"

    line = line.strip()
    if len(line) > _LONGEST_LINE:
        return None
    readings = dict.fromkeys(
        _VALUE.sub(partial(corrected, grouped=grouped), line) for grouped in (True, False)
    )
    return "   or   ".join(one for one in readings if one != line and _is_toml(one)) or None


def _is_toml(line: str) -> bool:
    """Whether the line is valid alone, or as an entry of a list."""
    for text in (line, f"list = [{line}\n]"):
        with suppress(tomllib.TOMLDecodeError, RecursionError):
            tomllib.loads(text)
            return True
    return False
