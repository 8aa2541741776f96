"""The bundled queries as forms, and an institution's workbook."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from pyoxigraph import QueryResultsFormat, RdfFormat, parse, parse_query_results
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from kaken2rdf.core.errors import UsageError
from kaken2rdf.exporting.office import PARAMETERS, QUERIES, office_workbook
from kaken2rdf.querying import words
from kaken2rdf.querying.asking import Question, credits_of
from kaken2rdf.querying.catalogue import Query, bundled
from kaken2rdf.querying.hints import Ask
from kaken2rdf.querying.results import QueryResult, collect, triple_rows
from kaken2rdf.serving.paging import Slice, page_number
from kaken2rdf.serving.protocol import checked_form, read_fields
from kaken2rdf.serving.rendering import language_of, render
from kaken2rdf.serving.sandbox import Job, QueryError, Sandbox

_DOWNLOADS = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_LINKS = {
    "title": ("output", "dataset", "project"),
    "institution": ("host", "one"),
    "partner": ("other",),
    "section": ("concept",),
    "field": ("concept",),
    "name": ("researcher", "subject"),
    "otherName": ("object",),
    "thingName": ("thing",),
}
"""A column of IRIs is shown as links on the column that names them."""


def queries(request: Request) -> Response:
    offices_first = dict.fromkeys([*QUERIES, *bundled()])
    return render(request, "queries", queries=[bundled()[name] for name in offices_first])


async def query_form(request: Request) -> Response:
    query = bundled().get(request.path_params["name"])
    if query is None:
        raise HTTPException(404)
    language, ask = language_of(request), partial(_run, request.app.state.sandbox)
    fields, text, result, problem, status = QueryParams(), query.text, None, "", 200
    try:
        fields = await read_fields(request)
        if "sparql" in fields:
            question = Question(Query("", fields["sparql"]), {}, None)
        else:
            question = Question(query, _given(query.parameters, fields), language)
        text = question.text
        if download := next((name for name in _DOWNLOADS if name in fields), None):
            content = await run_in_threadpool(_serialized, question, ask, download)
            return _attachment(content, f"{query.name}.{download}")
        if fields.keys() & {"run", "page"}:
            result = await run_in_threadpool(question.answer, ask)
    except UsageError as error:
        problem, status = str(error), 400
    except QueryError as error:
        problem, status = error.message, error.status
    table = (
        await run_in_threadpool(_table, query, result, fields, language)
        if result is not None
        else None
    )
    notes = words.plain_notes(query.notes[language], language)
    shown = {"fields": fields, "text": text, "table": table, "problem": problem, "notes": notes}
    return await run_in_threadpool(partial(render, request, "query", status, query=query, **shown))


def _table(query: Query, result: QueryResult, fields: QueryParams, language: str) -> dict[str, Any]:
    columns = result.variables
    is_ours = all(name in words.HEADERS for name in columns)
    links = {
        name: link
        for name in columns
        if is_ours and (link := next((c for c in _LINKS.get(name, ()) if c in columns), None))
    }
    page = Slice.of(result._terms, page_number(fields.get("page")))
    rows = list(QueryResult(columns, page.items))
    return {
        "rows": Slice(rows, page.total, page.page),
        "links": links,
        "headers": {
            name: words.header(name, language, query.name) if is_ours else name
            for name in columns
            if name not in links.values()
        },
        "numeric": {name for row in rows for name, x in row.items() if isinstance(x, int | float)},
        "shown": partial(words.shown, language=language) if is_ours else lambda _, text: text,
        "hints": result.hints,
    }


def workbook(request: Request) -> Response:
    params, ask = _given(PARAMETERS, request.query_params), partial(_run, request.app.state.sandbox)
    try:
        return _attachment(office_workbook(ask, params, language_of(request))[0], "kaken.xlsx")
    except UsageError as error:
        return render(request, "missing", 400, problem=str(error))
    except QueryError as error:
        return render(request, "missing", error.status, problem=error.message)


def _serialized(question: Question, ask: Ask, format: str) -> bytes:
    return question.answer(ask, credits_of(ask) if format == "xlsx" else None).serialize(format)


def _attachment(content: bytes, name: str) -> Response:
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type=_DOWNLOADS[name.rpartition(".")[2]], headers=disposition)


def _given(names: Iterable[str], fields: QueryParams) -> dict[str, list[str]]:
    given = {name: [v for v in fields.getlist(name) if v.strip()] for name in names}
    return {name: values for name, values in given.items() if values and name != "lang"}


def _run(sandbox: Sandbox, text: str) -> QueryResult:
    checked_form(text)
    # Of the formats that keep terms whole, TSV fits the most rows into the size limit.
    rows = QueryResultsFormat.TSV
    media_type, content = sandbox.run(Job(text, rows.media_type, "application/n-triples"))
    if media_type == rows.media_type:
        return collect(parse_query_results(content, rows))
    return triple_rows(parse(content, RdfFormat.N_TRIPLES))
