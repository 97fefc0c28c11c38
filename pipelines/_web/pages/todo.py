"""A site's first page: the steps to set it up, then each year's findings as a to-do list."""

from starlette.responses import Response

from pipelines._ingest.connectors.folder import list_logs
from pipelines._web.common.routing import route
from pipelines._web.common.visit import Visit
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


ROUTES = [route("/sites/{site}/", todo)]
