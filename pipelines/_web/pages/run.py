"""Starts a site's run and shows its progress."""

from starlette.responses import JSONResponse, Response

from pipelines._core.i18n.text import Text
from pipelines._core.progress import STEPS
from pipelines._web.common.routing import route
from pipelines._web.common.visit import Visit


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


ROUTES = [route("/sites/{site}/run", run, "GET POST"), route("/sites/{site}/progress", progress)]
