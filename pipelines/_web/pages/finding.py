"""One finding, with the forms that resolve it."""

import glob
from collections.abc import Callable
from typing import Any

from starlette.responses import Response

from pipelines._core.i18n.text import Text
from pipelines._web.common.errors import InputError, NotFoundError
from pipelines._web.common.routing import route
from pipelines._web.common.visit import Visit
from pipelines._web.forms.local_input import parse_day, parse_reason
from pipelines._web.pages.files import preview_of, save_answer
from pipelines._web.workspace.remedies import Remedies
from pipelines._web.workspace.settings_file import APPEND
from pipelines._web.workspace.site_status import SiteStatus

_Entries = list[dict[str, Any]]


def finding(visit: Visit) -> Response:
    year = SiteStatus(visit.state, visit.paths).year(visit.text("year"))
    back = visit.url(year=year.year)
    found = next((each for each in year.findings if each["id"] == visit.text("id")), None)
    if not found:
        return visit.redirect(back, Text("web.finding_gone"))
    remedies, error = Remedies(found, year, visit.settings), None
    if visit.is_post:
        try:
            _resolve(visit, remedies)
            visit.state.answered.setdefault(visit.paths.id, set()).add(found["id"])
            return visit.redirect(back, Text("web.saved"))
        except InputError as raised:
            error = raised
    previews = {name: preview_of(visit, name) for name in remedies.duplicates}
    return visit.page("finding", error, f=found, year=year, remedies=remedies, previews=previews)


def _resolve(visit: Visit, remedies: Remedies) -> None:
    action = visit.text("action")
    if action == "answer" and remedies.finding.get("question"):
        save_answer(visit, remedies.finding["question"])
    elif action in _ACTIONS:
        table, entries = _ACTIONS[action]
        edits = [((table, APPEND), entry) for entry in entries(visit, remedies)]
        visit.settings.save(edits, visit.text("version"))
    else:
        raise NotFoundError


def _reason(visit: Visit) -> dict[str, str]:
    return {"reason": parse_reason(visit.text("reason"))}


def _idle(visit: Visit, remedies: Remedies) -> _Entries:
    typed = zip(visit.texts("from"), visit.texts("until"), strict=False)
    spans = [[parse_day(day, visit.say.locale) for day in span] for span in typed if any(span)]
    if not (spans and visit.texts("subjects")):
        raise InputError(Text("web.choose_equipment"))
    return [
        {"subject": subject, "from": first, "until": last} | _reason(visit)
        for subject in visit.texts("subjects")
        for first, last in spans
    ]


def _duplicates(visit: Visit, remedies: Remedies) -> _Entries:
    if not remedies.duplicates:
        raise NotFoundError
    own, *others = remedies.duplicates
    if visit.text("counts") == "both":
        return [{"files": glob.escape(own), "series": own}]
    if not (left_out := {"own": others, "others": [own]}.get(visit.text("counts"))):
        raise InputError(Text("web.choose_one"))
    return [{"files": glob.escape(name), "read_as": "nothing"} for name in left_out]


def _exclusion(visit: Visit, remedies: Remedies) -> _Entries:
    if not remedies.exclusion:
        raise NotFoundError
    return [remedies.exclusion | _reason(visit)]


def _waiver(visit: Visit, remedies: Remedies) -> _Entries:
    return [remedies.waiver | _reason(visit)]


_ACTIONS: dict[str, tuple[str, Callable[[Visit, Remedies], _Entries]]] = {
    "idle": ("idle", _idle),
    "duplicates": ("formats", _duplicates),
    "exclude": ("exclusions", _exclusion),
    "waive": ("waivers", _waiver),
}
ROUTES = [route("/sites/{site}/finding", finding, "GET POST")]
