"""The routes, and the guard in front of them."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from pyoxigraph import NamedNode
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import PlainTextResponse
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.graph.tables.build import FOR_PAGES, TEXT_INDEX
from kaken2rdf.graph.tables.user_sql import documented_tables_in
from kaken2rdf.graph.things import dump_description
from kaken2rdf.mapping.extensions import installed_sources
from kaken2rdf.office.staff import employer_of
from kaken2rdf.office.staff_list import Person
from kaken2rdf.querying.engines import Engines
from kaken2rdf.serving import downloads, drafts, forms, linked_data, pages, protocol, review
from kaken2rdf.serving.dashboard import Staff
from kaken2rdf.serving.sandbox import Sandbox

_SAFETY_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self' data:; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}


class Guard:
    """Refuses other host names, by which a foreign page could reach a loopback server."""

    def __init__(self, app: ASGIApp, hosts: Collection[str]) -> None:
        self._app, self._hosts = app, {host.lower().strip("[]") for host in hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _SAFETY_HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        host = Headers(scope=scope).get("host", "").lower()
        name, _, port = host.rpartition(":")
        known = (name if port.isdecimal() else host).strip("[]") in self._hosts
        refusal = PlainTextResponse("This host name is not allowed. See --allow-host.\n", 400)
        await (self._app if known else refusal)(scope, receive, send_safely)


class SameVersion:
    """Refuses to answer once a load has changed the store, where that cannot be prevented."""

    def __init__(self, app: ASGIApp, graph: LocalGraph) -> None:
        self._app, self._graph = app, graph

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_begun = False

        # Once an answer begins, only the tables are read, and a load leaves those alone.
        async def send_if_same(message: Message) -> None:
            nonlocal has_begun
            if has_begun or not self._graph.is_replaced():
                has_begun = True
                await send(message)

        try:
            if not self._graph.is_replaced():
                await self._app(scope, receive, send_if_same)
        except Exception:
            if has_begun or not self._graph.is_replaced():
                raise
        if not has_begun:
            refusal = PlainTextResponse("The store was loaded anew. Start `serve` again.\n", 503)
            await refusal(scope, receive, send)


ROUTES = [
    Route("/", pages.overview),
    Route("/search", pages.search),
    Route("/draft", drafts.draft, methods=["GET", "POST"]),
    Route("/projects", pages.projects),
    Route("/workbook", partial(downloads.office_file, format="xlsx")),
    Route("/report", partial(downloads.office_file, format="report")),
    Route("/thing", pages.thing),
    Route("/review", review.review),
    Route("/review/decisions", review.earlier_decisions, methods=["POST"]),
    Route("/queries", forms.queries),
    Route("/queries/{name}", forms.query_form, methods=["GET", "POST"]),
    Route("/sparql", protocol.sparql, methods=["GET", "POST"]),
    Route("/ontology", linked_data.ontology),
    Route("/.well-known/void", linked_data.void),
    Route(linked_data.EXAMPLES, linked_data.examples),
    Route("/static/style.css", pages.style),
    Mount("/static", StaticFiles(directory=Path(__file__).with_name("static"))),
]


def _routes(origins: Sequence[str]) -> list[BaseRoute]:
    """Return the routes. The endpoint is the only one that these origins' pages may call."""
    if not origins:
        return ROUTES
    cors = Middleware(CORSMiddleware, allow_origins=origins, allow_methods=["GET", "POST"])
    methods = ["GET", "POST", "OPTIONS"]
    return [Route("/sparql", protocol.sparql, methods=methods, middleware=[cors]), *ROUTES]


@contextmanager
def open_app(
    engines: Engines,
    hosts: Collection[str],
    people: Sequence[Person],
    timeout: float,
    origins: Sequence[str] = (),
    folder_page: str = "",
) -> Iterator[Starlette]:
    """Prepare all tables, so that visitors' threads only read, and yield the application.

    `folder_page` is the address of the page that `app` puts in front of these.
    """
    installed_sources()  # For the labels of their terms.
    with engines.graph.errors_explained():
        graph, engine = engines.graph.local, engines.tables
        own_sql = [question.sql for question in engines.own_questions.values() if question.sql]
        engine.prepare([], FOR_PAGES.union(TEXT_INDEX, *map(documented_tables_in, own_sql)))
        if own_sql:
            _ = engines.graph.user_sql
        staff = Staff(people, employer_of(people, engine) if people else None)
    assert graph.folder is not None
    name = graph.name.value if isinstance(graph.name, NamedNode) else None
    with closing(Sandbox(graph.folder, name, timeout)) as sandbox:
        app = Starlette(
            routes=_routes(origins),
            middleware=[Middleware(Guard, hosts=hosts), Middleware(SameVersion, graph=graph)],
            exception_handlers={404: pages.not_found},
        )
        app.state.graph, app.state.engine, app.state.engines = graph, engine, engines
        app.state.dataset, app.state.staff = dump_description(graph), staff
        # Visitors are not told the source's folder.
        app.state.sandbox, app.state.source = sandbox, Path(engines.graph.path).name
        app.state.folder_page = folder_page
        yield app
