"""The bundled questions as forms, and a visitor's own SPARQL.

All that decides an answer is in the address, so that a page, its next page and its files agree.
"""

from __future__ import annotations

import base64
import zlib
from dataclasses import replace
from functools import partial
from typing import Any

from pyoxigraph import QueryResultsFormat, RdfFormat, parse, parse_query_results
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from kaken2rdf.core.errors import InputError, UsageError, error_message
from kaken2rdf.core.translation import Message, in_language
from kaken2rdf.pages.paging import Slice, SortLink, address, page_number
from kaken2rdf.querying.about import About
from kaken2rdf.querying.answer import Answer, collect, triple_rows
from kaken2rdf.querying.answering import answer_question
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.coverage import coverage_of
from kaken2rdf.querying.parameters import DRAFT
from kaken2rdf.querying.questions import Question
from kaken2rdf.querying.sparql_engine import SparqlEngine
from kaken2rdf.querying.vocabulary import misspelt_terms
from kaken2rdf.serving.downloads import download_format, download_response, filled_in
from kaken2rdf.serving.drafts import draft_in, draft_page
from kaken2rdf.serving.loaded_notes import loaded_notes
from kaken2rdf.serving.previews import Previews
from kaken2rdf.serving.protocol import MAX_QUERY_BYTES, checked_form, read_fields
from kaken2rdf.serving.rendering import language_of, render, with_scripts
from kaken2rdf.serving.review import rules_in
from kaken2rdf.serving.sandbox import Job, QueryError, Sandbox
from kaken2rdf.serving.starters import STARTERS

OWN = "own"
_NO_ROWS = Message(
    "No rows. Check each term against the ontology, capitals included: `k:Project`. Most names "
    'need their language, as in `"大阪大学"@ja`. Years are numbers, and award numbers are text.'
)


def queries(request: Request) -> Response:
    questions = request.app.state.engines.questions.values()
    return render(request, "queries", questions=questions, starters=STARTERS)


async def query_form(request: Request) -> Response:
    name = request.path_params["name"]
    if (question := request.app.state.engines.questions.get(name)) is None and name != OWN:
        raise HTTPException(404)
    try:
        fields = await read_fields(request)
    except QueryError as error:
        return _Form(request, question, QueryParams()).page(error.status, problem=error.message)
    if question and question.learns_from and draft_in(request, fields):
        return await run_in_threadpool(draft_page, request, fields)  # Its links repeat no draft.
    return await run_in_threadpool(_Form(request, question, fields).respond)


def _packed(text: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(text.encode(errors="replace"), 9)).decode()


def _unpacked(packed: str) -> str:
    try:
        reader = zlib.decompressobj()
        text = reader.decompress(base64.urlsafe_b64decode(packed), MAX_QUERY_BYTES)
        if reader.eof:
            return text.decode()
    except (ValueError, zlib.error):
        pass
    raise UsageError(Message("The query in this address is cut off or damaged."))


def _excerpt(text: str, place: tuple[int, int]) -> tuple[str, str, str]:
    """Return the text before, at and after a mistake, given its line and its column."""
    line, index = text.split("\n")[place[0] - 1].rstrip(), place[1] - 1
    return line[max(index - 80, 0) : index], line[index : index + 1], line[index + 1 : index + 80]


class _Form:
    def __init__(self, request: Request, question: Question | None, fields: QueryParams) -> None:
        self._request, self._question, self._fields = request, question, fields
        self._language, self._state = language_of(request), request.app.state
        parameters = question.parameters if question else ()
        self._params = filled_in([p.name for p in parameters if p.kind != DRAFT], fields)
        self._edited = fields.get("sparql")
        starter = STARTERS.get(fields.get("start", ""), STARTERS["projects"])
        self._values: dict[str, Any] = {"text": question.query if question else starter[1]}

    def respond(self) -> Response:
        try:
            return self._respond()
        except (InputError, UsageError) as error:
            return self.page(400, problem=error_message(error, self._language))
        except QueryError as error:
            return self.page(error.status, problem=error.message, place=error.place)

    def _respond(self) -> Response:
        fields, download = self._fields, download_format(self._fields)
        if self._edited is None and "edited" in fields:
            self._edited = _unpacked(fields["edited"])
        if self._edited is not None and "keep" in fields and not download:
            return RedirectResponse(self._address(sort=None) + "#results", 303)
        asked = None
        if self._question and self._edited is None:
            asked = BoundQuestion(self._question, self._params, self._language)
            asked.source = self._state.source
            about = About(self._language, "", self._question, asked.given)
            self._values |= {"text": asked.sparql, "asked_for": about.asked_for}
        if not (download or fields.keys() & {"run", "page"}):
            return self.page()
        result, sort = self._answer(asked), fields.get("sort", "")
        if (name := sort.removeprefix("-")) in result.variables:
            result = result.sorted_by(name, descending=name != sort)
        if download:
            file_name = self._question.name if self._question else "answer"
            return download_response(result, file_name, download)
        return self.page(table=self._table(result))

    def _answer(self, asked: BoundQuestion | None) -> Answer:
        sparql = SparqlEngine(partial(_run, self._state.sandbox))
        if asked:
            return answer_question(asked, self._state.engine if asked.question.sql else sparql)
        text = self._values["text"] if self._edited is None else self._edited
        result = sparql.ask(text)
        result.about = About(self._language, text, credits=self._state.engine.credits())
        result.hints = [hint.translated(self._language) for hint in misspelt_terms(text)]
        if self._question:  # What the question could not check, its edited query cannot either.
            original = BoundQuestion(self._question, self._params, self._language)
            original.source = self._state.source
            coverage = coverage_of(original, self._state.engine)
            result.about = replace(result.about, coverage=coverage)
            result.hints += [coverage.summary, *coverage.gaps] if coverage.gaps else []
        return result

    def _address_fields(self) -> dict[str, Any]:
        edited = None if self._edited is None else _packed(self._edited)
        chosen = {name: self._fields.get(name) or None for name in ("start", "sort")}
        return {**self._params, "edited": edited, **chosen}

    def _address(self, **more: object) -> str:
        return address(self._request.url.path, self._address_fields(), run="", **more)

    def page(self, status: int = 200, *, problem: str = "", **more: Any) -> Response:
        values = {"table": None, "asked_for": "", "place": None} | self._values | more
        if self._edited is not None:
            values["text"] = self._edited
        response = render(
            self._request,
            "query",
            status,
            question=self._question,
            fields=self._fields,
            is_edited=self._edited is not None,
            problem=in_language(problem, self._language),
            address_with=self._address,
            address_fields=self._address_fields(),
            starters=STARTERS,
            rules=partial(rules_in, self._state.engine),
            excerpt=_excerpt,
            **values,
        )
        return with_scripts(response)

    def _table(self, result: Answer) -> dict[str, Any]:
        """Lay out an answer. An edited query that keeps the question's columns is shown like it."""
        declared = self._question.laid_out if self._question else ()
        known = [column for column in declared if column.name in result.variables]
        columns = known if len(known) == len(result.variables) else result.columns
        links = {column.link for column in columns}
        visible = [column for column in columns if column.name not in links]
        part = Slice.of(result.rows, page_number(self._fields.get("page")))
        topics = self._params.get("topic", ()) if self._edited is None else ()
        shown = replace(result, rows=part.items)
        sort = self._fields.get("sort", "")
        return {
            "rows": replace(part, items=list(shown)),
            "columns": [(c, SortLink.of(c.name, sort, largest_first=c.adds_up)) for c in visible],
            "evidence": shown.worded_evidence(shown.values()),
            "hints": result.hints or ([] if len(result) else [_NO_ROWS.translated(self._language)]),
            "loaded": self._loaded_notes(),
            "previews": Previews(self._state.engine.db, self._language, topics),
        }

    def _loaded_notes(self) -> list[str]:
        names = self._params.get("institution", ())
        return loaded_notes(self._state.engine, names, self._language)


def _run(sandbox: Sandbox, text: str) -> Answer:
    checked_form(text)
    # Of the formats that keep terms whole, TSV fits the most rows into the size limit.
    rows = QueryResultsFormat.TSV
    media_type, content = sandbox.run(Job(text, rows.media_type, "application/n-triples"))
    if media_type == rows.media_type:
        return collect(parse_query_results(content, rows))
    return triple_rows(parse(content, RdfFormat.N_TRIPLES))
