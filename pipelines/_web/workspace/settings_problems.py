"""Words each problem of edited settings for the form, at the field that it concerns."""

from typing import Any

from pipelines._core.i18n.text import Text, catalog
from pipelines._settings.loading import key_name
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
        # A check of a whole table names the key to correct first.
        names = (name for name in (*problem.text.names(), *text.names()) if name.isidentifier())
        steps = _steps_within(problem.path, form_path)
        if steps is None:
            named = Text("settings.at_key", key=key_name(problem.path, tables), problem=text)
            found.setdefault("", named)
        else:
            found.setdefault(str(steps[0]) if steps else next(names, ""), text)
    return found


def _steps_within(path: KeyPath, form_path: KeyPath | None) -> KeyPath | None:
    """Return the path from the form's table on; None if it leads to another table."""
    if form_path is None or path[: len(form_path)] != form_path or (path[1:] and not form_path):
        return None
    steps = path[len(form_path) :]
    # What is typed with a day is saved as a change.
    return steps[2:] if steps[:1] == ("changes",) else steps
