"""A site's first page, with its steps and findings, and the page of a run under way."""

from starlette.responses import JSONResponse, Response

from pipelines._core.i18n.text import Text
from pipelines._core.progress import STEPS
from pipelines._ingest.connectors.folder import list_logs
from pipelines._web.visit import Visit, route
from pipelines._web.workspace.site_status import SiteStatus

_EQUIPMENT = ("tanks", "racks", "stacks", "fugitives", "diffuse")


def todo(visit: Visit) -> Response:
    status, tables = SiteStatus(visit.state, visit.paths), visit.settings.tables
    if status.years:
        answered = visit.state.answered.get(visit.paths.id, set())
        year = status.year(visit.text("year"))
        return visit.page("todo", status=status, year=year, answered=answered)
    sources = {name.partition("/")[0] for name in list_logs(visit.paths.logs_dir).files}
    has_weather = visit.settings.has_station or "weather" in sources
    steps = [
        ("equipment", visit.url("settings", at="tanks"), any(map(tables.get, _EQUIPMENT))),
        ("details", visit.url("settings"), bool(tables.get("operator"))),
        ("weather", visit.url("settings", at="weather"), has_weather),
        ("files", visit.url("files"), bool(sources - {"weather"})),
    ]
    return visit.page("setup", status=status, steps=steps)


def run(visit: Visit) -> Response:
    state, site = visit.state, visit.settings
    if visit.is_post:
        if site.error or site.missing:
            return visit.redirect(visit.url())
        state.start_run([site.paths.id], offline=site.is_example)
        return visit.redirect(visit.url("run", year=visit.text("year")))
    started = state.runs.get(site.paths.id)
    if started and started.is_running:
        return visit.page("run", steps=list(STEPS), step=started.step)
    has_succeeded = started and not started.failure(site.paths.id)
    notice = Text("web.run_done") if has_succeeded and site.paths.warehouse_file.exists() else None
    return visit.redirect(visit.url(year=visit.text("year")), notice)


def progress(visit: Visit) -> Response:
    started = visit.state.runs.get(visit.paths.id)
    return JSONResponse({"step": started.step if started and started.is_running else None})


ROUTES = [
    route("/sites/{site}/", todo),
    route("/sites/{site}/run", run, "GET POST"),
    route("/sites/{site}/progress", progress),
]
