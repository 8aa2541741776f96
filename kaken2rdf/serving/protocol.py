"""The SPARQL 1.1 Protocol, read-only."""

from __future__ import annotations

from urllib.parse import parse_qsl

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.querying.dataset import Dataset
from kaken2rdf.querying.sparql_text import beyond_limits, form
from kaken2rdf.serving.linked_data import service_description
from kaken2rdf.serving.negotiation import GRAPH_TYPES, RESULT_TYPES, negotiate
from kaken2rdf.serving.sandbox import Job, QueryError, Sandbox

MAX_QUERY_BYTES = 1 << 20
_READ_ONLY = Message("This endpoint is read-only. Updates are refused.")


async def read_body(request: Request, most: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            message = Message("The request is over the size limit of {} MB.", most >> 20)
            raise QueryError(413, message)
    return bytes(body)


async def read_fields(request: Request) -> QueryParams:
    """Return the parameters of the address and of a form. A bare query is the field `query`."""
    fields = request.query_params.multi_items()
    if request.method != "POST":
        return QueryParams(fields)
    body = await read_body(request, MAX_QUERY_BYTES)
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    text = body.decode(errors="replace")
    if media_type == "application/x-www-form-urlencoded":
        return QueryParams(fields + parse_qsl(text, keep_blank_values=True))
    if media_type == "application/sparql-query":
        return QueryParams([*fields, ("query", text)])
    if media_type == "application/sparql-update":
        raise QueryError(403, _READ_ONLY)
    message = Message("Send application/x-www-form-urlencoded or application/sparql-query.")
    raise QueryError(415, message)


def checked_form(query: str) -> str:
    if excess := beyond_limits(query):
        raise QueryError(400, Message("Refused: {}.", excess[1]))
    try:
        return form(query)[0]
    except UsageError as error:
        raise QueryError(400, error.args[0]) from None


async def sparql(request: Request) -> Response:
    sandbox: Sandbox = request.app.state.sandbox
    accept = request.headers.get("accept", "")
    try:
        fields = await read_fields(request)
        if "update" in fields:
            raise QueryError(403, _READ_ONLY)
        if "query" not in fields and "text/html" in accept:
            return RedirectResponse("/queries")
        if not fields and request.method != "POST":
            return service_description(request)
        if len(fields.getlist("query")) != 1:
            raise QueryError(400, Message("Give exactly one `query` parameter."))
        gives_triples = checked_form(fields["query"]) in ("CONSTRUCT", "DESCRIBE")
        offered = GRAPH_TYPES if gives_triples else RESULT_TYPES
        if not (chosen := negotiate(accept, offered)):
            raise QueryError(406, Message("This answer comes as {}.", ", ".join(offered)))
        # A form leaves an unused field empty.
        default = tuple(filter(None, fields.getlist("default-graph-uri")))
        named = tuple(filter(None, fields.getlist("named-graph-uri")))
        job = Job(fields["query"], chosen, chosen, Dataset(default, named))
        media_type, content = await run_in_threadpool(sandbox.run, job)
    except QueryError as error:
        return PlainTextResponse(error.message + "\n", error.status)
    return Response(content, media_type=media_type, headers={"Vary": "Accept"})
