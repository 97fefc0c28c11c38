"""Turns a page's function into a route, and its errors into pages."""

import logging
from collections.abc import Callable
from contextlib import nullcontext

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from pipelines._core.errors import RunError, UserError
from pipelines._core.i18n.text import Text
from pipelines._web.common.errors import InputError
from pipelines._web.common.visit import Visit, plain_page

_Page = Callable[[Visit], Response]


def route(path: str, page: _Page, methods: str = "GET") -> Route:
    async def endpoint(request: Request) -> Response:
        async with request.form(max_fields=5000) as form:
            return await run_in_threadpool(_answer, page, Visit(request, form))

    return Route(path, endpoint, methods=methods.split())


def _answer(page: _Page, visit: Visit) -> Response:
    try:
        # One change at a time, so that a double click cannot save twice.
        with visit.state.write_lock if visit.is_post else nullcontext():
            return page(visit)
    except InputError as error:
        return visit.page("problem", error)
    except (UserError, RunError) as error:
        return visit.page("problem", InputError(Text("web.refused", cause=str(error))))
    except OSError as error:
        text = Text("web.file_error", file=str(error.filename or ""), cause=error.strerror)
        return visit.page("problem", InputError(text))
    except Exception:
        logging.getLogger("uvicorn.error").exception("%s failed", visit.request.url.path)
        return plain_page(visit.request, "unexpected", 500)
