"""Turns pydantic's errors into sentences that name the key and the fix."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import BaseModel

from pipelines._core.workspace import did_you_mean
from pipelines._settings.model.dated_changes import Change

KeyPath = tuple[str | int, ...]

_EXPECTED = {
    "float_type": "a number without quotes, units or separators, like 33566 or 44.5",
    "finite_number": "a finite number",
    "int_type": "a whole number without quotes",
    "string_type": "text in double quotes",
    "bool_type": "true or false, without quotes",
    "date_type": "a date without a time, like 2023-10-01",
    "list_type": "a list: write [[{key}]] with double brackets, or {key} = [...]",
    "model_type": "a table: write [{key}] with single brackets, or {key} = {{ ... }}",
    "dict_type": "a table: write [{key}] with single brackets, or {key} = {{ ... }}",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


@dataclass(frozen=True)
class Problem:
    path: KeyPath
    sentence: str
    expects_number_or_date: bool = False


def problem_from(error: Mapping[str, Any], root: type[BaseModel]) -> Problem:
    path = tuple(part for part in error["loc"] if part != "[key]")
    if error["type"] == "in_change":
        error = error["ctx"]["inner"]
    if error["type"] == "extra_forbidden":
        return Problem(path, _unknown_key(path, root))
    is_misspelt = error["type"] in ("float_type", "int_type", "date_type") and bool(path)
    return Problem(path, _wrong_value(error, str(path[-1]) if path else ""), is_misspelt)


def _unknown_key(path: KeyPath, root: type[BaseModel]) -> str:
    key = str(path[-1])
    known = _keys_at(path[:-1], root)
    suggestion = did_you_mean(key, known)
    if len(path) > 1 and key in _keys_at((), root) and key not in known:
        return "belongs at the top of the file. Move it above the first [table]"
    return f"unknown key.{suggestion or ' The keys here are ' + ', '.join(known)}"


def _wrong_value(error: Mapping[str, Any], key: str) -> str:
    kind, typed, context = error["type"], error["input"], error.get("ctx", {})
    shown = f'"{typed}"' if isinstance(typed, str) else str(typed).lower()
    if kind == "missing":
        return "is missing. Add it"
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        listed = " or ".join(f'"{choice}"' for choice in choices)
        return f"{shown} is not allowed.{did_you_mean(str(typed), choices)} Use {listed}"
    if kind in _EXPECTED:
        found = "" if isinstance(typed, dict | list) else f"is {shown} but "
        return f"{found}must be {_EXPECTED[kind].format(key=key)}"
    for bound, words in _BOUNDS.items():
        if bound in context:
            share = bound == "le" and context[bound] == 1
            hint = ". Write a share, like 0.98, not a percentage" if share else ""
            return f"is {shown} but must be {words} {context[bound]:g}{hint}"
    return str(error["msg"])


def _keys_at(path: KeyPath, model: type[BaseModel]) -> list[str]:
    for part in path:
        field = model.model_fields.get(str(part))
        inner = _model_within(field.annotation) if field else None
        if inner and inner is not Change:
            model = inner
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_within(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
