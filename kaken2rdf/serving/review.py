"""The page on which merges and guesses are decided. The choices stay in the visitor's browser."""

from __future__ import annotations

import json
from dataclasses import replace
from functools import partial

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from kaken2rdf.core.errors import InputError, error_message
from kaken2rdf.core.translation import Message
from kaken2rdf.graph.things import Thing
from kaken2rdf.mapping import decisions
from kaken2rdf.mapping.context import RecordError
from kaken2rdf.pages.paging import Slice, page_number
from kaken2rdf.querying.answering import answer_question
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import TableEngine
from kaken2rdf.reading.documents import read_content
from kaken2rdf.reading.records import Format, Record, SheetLayout, SideFileError, UnknownFormatError
from kaken2rdf.serving.downloads import filled_in
from kaken2rdf.serving.pairs import pair_of
from kaken2rdf.serving.previews import Previews
from kaken2rdf.serving.protocol import read_body
from kaken2rdf.serving.rendering import language_of, render, with_scripts
from kaken2rdf.serving.sandbox import QueryError

_PAGE_SIZE, _LARGEST_FILE = 20, 32 << 20
_FOR_PEOPLE = ("name", "otherName", "rule")
_READ_COLUMNS = (*decisions.COLUMNS, *map(str.lower, _FOR_PEOPLE))
_columns_of = partial(decisions.columns_of, wanted=_READ_COLUMNS)
_LAYOUT = SheetLayout(decisions.is_review, _columns_of, decisions.is_decided)
# A wrong merge hides a work, so those on little evidence come first, and routine guesses last.
_DOUBTFUL_FIRST = """CASE
    WHEN rule IN ('same-work', 'found-doi') AND evidence IN (
        SELECT sentence FROM evidence_fields WHERE field = 'k:agreesIn' GROUP BY sentence
        HAVING count(*) <= 3 OR bool_or(value = 'most of the title')) THEN 0
    WHEN ends_with(property, '#possibleDuplicate') OR contains(property, '#doubted') THEN 1
    WHEN rule IN ('same-work', 'found-doi') THEN 2
    WHEN ends_with(property, '#mergedEntry') THEN 3
    WHEN rule = 'author-initial' THEN 4 ELSE 5 END"""


def rules_in(engine: TableEngine, asked: BoundQuestion | None = None) -> dict[str, int]:
    """Return each rule's number of rows, with the most doubtful rule first."""
    rows = engine.lazily(asked or BoundQuestion(question("review"), {}, None))
    grouping = f"GROUP BY rule ORDER BY min({_DOUBTFUL_FIRST}), rule"
    return {row["rule"]: row["n"] for row in rows.records("rule, count(*) AS n", grouping)}


def review(request: Request) -> Response:
    state, fields, language = request.app.state, request.query_params, language_of(request)
    params = filled_in(("institution", "rule"), fields)
    asked = BoundQuestion(question("review"), params, language)
    rows = replace(state.engine.lazily(asked), first=_DOUBTFUL_FIRST)
    part = Slice.of(rows, page_number(fields.get("page")), _PAGE_SIZE)
    names = [column.name for column in asked.question.columns]
    links = [dict(zip(names, row, strict=True)) for row in part.items]
    evidence = state.engine.evidence([link["evidence"] or "" for link in links])
    cases = []
    for link in links:
        one, other = Thing(state.graph, link["subject"]), Thing(state.graph, link["object"])
        kind = link["property"].rpartition("#")[2]
        pair = pair_of(one, other, kind, evidence[link["evidence"] or ""], language)
        cases.append((link, one, other, pair))
    iris = (link[end] for link in links for end in ("subject", "object"))
    of_any_rule = BoundQuestion(asked.question, filled_in(["institution"], fields), language)
    response = render(
        request,
        "review",
        rows=part,
        cases=cases,
        people=Previews(state.engine.db, language).people(iris),
        rules=rules_in(state.engine, of_any_rule),
        hints=[] if links else answer_question(asked, state.engine).hints,
    )
    return with_scripts(response)


async def earlier_decisions(request: Request) -> Response:
    """Read an uploaded file as `convert` would, and return its decisions."""
    name, language = request.query_params.get("name", "")[:200], language_of(request)
    try:
        content = await read_body(request, _LARGEST_FILE)
        return JSONResponse({"decisions": await run_in_threadpool(decisions_in, name, content)})
    except QueryError as error:
        return JSONResponse({"problem": error.message.translated(language)}, error.status)
    except InputError as error:
        return JSONResponse({"problem": error_message(error, language)}, 400)


def decisions_in(name: str, content: bytes) -> list[dict[str, str]]:
    """Return the decided rows of a file, as the page keeps them."""
    choices, remedy = [], Message("Open a file that this page or the query review gave.")
    for event in read_content(name, content, [Format("review", "", _LAYOUT)]):
        if isinstance(event, UnknownFormatError | SideFileError):
            raise InputError(name, None, Message("it is no file of decisions"), remedy)
        if isinstance(event, InputError):
            raise event
        if isinstance(event, Record):
            row = json.loads(event.data.decode(errors="replace"))
            try:
                is_same = decisions.decision_in(row).is_same
            except RecordError as error:
                raise InputError(name, event.line, error.args[0], remedy) from None
            ends = {column: row[column].strip() for column in decisions.COLUMNS}
            ends |= {name: row.get(name.lower(), "") for name in _FOR_PEOPLE}
            choices.append(ends | {"decision": "same" if is_same else "different"})
    return choices
