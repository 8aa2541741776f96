"""The routes, and the guard in front of them."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.responses import PlainTextResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.graph.things import dump_description
from kaken2rdf.querying.table_engine import TableEngine
from kaken2rdf.serving import downloads, forms, linked_data, pages, protocol, review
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
    """Where a store cannot be held still, no answer goes out once a load has changed it."""

    def __init__(self, app: ASGIApp, graph: LocalGraph) -> None:
        self._app, self._graph = app, graph

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_begun = False

        # Once an answer begins, only the tables are read, and a load leaves those alone.
        async def send_if_same(message: Message) -> None:
            nonlocal has_begun
            if has_begun := has_begun or not self._graph.is_replaced():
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


def make_app(
    graph: LocalGraph, engine: TableEngine, sandbox: Sandbox, hosts: Collection[str], staff: Staff
) -> Starlette:
    app = Starlette(
        routes=[
            Route("/", pages.overview),
            Route("/search", pages.search),
            Route("/projects", pages.projects),
            Route("/workbook", downloads.workbook),
            Route("/report", downloads.report),
            Route("/thing", pages.thing),
            Route("/review", review.review),
            Route("/review/decisions", review.earlier_decisions, methods=["POST"]),
            Route("/queries", forms.queries),
            Route("/queries/{name}", forms.query_form, methods=["GET", "POST"]),
            Route("/sparql", protocol.sparql, methods=["GET", "POST"]),
            Route("/ontology", linked_data.ontology),
            Route("/.well-known/void", linked_data.void),
            Route(linked_data.EXAMPLES, linked_data.examples),
            Mount("/static", StaticFiles(directory=Path(__file__).with_name("static"))),
        ],
        middleware=[Middleware(Guard, hosts=hosts), Middleware(SameVersion, graph=graph)],
        exception_handlers={404: pages.not_found},
    )
    app.state.graph, app.state.engine, app.state.sandbox = graph, engine, sandbox
    app.state.dataset, app.state.staff = dump_description(graph), staff
    return app
