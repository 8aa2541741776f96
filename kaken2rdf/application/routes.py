"""The app's routes. Every address that is none of them is a page of `serve`."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send

from kaken2rdf.application import choices
from kaken2rdf.application.files import safe_name
from kaken2rdf.application.guard import HOME, HOSTS, TokenGuard
from kaken2rdf.application.home import home_page
from kaken2rdf.application.pages import dashboard_address
from kaken2rdf.application.results import runs_in
from kaken2rdf.application.uploads import upload
from kaken2rdf.application.workspace import Workspace, Workspaces
from kaken2rdf.core.errors import Kaken2RdfError, UsageError, error_message
from kaken2rdf.core.translation import Message, translate
from kaken2rdf.serving.app import Guard
from kaken2rdf.serving.downloads import OWN_STYLE
from kaken2rdf.serving.pages import style
from kaken2rdf.serving.protocol import read_body
from kaken2rdf.serving.rendering import language_of
from kaken2rdf.serving.sandbox import QueryError

_LARGEST_FORM, _LARGEST_DECISIONS = 1 << 20, 32 << 20


def _workspace(request: Request) -> Workspace:
    workspaces: Workspaces = request.app.state.workspaces
    return workspaces.shown


def _back(anchor: str = "") -> Response:
    return RedirectResponse(HOME + anchor, 303)


def _form(path: str, handler: Callable[[Request, QueryParams], Response]) -> Route:
    """Return a route that gives a form's fields to a handler, which may block."""

    async def endpoint(request: Request) -> Response:
        body = await read_body(request, _LARGEST_FORM)
        return await run_in_threadpool(handler, request, QueryParams(body.decode(errors="replace")))

    return Route(HOME + path, endpoint, methods=["POST"])


def _refusal(request: Request, error: Exception) -> Response:
    """Say what went wrong: on the page, or to the script that asked."""
    language = language_of(request)
    if isinstance(error, QueryError):
        problem, status = error.message.translated(language), error.status
    else:
        assert isinstance(error, Kaken2RdfError)
        problem, status = error_message(error, language), 400
    if "text/html" in request.headers.get("accept", ""):
        return home_page(request, problem, status)
    return JSONResponse({"problem": problem}, status)


def _home(request: Request) -> Response:
    notice, request.app.state.notice = request.app.state.notice, None
    return home_page(request, notice.translated(language_of(request)) if notice else "")


def _take_out(request: Request, fields: QueryParams) -> Response:
    workspace = _workspace(request)
    if "refused" in fields:
        workspace.refused.pop(fields["refused"], None)
        return _back("#files")
    with workspace.changing() as settings:
        if "staff" in fields:
            moved = workspace.files.take_out_staff(settings)
        else:
            moved = workspace.files.take_out(fields.get("name", ""))
    if moved:
        request.app.state.notice = Message("The file was taken out. It is kept as {}", str(moved))
    return _back()


def _choose(request: Request, fields: QueryParams) -> Response:
    """Remember the choices, and start the update if one of its buttons was pressed."""
    workspace, button = _workspace(request), fields.get("start")
    if not (button and workspace.is_updating):  # A second click starts nothing more.
        with workspace.changing() as settings:
            choices.remember(fields, settings)
    if not button:
        return JSONResponse({})
    if button == "fetch" and request.app.state.workspaces.shows_examples:
        raise UsageError(Message("The examples are invented, so there is nothing to fetch."))
    workspace.start_update(fetch=button == "fetch")
    return _back()


def _cancel(request: Request, _fields: QueryParams) -> Response:
    if job := _workspace(request).job:
        job.cancel()
    return _back()


def _examples(request: Request, fields: QueryParams) -> Response:
    workspaces: Workspaces = request.app.state.workspaces
    if "leave" in fields:
        workspaces.shown = workspaces.own
    else:
        workspaces.show_examples(language_of(request))
    return _back()


def _quit(request: Request, _fields: QueryParams) -> Response:
    request.app.state.stop()
    text = translate("kaken2rdf has ended. You can close this tab.", language_of(request))
    # Nothing more can be loaded, not even an icon.
    return HTMLResponse(f'<!doctype html><link rel="icon" href="data:,"><p>{text}</p>')


def _status(request: Request) -> Response:
    """Tell the page's script how far the update and the reading of the files are."""
    workspace = _workspace(request)
    inspections = map(workspace.files.inspection_of, workspace.entries())
    status: dict[str, object] = {"inspecting": not all(one.done() for one in inspections)}
    if (job := workspace.job) and job.is_running:
        step = job.step
        status["update"] = {
            "stage": translate(step.words, language_of(request)),
            "done": step.done,
            "total": step.total,
            "seconds": int(time.monotonic() - job.started),
        }
    return JSONResponse(status)


def _result(request: Request) -> Response:
    """Send a file of the results. Only listed names are looked up, so no path leads elsewhere."""
    name, file = request.path_params["run"], request.path_params["file"]
    run = next((run for run in runs_in(_workspace(request).folder) if run.name == name), None)
    if not run or not (path := run.files.get(file)):
        raise UsageError(Message("{} is no longer in the folder.", file))
    is_shown = path.suffix == ".html" and "download" not in request.query_params
    return FileResponse(
        path,
        headers={"Content-Security-Policy": OWN_STYLE},
        filename=safe_name(
            f"{path.stem}_{name} {run.title}".replace("/", "_").strip() + path.suffix
        ),
        content_disposition_type="inline" if is_shown else "attachment",
    )


def _dashboard(request: Request) -> Response:
    workspace = _workspace(request)
    with workspace.pages() as pages:
        iris = pages.own_iris(workspace.options) if pages else ()
    return RedirectResponse(dashboard_address(iris[0], workspace.options) if iris else "/", 303)


async def _decisions(request: Request) -> Response:
    """Return the folder's decisions, after the change that a POST describes."""
    body = await read_body(request, _LARGEST_DECISIONS) if request.method == "POST" else None

    def change_and_list() -> Response:
        with _workspace(request).decisions() as decisions:
            if body is not None:
                try:
                    change = json.loads(body)
                    decisions.change(change["chosen"], change["undone"])
                except (json.JSONDecodeError, UnicodeError, LookupError, TypeError, AttributeError):
                    raise UsageError(Message("Reload the page, and choose again.")) from None
            return JSONResponse({"decisions": decisions.rows})

    return await run_in_threadpool(change_and_list)


async def _served_page(scope: Scope, receive: Receive, send: Send) -> None:
    request, stack = Request(scope), ExitStack()
    workspace = _workspace(request)

    def choose_answer() -> ASGIApp:
        try:
            pages = stack.enter_context(workspace.pages())
        except Kaken2RdfError:
            pages = None  # The app's own page says why.
        if not pages:
            return _back()
        fields, options = request.query_params, workspace.options
        is_plain = request.url.path == "/thing" and list(fields) == ["iri"]
        if is_plain and fields["iri"] in pages.own_iris(options):
            return RedirectResponse(dashboard_address(fields["iri"], options), 303)
        return pages.app

    with stack:
        answer = await run_in_threadpool(choose_answer)
        await answer(scope, receive, send)
        await run_in_threadpool(stack.close)  # It may have to wait for newer pages to open.


ROUTES = [
    Route(HOME, _home),
    Route(f"{HOME}/status", _status),
    Route(f"{HOME}/files", upload, methods=["POST"]),
    _form("/take-out", _take_out),
    _form("/choices", _choose),
    _form("/cancel", _cancel),
    _form("/examples", _examples),
    _form("/quit", _quit),
    Route(f"{HOME}/results/{{run}}/{{file}}", _result),
    Route(f"{HOME}/dashboard", _dashboard),
    Route(f"{HOME}/decisions", _decisions, methods=["GET", "POST"]),
    Route("/static/style.css", style),
    Mount(f"{HOME}/static", StaticFiles(directory=Path(__file__).with_name("static"))),
]


def web_app(workspaces: Workspaces, token: str, port: int, stop: Callable[[], None]) -> Starlette:
    app = Starlette(
        routes=ROUTES,
        middleware=[Middleware(Guard, hosts=HOSTS), Middleware(TokenGuard, token=token, port=port)],
        exception_handlers={Kaken2RdfError: _refusal, QueryError: _refusal},
    )
    app.router.default = _served_page
    app.state.workspaces, app.state.stop, app.state.notice = workspaces, stop, None
    return app
