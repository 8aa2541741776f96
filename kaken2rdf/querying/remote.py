"""Asks a SPARQL endpoint, and refuses an answer that is cut short or mixes several dumps."""

from __future__ import annotations

from contextlib import suppress
from typing import cast

import httpx
from pyoxigraph import QueryResultsFormat, RdfFormat, parse, parse_query_results
from SPARQLWrapper import JSON, POST, TURTLE, SPARQLWrapper

from kaken2rdf.core.errors import ServiceError
from kaken2rdf.network.http import (
    CREDENTIALS_HELP,
    USER_AGENT,
    Credentials,
    Http,
    checked_url,
    excerpt,
)
from kaken2rdf.querying import union
from kaken2rdf.querying.answer import Answer, collect, triple_rows
from kaken2rdf.querying.dataset import Dataset
from kaken2rdf.querying.sparql_text import count_query, form, names_graphs
from kaken2rdf.querying.vocabulary import with_prefixes

TIMEOUT_SECONDS = 600
_NARROW = "Narrow the query with a parameter, raise the server's limit, or query a local store."


class _QueryRefusedError(ServiceError):
    """The server answered, and would not run this query."""


def query_endpoint(url: str, graph: str | None, text: str) -> Answer:
    text = with_prefixes(text)
    # A query that failed is not repeated: it may have run for minutes.
    login = Credentials.from_environment()
    with Http(timeout=TIMEOUT_SECONDS, credentials=login, attempts=1) as http:
        return _Endpoint(http, url, _dataset(url, graph, text)).query(text)


def _dataset(url: str, graph: str | None, text: str) -> Dataset:
    """Return the graphs to request. FROM is repeated, or Oxigraph's union would override it."""
    stated = Dataset()
    if "graph-uri=" not in url:
        with suppress(SyntaxError):  # The server may know prefixes of its own.
            stated = Dataset.of(text)
    return Dataset((graph,), stated.named) if graph else stated


class _Endpoint:
    def __init__(self, http: Http, url: str, dataset: Dataset) -> None:
        self._http, self._url, self._dataset = http, checked_url(url), dataset
        self._shown = url.partition("?")[0]
        self._hit_limit = False

    def query(self, text: str) -> Answer:
        has_graph = self._dataset or "graph-uri=" in self._url or names_graphs(text)
        graphs = [] if has_graph else self._graphs_with_dumps()
        choose = f"Give --graph with one of: {', '.join(graphs)}."
        if graphs and union.mixes_dumps(self._ask, graphs):
            raise ServiceError(
                f"{self._shown} holds several graphs and answers from all at once, so sums "
                f"would be multiplied. {choose}"
            )
        is_merge = len(set(self._dataset.default)) > 1 or self._url.count("default-graph-uri=") > 1
        if is_merge and union.repeats_statements(union.dumps_in_default_graph(self._ask)):
            raise ServiceError(
                f"{self._shown} repeats what several default graphs share, so sums would be "
                "multiplied. Query one graph, or a local store, which merges them."
            )
        result = self._ask(text)
        self._check_complete(text, result)
        if graphs and self._missed_the_data(result):
            raise ServiceError(f"{self._shown} has the data in a named graph. {choose}")
        return result

    def _graphs_with_dumps(self) -> list[str]:
        try:
            return union.graphs_with_dumps(self._ask)
        except _QueryRefusedError:
            return []  # A store without named graphs may reject GRAPH.

    def _missed_the_data(self, result: Answer) -> bool:
        """Whether the default graph lacks the data. Even then, a count gives a row with 0."""
        if union.dumps_in_default_graph(self._ask):
            return False
        return not len(result) or not self._ask("SELECT ?s WHERE { ?s ?p ?o } LIMIT 1")

    def _check_complete(self, text: str, result: Answer) -> None:
        if counting := count_query(text):
            expected = next(iter(self._ask(counting)), {}).get("kaken2rdf_rows") or 0
            if int(expected) > len(result):
                raise ServiceError(
                    f"{self._shown} cut the result short: "
                    f"{len(result):,} of {int(expected):,} rows. {_NARROW}"
                )
        elif self._hit_limit:
            raise ServiceError(f"{self._shown} cut the result short at its row limit. {_NARROW}")

    def _ask(self, text: str) -> Answer:
        gives_triples = form(text)[0] in ("CONSTRUCT", "DESCRIBE")
        reply = self._send(text, TURTLE if gives_triples else JSON)
        content = reply.content
        # Virtuoso sends this header with a partial answer when it runs out of time.
        if reply.headers.get("X-SQL-State") == "S1TAT":
            raise ServiceError(f"{self._shown} ran out of time and sent only a part. {_NARROW}")
        self._hit_limit = "X-SPARQL-MaxRows" in reply.headers
        try:
            if gives_triples:
                return triple_rows(parse(content, RdfFormat.TURTLE))
            return collect(parse_query_results(content, QueryResultsFormat.JSON))
        except SyntaxError as error:
            raise ServiceError(
                f"{self._shown} sent no complete SPARQL result ({error.msg}). "
                "Check that it is a query endpoint."
            ) from None

    def _send(self, text: str, answer_format: str) -> httpx.Response:
        client = SPARQLWrapper(self._url, agent=USER_AGENT)
        for kind, graphs in (("default", self._dataset.default), ("named", self._dataset.named)):
            for graph in dict.fromkeys(graphs):
                client.addParameter(f"{kind}-graph-uri", graph)
        client.setQuery(text)
        client.queryType = form(text)[0]  # Its own guess is misled by a `#` inside an IRI.
        client.setMethod(POST)
        client.setOnlyConneg(True)
        client.setReturnFormat(answer_format)
        # SPARQLWrapper would send it with urllib, without our proxies, certificates and logins.
        request = client._createRequest()
        headers, body = dict(request.header_items()), cast("bytes", request.data)
        return self._http.ask("POST", request.full_url, self._accepted, headers=headers, body=body)

    def _accepted(self, reply: httpx.Response) -> httpx.Response:
        status = reply.status_code
        if reply.is_success:
            return reply
        if status in (401, 403):
            raise ServiceError(
                f"{self._shown} refused the credentials (HTTP {status}). {CREDENTIALS_HELP}"
            )
        raise _QueryRefusedError(
            f"{self._shown} did not answer the query (HTTP {status}: "
            f"{excerpt(reply.content, self._http.secrets)}). Check the address and the query."
        )
