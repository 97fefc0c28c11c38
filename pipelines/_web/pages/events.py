"""Cleanings, landings, incidents and valve openings that are typed in."""

from datetime import datetime

from starlette.responses import Response

from pipelines._core.i18n.text import Text
from pipelines._web.errors import InputError, NotFoundError
from pipelines._web.forms.form import Form, display
from pipelines._web.forms.settings_tree import with_choices
from pipelines._web.visit import Visit, route
from pipelines._web.workspace.event_logs import EVENT_FIELDS, FILE_NAME, Event, EventLog


def events(visit: Visit) -> Response:
    source, row = visit.text("source") or "cleanings", visit.text("row")
    if source not in EVENT_FIELDS:
        raise NotFoundError
    log = EventLog(visit.paths, f"{source}/{FILE_NAME}", EVENT_FIELDS[source])
    by_row = {str(number): event for number, event in enumerate(log.events)}
    if row and row not in by_row:
        raise NotFoundError
    fields = [with_choices(field, visit.settings) for field in EVENT_FIELDS[source]]
    form, error = Form(visit, fields, by_row.pop(row, {})), None
    if visit.is_post:
        try:
            kept = [] if visit.text("action") == "remove" else [_checked(visit, form.result())]
            if kept and kept[0] in by_row.values():
                raise InputError(Text("web.event_is_there"))
            log.save([*by_row.values(), *kept], visit.text("version"), visit.settings.site)
            return visit.redirect(visit.url("events", source=source), Text("web.saved"))
        except InputError as raised:
            error = raised
    values = {"sources": list(EVENT_FIELDS), "source": source, "row": row, "display": display}
    return visit.page("events", error, log=log, form=form, **values)


def _checked(visit: Visit, event: Event) -> Event:
    today = datetime.now(visit.settings.site.zone).date().isoformat()
    # As ISO text, days and times can be compared with each other.
    if future := [key for key in ("time", "start", "end") if str(event.get(key, ""))[:10] > today]:
        raise InputError(dict.fromkeys(future, Text("web.in_future")))
    if "end" in event and str(event["end"]) < str(event["start"]):
        raise InputError({"end": Text("web.runs_backward")})
    return event


ROUTES = [route("/sites/{site}/events", events, "GET POST")]
