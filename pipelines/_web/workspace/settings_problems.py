"""Word each problem and doubt of edited settings for the form, at the field that it concerns."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

from pipelines._activity.completeness.setting_ranges import implausible_settings
from pipelines._activity.levels.tank_geometry import mistyped_strapping_row, strapping_problem
from pipelines._core.i18n.text import Text, catalog
from pipelines._core.periods import Period
from pipelines._settings.model.site import Site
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


def new_doubts(before: Site | None, after: Site, edited_keys: Collection[str]) -> dict[str, Text]:
    """Return the doubts that an edit adds, each under an edited key where it concerns one."""
    known = dict(_doubts(before)) if before else {}
    found: dict[str, Text] = {}
    for text, keys in _doubts(after):
        if text not in known:
            found.setdefault(min(keys, key=lambda key: key not in edited_keys), text)
    return found


def _doubts(site: Site) -> Iterator[tuple[Text, list[str]]]:
    # The running year counts to its end, since a change may be entered ahead of its day.
    for year in range(site.first_year, (site.last_year or site.reporting_window().today.year) + 1):
        period = Period(date(year, 1, 1), date(year, 12, 31))
        for anomaly in implausible_settings(site, period):
            keys = anomaly.finding.setting_keys
            yield anomaly.finding.text, [key.rpartition(".")[2] for key in keys]
        for tank in site.tanks:
            for part in period.cut(tank.cut_days()):
                settings = tank.on(part.first_day, "").settings
                if odd_row := mistyped_strapping_row(settings):
                    yield odd_row, ["strapping"]
                if found := strapping_problem(settings):
                    text = Text("web.odd_strapping", tank=tank.id, factor=round(found[1], 3))
                    yield text, ["strapping", "diameter_m", "usable_volume_m3"]
