"""The bundled questions as forms."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from pyoxigraph import QueryResultsFormat, RdfFormat, parse, parse_query_results
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from kaken2rdf.core.errors import UsageError
from kaken2rdf.querying.about import About
from kaken2rdf.querying.asking import Asked
from kaken2rdf.querying.questions import Question, bundled
from kaken2rdf.querying.results import QueryResult, collect, triple_rows
from kaken2rdf.querying.sparql_engine import SparqlEngine
from kaken2rdf.serving.downloads import attachment, given
from kaken2rdf.serving.paging import Slice, page_number
from kaken2rdf.serving.protocol import checked_form, read_fields
from kaken2rdf.serving.rendering import language_of, render
from kaken2rdf.serving.sandbox import Job, QueryError, Sandbox

_DOWNLOADS = ("csv", "xlsx")


def queries(request: Request) -> Response:
    return render(request, "queries", questions=bundled().values())


async def query_form(request: Request) -> Response:
    if (question := bundled().get(request.path_params["name"])) is None:
        raise HTTPException(404)
    try:
        fields = await read_fields(request)
    except QueryError as error:
        return _form(request, question, QueryParams(), error.status, problem=error.message)
    return await run_in_threadpool(_respond, request, question, fields)


def _respond(request: Request, question: Question, fields: QueryParams) -> Response:
    language, state = language_of(request), request.app.state
    form, text = partial(_form, request, question, fields), fields.get("sparql", "")
    download = next((name for name in _DOWNLOADS if name in fields), None)
    sparql = SparqlEngine(partial(_run, state.sandbox))
    try:
        params = {} if "sparql" in fields else given((p.name for p in question.parameters), fields)
        asked = Asked(question, params, language)
        form = partial(form, asked_for=asked.about().asked_for, switched_on=asked.given)
        text = fields.get("sparql", asked.sparql)
        if not (download or fields.keys() & {"run", "page"}):
            return form(text=text)
        if "sparql" in fields:
            result = sparql.ask(text)
            result._about = About(language, text, credits=state.engine.credits())
        else:
            result = asked.answer(state.engine if question.sql else sparql)
        if download:
            pieces = result._pieces(download)
            # A query fails before its first piece, while an error can still be sent.
            return attachment(chain([next(pieces)], pieces), f"{question.name}.{download}")
        return form(text=text, table=_table(question, result, page_number(fields.get("page"))))
    except UsageError as error:
        return form(400, text=text, problem=str(error))
    except QueryError as error:
        return form(error.status, text=text, problem=error.message)


def _form(
    request: Request, question: Question, fields: QueryParams, status: int = 200, **shown: Any
) -> Response:
    usual = {"table": None, "problem": "", "asked_for": "", "switched_on": fields}
    shown = {**usual, **shown, "text": shown.get("text") or question.query}
    return render(request, "query", status, question=question, fields=fields, **shown)


def _table(question: Question, result: QueryResult, page: int) -> dict[str, Any]:
    """An edited query that keeps to the question's columns is shown as the question is."""
    declared = {column.name: column for column in question.columns}
    is_ours = declared.keys() >= set(result.variables)
    columns = [declared[name] for name in result.variables] if is_ours else result._columns
    columns = question.laid_out if list(declared) == result.variables else columns
    links = {column.link for column in columns}
    part = Slice.of(result._terms, page)
    return {
        "rows": replace(part, items=list(replace(result, _terms=part.items))),
        "columns": [column for column in columns if column.name not in links],
        "hints": result.hints,
    }


def _run(sandbox: Sandbox, text: str) -> QueryResult:
    checked_form(text)
    # Of the formats that keep terms whole, TSV fits the most rows into the size limit.
    rows = QueryResultsFormat.TSV
    media_type, content = sandbox.run(Job(text, rows.media_type, "application/n-triples"))
    if media_type == rows.media_type:
        return collect(parse_query_results(content, rows))
    return triple_rows(parse(content, RdfFormat.N_TRIPLES))
