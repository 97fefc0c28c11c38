"""Validates edited settings, and words each problem for the field that it concerns."""

from typing import Any

from pydantic import ValidationError

from pipelines._core.errors import UserError
from pipelines._core.i18n.text import Text
from pipelines._emissions.schemes.common.missing_keys import missing_keys
from pipelines._runs.load_settings import checked_site
from pipelines._settings.consistency import inconsistencies
from pipelines._settings.loading import parse_site
from pipelines._settings.model.site import Site
from pipelines._settings.problems import KeyPath, Problem, problem_from

# The checks speak English. The usual slips are told by a part of their sentence.
_TRANSLATED = {
    "is a duplicate": "duplicate_id",
    "an id must not": "bad_id",
    "lies before f": "runs_backward",
    "is no time zone": "no_zone",
    "nothing is measured": "nothing_measured",
    "is no equipment here": "still_used",
    "is no known product": "still_used",
    "is no VRU of this site": "still_used",
    "is no Met": "no_station",
    "is no Mét": "no_station",
    " twice ": "given_twice",
    "each give the vapour pressure": "one_pressure",
    "looks like an absolute pressure": "gauge_pressure",
    "must lie below opening": "closes_above",
}


def settings_problems(
    content: bytes, tables: dict[str, Any], form_path: KeyPath | None
) -> dict[str, Text]:
    """Return what keeps the settings from being saved, by field; "" holds the rest."""
    try:
        site = parse_site(content)
    except UserError as error:
        worded = [_worded(each, form_path) for each in _model_problems(tables)]
        return dict(reversed(worded)) or {"": Text("web.refused", cause=str(error))}
    try:
        checked_site(content)
    except UserError as error:
        later = {"... and ", *(problem.sentence for problem in missing_keys(site))}
        lines = [line for line in str(error).split("\n") if not any(s in line for s in later)]
        return {"": Text("web.refused", cause=" ".join(lines))} if lines else {}
    return {}


def _model_problems(tables: dict[str, Any]) -> list[Problem]:
    tables = tables | {"scheme": str(tables.get("scheme")).lower()}
    try:
        return list(inconsistencies(Site.model_validate(tables)))
    except ValidationError as error:
        return [problem_from(entry, Site) for entry in error.errors()]


def _worded(problem: Problem, form_path: KeyPath | None) -> tuple[str, Text]:
    path, sentence = problem.path, problem.sentence
    is_here = form_path is not None and path[: len(form_path)] == form_path
    key = str(path[-1]) if is_here and len(path) == len(form_path or ()) + 1 else ""
    named, is_missing, _ = sentence.partition("is missing")
    if is_here and is_missing and " " not in named.strip():
        return named.strip() or key, Text("web.required")
    for part, message in _TRANSLATED.items():
        if part in sentence:
            return key, Text(f"web.{message}")
    place = "" if key else ".".join(map(str, path)) + ": "
    return key, Text("web.refused", cause=place + sentence)
