"""Fills a remote store by the Graph Store Protocol, or by SPARQL Update where that is absent."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any
from urllib.parse import urlencode

import httpx
from pyoxigraph import NamedNode, Quad, QueryResultsFormat, RdfFormat, parse, parse_query_results

from kaken2rdf.core.errors import ServiceError
from kaken2rdf.core.progress import Progress
from kaken2rdf.loading.addresses import Addresses
from kaken2rdf.loading.doubles import refuse_second_values
from kaken2rdf.loading.patching import Patch
from kaken2rdf.loading.payload import Mode, Payload, Statements, check_count, within
from kaken2rdf.network.http import CREDENTIALS_HELP, Http, excerpt
from kaken2rdf.rdf.iris import digest

POST_TRIPLES, POST_BYTES = 20_000, 6 << 20
UPDATE_TRIPLES, UPDATE_BYTES = 500, 400_000  # Virtuoso rejects a large INSERT DATA.
_NOT_HERE = (400, 404, 405, 406, 415, 501)
_FORM = {"Content-Type": "application/x-www-form-urlencoded"}
_NTRIPLES = {"Content-Type": "application/n-triples"}
_STAGING_GRAPHS = "urn:kaken2rdf:staging:"
_COMPLETE_IT = "Run the same command again to complete it."
_BEGINNING = f"Part of the data may be in the graph. {_COMPLETE_IT}"
_SWAPPING = f"The graph may be the old one or the new one. {_COMPLETE_IT}"
_PATCHING = f"The patch is applied in part, so the graph's answers are incomplete. {_COMPLETE_IT}"
_UNTOUCHED = "The graph is as it was."


class _UnsupportedError(ServiceError):
    """The server does not speak this protocol at this address."""


class RemoteStore:
    def __init__(self, http: Http, addresses: Addresses, progress: Progress) -> None:
        self._http, self._urls, self._progress = http, addresses, progress
        self._subjects_at_once = 1000
        self._downloaded: set[bytes] | None = None
        self._state = ""
        """What a failure would leave on the server just now."""

    def load(self, payload: Payload, mode: Mode) -> int:
        """Load and return the graph's size."""
        with self._reporting_state():
            return self._replace(payload) if mode is Mode.REPLACE else self._add(payload, mode)

    def apply(self, patch: Patch) -> tuple[bool, int]:
        """Apply a patch. Return whether it was still to be applied, and the graph's size.

        Each request may be repeated without harm.
        """
        with self._reporting_state():
            if not patch.is_due(self._select, partial(self._size, patch.graph)):
                return False, self._size(patch.graph)
            if not patch.has_checksum:
                patch.warn_unchecked()
            mark = within(patch.graph, patch.mark)
            self._update(f"INSERT DATA {{ {mark} }}")
        with self._reporting_state(_PATCHING):
            for piece in self._pieces(patch.removed, patch.graph, UPDATE_TRIPLES, UPDATE_BYTES):
                self._update(f"DELETE DATA {{ {within(patch.graph, piece.decode())} }}")
            self._send(patch.added, patch.graph)
            if not patch.is_in(self._select):
                raise ServiceError("The server accepted the patch but does not show it.")
            self._update(f"DELETE DATA {{ {mark} }}")
        return True, self._size(patch.graph)

    @contextmanager
    def _reporting_state(self, state: str = "") -> Iterator[None]:
        """Add to a failure's message what it has left on the server."""
        try:
            yield
        except ServiceError as error:
            raise ServiceError(f"{error} {state or self._state}".strip()) from error
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(state or self._state or _UNTOUCHED)
            raise

    def _add(self, payload: Payload, mode: Mode) -> int:
        before = self._size(payload.graph)
        if before and mode is Mode.ADD_SAFELY:
            stored = partial(self._statements, payload.graph)
            refuse_second_values(
                payload.single_values, stored, self._progress, may_be_union=not payload.graph
            )
        self._send(payload, payload.graph)
        self._state = ""
        if before and not self._holds(payload):
            raise ServiceError("The server accepted the data but does not hold it. Check its log.")
        return check_count("The server", before, self._size(payload.graph), payload)

    def _replace(self, payload: Payload) -> int:
        """Replace the graph, but only once a complete, counted copy stands beside it."""
        target = f"GRAPH <{payload.graph}>" if payload.graph else "DEFAULT"
        staging = f"{_STAGING_GRAPHS}{digest(target)}"
        try:
            self._update(f"DROP SILENT GRAPH <{staging}>")
        except _UnsupportedError:
            if self._urls.store is None:
                raise
            self._state = _SWAPPING
            self._put(self._urls.store, payload)
        else:
            try:
                self._state = _UNTOUCHED
                self._send(payload, staging)
                check_count("The server", 0, self._size(staging), payload)
                self._state = _SWAPPING
                self._swap(staging, target, payload)
            finally:
                with suppress(ServiceError):  # The next --replace starts by dropping it.
                    self._update(f"DROP SILENT GRAPH <{staging}>")
        self._state = ""
        size = self._size(payload.graph)
        if payload.graph is None and 0 < size - payload.triples <= self._size_of_named_graphs():
            return payload.triples  # The server counts all graphs as the default one.
        return check_count("The server", 0, size, payload)

    def _swap(self, staging: str, target: str, payload: Payload) -> None:
        try:
            # Unlike MOVE, COPY does no harm when it is repeated after a lost reply.
            self._update(f"COPY GRAPH <{staging}> TO {target}")
        except _UnsupportedError:
            self._state = _UNTOUCHED
            self._update(f"CLEAR SILENT {target}")
            try:
                self._send(payload, payload.graph)
            finally:
                self._state = f"The graph was emptied, and is not filled again. {_COMPLETE_IT}"

    def _size_of_named_graphs(self) -> int:
        with suppress(_UnsupportedError):
            return self._count("GRAPH ?g { ?s ?p ?o }")
        return 0

    def _pieces(self, payload: Statements, graph: str | None, *most: int) -> Iterator[bytes]:
        """Yield the dump in pieces, and keep `_state` saying how much is in the target graph."""
        done = 0
        for lines in payload.chunks(*most):
            self._progress("Loading", done, payload.triples)
            if graph == payload.graph and not done:
                self._state = _BEGINNING
            yield b"".join(lines)
            done += len(lines)
            if graph == payload.graph:
                self._state = (
                    f"Part of the data is in the graph ({done:,} of {payload.triples:,} triples), "
                    f"so its answers are incomplete. {_COMPLETE_IT}"
                )

    def _send(self, payload: Statements, graph: str | None) -> None:
        if self._urls.store is None:
            self._insert(payload, graph)
            return
        has_begun, url = False, _with_graph(self._urls.store, graph)
        try:
            for piece in self._pieces(payload, graph, POST_TRIPLES, POST_BYTES):
                self._request("POST", url, _NTRIPLES, piece)
                has_begun = True
        except _UnsupportedError:
            if has_begun:
                raise
            self._insert(payload, graph)

    def _insert(self, payload: Statements, graph: str | None) -> None:
        for piece in self._pieces(payload, graph, UPDATE_TRIPLES, UPDATE_BYTES):
            self._update(f"INSERT DATA {{ {within(graph, piece.decode())} }}")

    def _put(self, store: str, payload: Payload) -> None:
        """Replace the graph by one PUT, the only single step there is without SPARQL Update."""

        def body() -> Iterator[bytes]:
            return (b"".join(lines) for lines in payload.chunks(POST_TRIPLES, POST_BYTES))

        headers = {**_NTRIPLES, "Content-Length": str(payload.path.stat().st_size)}
        url = _with_graph(store, payload.graph)
        self._http.ask("PUT", url, self._accepted, headers=headers, body=body)

    def _size(self, graph: str | None) -> int:
        try:
            return self._count(within(graph, "?s ?p ?o"))
        except _UnsupportedError as error:
            if self._urls.store is None:
                raise ServiceError(f"{error} Give the query endpoint with --query-url.") from None
        return len(self._download(graph))

    def _download(self, graph: str | None) -> set[bytes]:
        """Fetch the lines of a graph from a server that takes no queries."""
        try:
            url = _with_graph(str(self._urls.store), graph)
            reply = self._request("GET", url, {"Accept": "application/n-triples"})
        except _UnsupportedError:
            self._downloaded = set()  # A graph that does not exist yet.
        else:
            self._downloaded = {line for line in reply.content.splitlines() if line[:1] == b"<"}
        return self._downloaded

    def _statements(
        self, graph: str | None, subjects: list[NamedNode], properties: set[str]
    ) -> Iterator[Quad]:
        if self._downloaded is not None:
            wanted = {str(subject).encode() for subject in subjects}
            lines = (line for line in self._downloaded if line.split(None, 1)[0] in wanted)
            yield from parse(b"\n".join(lines), RdfFormat.N_TRIPLES, lenient=True)
            return
        listed = ", ".join(f"<{name}>" for name in sorted(properties))
        while batch := subjects[: self._subjects_at_once]:
            values = f"VALUES ?s {{ {' '.join(map(str, batch))} }}"
            pattern = f"{values} {within(graph, '?s ?p ?o')} FILTER (?p IN ({listed}))"
            rows = self._select(f"SELECT ?s ?p ?o WHERE {{ {pattern} }}")
            if len(rows) >= self._count(pattern):
                yield from (Quad(row["s"], row["p"], row["o"]) for row in rows)
                subjects = subjects[len(batch) :]
            elif len(batch) > 1:
                self._subjects_at_once = len(batch) // 2  # The server cut the answer short.
            else:
                raise ServiceError(
                    "The server cuts its answers too short to compare them with the dump. "
                    "Raise its row limit, or load with --replace or --add."
                )

    def _holds(self, payload: Payload) -> bool:
        pattern = within(payload.graph, " ".join(payload.samples))
        with suppress(_UnsupportedError):
            return not payload.samples or self._count(pattern) > 0
        return True

    def _count(self, pattern: str) -> int:
        rows = self._select(f"SELECT (COUNT(*) AS ?n) WHERE {{ {pattern} }}")
        return sum(int(row["n"].value) for row in rows if row["n"] is not None)

    def _select(self, query: str) -> list[Any]:
        url, headers = self._urls.query, {**_FORM, "Accept": "application/sparql-results+json"}
        reply = self._request("POST", url, headers, urlencode({"query": query}).encode())
        try:
            answer: Any = parse_query_results(reply.content, QueryResultsFormat.JSON)
            return list(answer)
        except (SyntaxError, TypeError):
            raise _UnsupportedError(f"{url.partition('?')[0]} sent no SPARQL result.") from None

    def _update(self, update: str) -> None:
        self._request("POST", self._urls.update, _FORM, urlencode({"update": update}).encode())

    def _request(
        self, method: str, url: str, headers: dict[str, str], body: bytes | None = None
    ) -> httpx.Response:
        return self._http.ask(method, url, self._accepted, headers=headers, body=body)

    def _accepted(self, reply: httpx.Response) -> httpx.Response:
        if reply.is_success:
            return reply
        place, status = reply.url.copy_with(query=None), reply.status_code
        if self._state == _BEGINNING:  # A refused first piece has left nothing.
            self._state = ""
        if status in (401, 403):
            raise ServiceError(
                f"{place} is read-only or refused the credentials (HTTP {status}). "
                + CREDENTIALS_HELP
            )
        message = f"{place} answered HTTP {status}: {excerpt(reply.content, self._http.secrets)}"
        hint = " Check the address; some servers, such as Virtuoso, also need --graph."
        raise (_UnsupportedError if status in _NOT_HERE else ServiceError)(message + hint)


def _with_graph(store: str, graph: str | None) -> str:
    separator = "&" if "?" in store else "?"
    return store + separator + (urlencode({"graph": graph}) if graph else "default")
