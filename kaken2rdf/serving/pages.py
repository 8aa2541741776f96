"""The pages: overview, search, things and query forms."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from pyoxigraph import (
    NamedNode,
    QueryResultsFormat,
    RdfFormat,
    Triple,
    parse,
    parse_query_results,
    serialize,
)
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from kaken2rdf.core.errors import UsageError
from kaken2rdf.querying.catalogue import Query, bundled
from kaken2rdf.querying.hints import hints_for
from kaken2rdf.querying.parameters import LANGUAGES
from kaken2rdf.querying.results import QueryResult, collect, triple_rows
from kaken2rdf.rdf.terms import PREFIXES
from kaken2rdf.serving import views
from kaken2rdf.serving.index import KINDS, Slice
from kaken2rdf.serving.protocol import (
    GRAPH_TYPES,
    JSON_RESULTS,
    checked_form,
    negotiate,
    read_fields,
)
from kaken2rdf.serving.sandbox import Job, QueryError, Sandbox
from kaken2rdf.serving.words import short_yen, translate
from kaken2rdf.store.things import Thing
from kaken2rdf.system.files import is_url

_DATA_FORMATS = {"ttl": "text/turtle", "jsonld": "application/ld+json"}
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(
    KINDS=KINDS,
    kind_of=views.kind_of,
    evidence=views.evidence,
    page_of=lambda iri: "/thing?" + urlencode({"iri": iri}),
)
_TEMPLATES.tests["web_address"] = is_url
_TEMPLATES.filters["grouped"] = "{:,}".format


def _language(request: Request) -> str:
    browser = "ja" if request.headers.get("accept-language", "").startswith("ja") else "en"
    wishes = (request.query_params.get("lang"), request.cookies.get("lang"), browser)
    return next(wish for wish in wishes if wish in LANGUAGES)


def _number(text: str | None) -> int:
    return max(int(text), 1) if text and text.isdecimal() and len(text) < 9 else 1


def render(request: Request, template: str, status: int = 200, **values: Any) -> Response:
    language, state = _language(request), request.app.state
    content = _TEMPLATES.get_template(f"{template}.html").render(
        lang=language,
        t=partial(translate, language=language),
        yen=partial(short_yen, language=language),
        node=partial(Thing, state.graph),
        here=lambda **changes: "?" + urlencode({**request.query_params, **changes}),
        dataset=state.dataset,
        q=request.query_params.get("q", ""),
        **values,
    )
    response = HTMLResponse(content, status, headers={"Vary": "Accept, Accept-Language, Cookie"})
    if request.query_params.get("lang") == language:
        response.set_cookie("lang", language, max_age=365 * 86400, httponly=True)
    return response


def not_found(request: Request, _error: Exception) -> Response:
    return render(request, "missing", 404)


def overview(request: Request) -> Response:
    return render(request, "overview", index=request.app.state.index)


def search(request: Request) -> Response:
    fields = request.query_params
    kind = fields.get("kind", "")
    found, hits = request.app.state.index.search(
        fields.get("q", "")[:300], kind, _number(fields.get("page")), counted="counted" in fields
    )
    return render(request, "search", found=found, hits=hits, kind=kind)


def thing(request: Request) -> Response:
    state, fields = request.app.state, request.query_params
    found = Thing(state.graph, fields.get("iri", ""))
    if not found.said:
        raise HTTPException(404)
    if (successor := found.value("dcterms:isReplacedBy")) and not found.values("a"):
        # Not permanent: a review may part the two again.
        return RedirectResponse("/thing?" + urlencode({**fields, "iri": successor}), 302)
    accepted = negotiate(request.headers.get("accept", ""), ("text/html", *GRAPH_TYPES))
    media_type = _DATA_FORMATS.get(fields.get("format", ""), accepted)
    if media_type in GRAPH_TYPES:
        triples = [
            Triple(NamedNode(found.iri), NamedNode(predicate), value)
            for predicate, values in sorted(found.said.items())
            for value in values
        ]
        content = serialize(
            triples, format=RdfFormat.from_media_type(media_type), prefixes=PREFIXES
        )
        return Response(content, media_type=media_type, headers={"Vary": "Accept"})
    kind = views.kind_of(found)
    pages = {name: _number(value) for name, value in fields.items()}
    return render(
        request,
        kind.lower() or "other",
        thing=found,
        **views.VIEWS[kind](found, state.index, pages, _language(request)),
    )


def queries(request: Request) -> Response:
    return render(request, "queries", queries=bundled().values())


async def query_form(request: Request) -> Response:
    query = bundled().get(request.path_params["name"])
    if query is None:
        raise HTTPException(404)
    fields, text, result, problem, status = QueryParams(), query.text, None, "", 200
    try:
        fields = await read_fields(request)
        text = fields["sparql"] if "sparql" in fields else _bound(query, fields, _language(request))
        if fields.keys() & {"run", "csv", "page"}:
            result = await run_in_threadpool(_run, request.app.state.sandbox, text)
            if not len(result) and "sparql" not in fields:
                ask = partial(_run, request.app.state.sandbox)
                given, language = _given(query, fields), _language(request)
                result.hints = await run_in_threadpool(
                    hints_for, query, given, result, ask, language
                )
    except UsageError as error:
        problem, status = str(error), 400
    except QueryError as error:
        problem, status = error.message, error.status
    if result is not None and "csv" in fields:
        disposition = {"Content-Disposition": f'attachment; filename="{query.name}.csv"'}
        return Response(
            await run_in_threadpool(result.serialize, "csv"),
            media_type="text/csv",
            headers=disposition,
        )
    rows = (
        None
        if result is None
        else Slice.of(await run_in_threadpool(list, result), _number(fields.get("page")))
    )
    columns = result.variables if result is not None else []
    return render(
        request,
        "query",
        status,
        query=query,
        fields=fields,
        text=text,
        rows=rows,
        columns=columns,
        problem=problem,
        hints=result.hints if result is not None else [],
    )


def _given(query: Query, fields: QueryParams) -> dict[str, list[str]]:
    given = {name: [v for v in fields.getlist(name) if v.strip()] for name in query.parameters}
    return {name: values for name, values in given.items() if values and name != "lang"}


def _bound(query: Query, fields: QueryParams, language: str) -> str:
    return query.bound(
        _given(query, fields) | ({"lang": [language]} if "lang" in query.parameters else {})
    )


def _run(sandbox: Sandbox, text: str) -> QueryResult:
    checked_form(text)
    media_type, content = sandbox.run(Job(text, JSON_RESULTS, "application/n-triples"))
    if media_type == JSON_RESULTS:
        return collect(parse_query_results(content, QueryResultsFormat.JSON))
    return triple_rows(parse(content, RdfFormat.N_TRIPLES))
