"""Fills a remote store by the Graph Store Protocol, or by SPARQL Update where that is absent."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urlencode

import httpx

from kaken2rdf.errors import ServiceError
from kaken2rdf.loading.payload import Payload, check_count
from kaken2rdf.network import CREDENTIALS_HELP, Credentials, Http, checked_url, excerpt
from kaken2rdf.progress import Progress
from kaken2rdf.rdf.iris import digest

POST_TRIPLES, POST_BYTES = 20_000, 6 << 20
UPDATE_TRIPLES, UPDATE_BYTES = 500, 400_000  # Virtuoso rejects a large INSERT DATA.
_NOT_HERE = (400, 404, 405, 406, 415, 501)
_FORM = {"Content-Type": "application/x-www-form-urlencoded"}
_NTRIPLES = {"Content-Type": "application/n-triples"}
# The ending of the address given: (graph store, query, update) as each kind of server names them.
_LAYOUTS = {
    "/store": ("/store", "/query", "/update"),
    "/data": ("/data", "/query", "/update"),
    "/update": (None, "/query", "/update"),
    "/sparql-graph-crud-auth": ("/sparql-graph-crud-auth", "/sparql-auth", "/sparql-auth"),
    "/sparql-graph-crud": ("/sparql-graph-crud", "/sparql", "/sparql"),
    "/sparql-auth": (None, "/sparql-auth", "/sparql-auth"),
    "/sparql": (None, "/sparql", "/sparql"),
    "/rdf-graphs/service": ("/rdf-graphs/service", "", "/statements"),
    "/statements": (None, "", "/statements"),
}


class _UnsupportedError(ServiceError):
    """The server does not speak this protocol at this address."""


@dataclass
class Addresses:
    store: str | None
    query: str
    update: str

    @classmethod
    def around(cls, url: str, query: str | None, update: str | None) -> Addresses:
        path, mark, rest = checked_url(url).partition("?")
        path = path.rstrip("/")
        ending = next((ending for ending in _LAYOUTS if path.endswith(ending)), "")
        is_root = httpx.URL(path).path == "/"
        layout = _LAYOUTS["/store"] if is_root else _LAYOUTS.get(ending, ("", "", ""))
        root = path.removesuffix(ending)
        store, *others = (None if name is None else f"{root}{name}{mark}{rest}" for name in layout)
        return cls(
            store, checked_url(query or str(others[0])), checked_url(update or str(others[1]))
        )


class RemoteStore:
    def __init__(self, http: Http, addresses: Addresses, progress: Progress) -> None:
        self._http, self._at, self._progress = http, addresses, progress

    def add(self, payload: Payload) -> int:
        before = self._size(payload.graph)
        self._send(payload, payload.graph)
        if before and not self._holds(payload):
            raise ServiceError("The server accepted the data but does not hold it. Check its log.")
        return check_count("The server", before, self._size(payload.graph), payload)

    def replace(self, payload: Payload) -> int:
        """The old graph stays untouched until a complete, counted copy stands beside it."""
        target = f"GRAPH <{payload.graph}>" if payload.graph else "DEFAULT"
        staging = f"urn:kaken2rdf:staging:{digest(target)}"
        try:
            self._update(f"DROP SILENT GRAPH <{staging}>")
        except _UnsupportedError:
            if self._at.store is None:
                raise
            self._put(self._at.store, payload)
        else:
            try:
                self._send(payload, staging)
                check_count("The server", 0, self._size(staging), payload)
                # Unlike MOVE, COPY does no harm when it is repeated after a lost reply.
                self._update(f"COPY GRAPH <{staging}> TO {target}")
            finally:
                with suppress(ServiceError):  # The next --replace starts by dropping it.
                    self._update(f"DROP SILENT GRAPH <{staging}>")
        return check_count("The server", 0, self._size(payload.graph), payload)

    def _send(self, payload: Payload, graph: str | None) -> None:
        if self._at.store is None:
            self._insert(payload, graph)
            return
        done, url = 0, _with_graph(self._at.store, graph)
        try:
            for lines in payload.chunks(POST_TRIPLES, POST_BYTES):
                self._progress("Loading", done, payload.triples)
                self._request("POST", url, _NTRIPLES, b"".join(lines))
                done += len(lines)
        except _UnsupportedError:
            if done:
                raise
            self._insert(payload, graph)

    def _insert(self, payload: Payload, graph: str | None) -> None:
        done = 0
        for lines in payload.chunks(UPDATE_TRIPLES, UPDATE_BYTES):
            self._progress("Loading", done, payload.triples)
            self._update(f"INSERT DATA {{ {_within(graph, b''.join(lines).decode())} }}")
            done += len(lines)

    def _put(self, store: str, payload: Payload) -> None:
        """Without SPARQL Update, only one PUT can replace a graph in a single step."""

        def body() -> Iterator[bytes]:
            return (b"".join(lines) for lines in payload.chunks(POST_TRIPLES, POST_BYTES))

        headers = {**_NTRIPLES, "Content-Length": str(payload.path.stat().st_size)}
        self._http.ask(
            "PUT", _with_graph(store, payload.graph), self._accepted, headers=headers, body=body
        )

    def _size(self, graph: str | None) -> int:
        try:
            return self._number(f"SELECT (COUNT(*) AS ?n) WHERE {{ {_within(graph, '?s ?p ?o')} }}")
        except _UnsupportedError as error:
            if self._at.store is None:
                raise ServiceError(f"{error} Give the query endpoint with --query-url.") from None
        try:
            reply = self._request(
                "GET", _with_graph(self._at.store, graph), {"Accept": "application/n-triples"}
            )
        except _UnsupportedError:
            return 0  # A graph that does not exist yet.
        return len({line for line in reply.content.splitlines() if line.startswith(b"<")})

    def _holds(self, payload: Payload) -> bool:
        pattern = _within(payload.graph, " ".join(payload.samples))
        with suppress(_UnsupportedError):
            return (
                not payload.samples
                or self._number(f"SELECT (COUNT(*) AS ?n) WHERE {{ {pattern} }}") > 0
            )
        return True

    def _number(self, query: str) -> int:
        headers = {**_FORM, "Accept": "application/sparql-results+json"}
        reply = self._request("POST", self._at.query, headers, urlencode({"query": query}).encode())
        try:
            return sum(int(row["n"]["value"]) for row in reply.json()["results"]["bindings"])
        except (ValueError, LookupError, TypeError):
            raise _UnsupportedError(
                f"{self._at.query.partition('?')[0]} sent no SPARQL result."
            ) from None

    def _update(self, update: str) -> None:
        self._request("POST", self._at.update, _FORM, urlencode({"update": update}).encode())

    def _request(
        self, method: str, url: str, headers: dict[str, str], body: bytes | None = None
    ) -> httpx.Response:
        return self._http.ask(method, url, self._accepted, headers=headers, body=body)

    def _accepted(self, reply: httpx.Response) -> httpx.Response:
        if reply.is_success:
            return reply
        place, status = reply.url.copy_with(query=None), reply.status_code
        if status in (401, 403):
            raise ServiceError(
                f"{place} is read-only or refused the credentials (HTTP {status}). "
                + CREDENTIALS_HELP
            )
        message = f"{place} answered HTTP {status}: {excerpt(reply.content, self._http.secrets)}"
        hint = " Check the address; some servers, such as Virtuoso, also need --graph."
        raise (_UnsupportedError if status in _NOT_HERE else ServiceError)(message + hint)


def _with_graph(store: str, graph: str | None) -> str:
    return (
        store
        + ("&" if "?" in store else "?")
        + (urlencode({"graph": graph}) if graph else "default")
    )


def _within(graph: str | None, pattern: str) -> str:
    return f"GRAPH <{graph}> {{ {pattern} }}" if graph else pattern


def load_remote(
    payload: Payload, addresses: Addresses, *, replace: bool, progress: Progress
) -> int:
    with Http(timeout=3600, credentials=Credentials.from_environment()) as http:
        store = RemoteStore(http, addresses, progress)
        return store.replace(payload) if replace else store.add(payload)
