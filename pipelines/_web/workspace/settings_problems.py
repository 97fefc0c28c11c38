"""Words each problem of edited settings for the form, at the field that it concerns."""

from typing import Any

from pipelines._core.i18n.text import Text, catalog
from pipelines._settings.problems import KeyPath, Problem


def by_field(
    problems: list[Problem], tables: dict[str, Any], form_path: KeyPath | None
) -> dict[str, Text]:
    """Return the first problem of each field of the table at ``form_path``; "" holds any other."""
    found: dict[str, Text] = {}
    for problem in problems:
        text = problem.text
        if (for_form := f"{text.key}_in_form") in catalog():
            text = Text(for_form, **dict(text.values))
        steps = _steps_within(problem.path, form_path)
        if steps is None:
            found.setdefault("", _with_place(text, problem.path, tables))
        else:
            # A check of a whole table names first the key to correct.
            keys = [*map(str, steps), *filter(str.isidentifier, problem.text.names()), ""]
            found.setdefault(keys[0], text)
    return found


def _steps_within(path: KeyPath, form_path: KeyPath | None) -> KeyPath | None:
    """Return the path from the form's table on; None if it leads to another table."""
    if form_path is None or path[: len(form_path)] != form_path or (path[1:] and not form_path):
        return None
    steps = path[len(form_path) :]
    # What is typed with a day is saved as a change.
    return steps[2:] if steps[:1] == ("changes",) else steps


def _with_place(text: Text, path: KeyPath, tables: dict[str, Any]) -> Text:
    table, *steps = path
    holder: Any = tables.get(str(table))
    entry = ""
    if steps and isinstance(steps[0], int):
        entry = str(holder[steps[0]].get("id", steps[0] + 1))
    elif steps and isinstance(holder.get(steps[0]), dict):
        entry = str(steps[0])
    if steps := steps[bool(entry) :]:
        text = Text("settings.at_key", key=str(steps[0]), problem=text)
    key = "settings.at_entry" if entry else "settings.at_key"
    return Text(key, key=str(table), entry=entry, problem=text)
