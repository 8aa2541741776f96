"""Asks a SPARQL endpoint, and refuses an answer that the server cut short."""

from __future__ import annotations

import re
from http.client import HTTPException
from urllib.error import HTTPError

from pyoxigraph import QueryResultsFormat, RdfFormat, parse, parse_query_results
from SPARQLWrapper import BASIC, DIGEST, JSON, POST, TURTLE, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import SPARQLWrapperException

from kaken2rdf.errors import ServiceError
from kaken2rdf.network import CREDENTIALS_HELP, USER_AGENT, Credentials, checked_url, excerpt
from kaken2rdf.querying.results import QueryResult, collect, triple_rows
from kaken2rdf.querying.sparql_text import count_query, form
from kaken2rdf.rdf.terms import K

TIMEOUT_SECONDS = 600
_NARROW = "Narrow the query with a parameter, raise the server's limit, or query a local store."


class Endpoint:
    def __init__(self, url: str, graph: str | None) -> None:
        self._url, self._graph = checked_url(url), graph
        self._shown = url.partition("?")[0]
        self._login = Credentials.from_environment()
        self._scheme: str | None = None
        self._realm = ""
        self._hit_limit = False

    def query(self, text: str) -> QueryResult:
        result = self._ask(text)
        hit_limit, counting = self._hit_limit, count_query(text)
        if counting:
            expected = next(iter(self._ask(counting)), {}).get("kaken2rdf_rows") or 0
            if int(expected) > len(result):
                raise ServiceError(
                    f"{self._shown} cut the result short: "
                    f"{len(result):,} of {int(expected):,} rows. {_NARROW}"
                )
        elif hit_limit:
            raise ServiceError(f"{self._shown} cut the result short at its row limit. {_NARROW}")
        if not result and self._graph is None:
            self._check_default_graph()
        return result

    def _check_default_graph(self) -> None:
        """An empty answer may only mean that the data is in a named graph."""
        dump = f"?dump <{K}converterVersion> ?version"
        if not self._ask(f"SELECT ?dump WHERE {{ {dump} }} LIMIT 1"):
            named = self._ask(f"SELECT DISTINCT ?g WHERE {{ GRAPH ?g {{ {dump} }} }} LIMIT 10")
            if names := ", ".join(str(row["g"]) for row in named):
                raise ServiceError(
                    f"{self._shown} has the data in a named graph. Give --graph with one of: "
                    f"{names}."
                )

    def _ask(self, text: str) -> QueryResult:
        gives_triples = form(text)[0] in ("CONSTRUCT", "DESCRIBE")
        client = SPARQLWrapper(self._url, agent=USER_AGENT, defaultGraph=self._graph)
        client.setQuery(text)
        client.queryType = form(text)[0]  # Its own guess is misled by a `#` inside an IRI.
        client.setMethod(POST)
        client.setOnlyConneg(True)
        client.setReturnFormat(TURTLE if gives_triples else JSON)
        client.setTimeout(TIMEOUT_SECONDS)
        if self._login.token:
            client.addCustomHttpHeader("Authorization", f"Bearer {self._login.token}")
        elif self._scheme:
            client.setHTTPAuth(self._scheme)
            client.setCredentials(self._login.user, self._login.password, self._realm)
        try:
            with client.query().response as reply:
                body, headers = reply.read(), reply.headers
        except (SPARQLWrapperException, OSError, HTTPException, ValueError) as error:
            if self._learn_scheme(error):
                return self._ask(text)
            raise self._failure(error) from None
        if (
            headers.get("X-SQL-State") == "S1TAT"
        ):  # Virtuoso's word for "out of time; here is a part".
            raise ServiceError(f"{self._shown} ran out of time and sent only a part. {_NARROW}")
        self._hit_limit = "X-SPARQL-MaxRows" in headers
        try:
            if gives_triples:
                return triple_rows(parse(body, RdfFormat.TURTLE))
            return collect(parse_query_results(body, QueryResultsFormat.JSON))
        except SyntaxError as error:
            raise ServiceError(
                f"{self._shown} sent no complete SPARQL result ({error.msg}). "
                "Check that it is a query endpoint."
            ) from None

    def _learn_scheme(self, error: Exception) -> bool:
        cause = error.__context__
        if (
            self._scheme
            or not self._login.user
            or not isinstance(cause, HTTPError)
            or cause.code != 401
        ):
            return False
        challenge = cause.headers.get("WWW-Authenticate", "")
        self._scheme = DIGEST if "digest" in challenge.lower() else BASIC
        self._realm = "".join(re.findall('realm="([^"]*)"', challenge)[:1])
        return True

    def _failure(self, error: Exception) -> ServiceError:
        cause = error if isinstance(error, HTTPError) else error.__context__
        if isinstance(cause, HTTPError) and cause.code in (401, 403):
            return ServiceError(
                f"{self._shown} refused the credentials (HTTP {cause.code}). {CREDENTIALS_HELP}"
            )
        said = excerpt(str(error).encode(errors="replace"), self._login.secrets())
        return ServiceError(
            f"{self._shown} did not answer the query ({said}). Check the address and the query."
        )
