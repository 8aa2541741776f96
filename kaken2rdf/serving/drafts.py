"""The page on which a pasted draft finds review sections, projects and people.

A draft is confidential. It comes only in the body of a POST, and no link or file repeats it.
"""

from __future__ import annotations

from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.requests import Request
from starlette.responses import Response

from kaken2rdf.core.errors import UsageError, error_message
from kaken2rdf.querying.answer import Answer
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.drafts import LONGEST_DRAFT
from kaken2rdf.querying.questions import question
from kaken2rdf.serving.downloads import filled_in
from kaken2rdf.serving.previews import Previews
from kaken2rdf.serving.protocol import read_fields
from kaken2rdf.serving.rendering import language_of, render
from kaken2rdf.serving.sandbox import QueryError

_CONDITIONS = ("institution", "from", "to", "category")
_SHOWN_PEOPLE = 10


async def draft(request: Request) -> Response:
    try:
        fields = await read_fields(request)
    except QueryError as error:
        problem = error.message.translated(language_of(request))
        return _page(request, QueryParams(), error.status, problem=problem)
    return await run_in_threadpool(draft_page, request, fields)


def draft_in(request: Request, fields: QueryParams) -> str:
    """Return the posted draft. One in the address is ignored, so that no page relies on that."""
    return "" if "text" in request.query_params else fields.get("text", "").strip()


def draft_page(request: Request, fields: QueryParams) -> Response:
    if not (text := draft_in(request, fields)):
        return _page(request, fields)
    try:
        return _page(request, fields, **_suggestions(request, text, fields))
    except UsageError as error:
        return _page(request, fields, 400, problem=error_message(error, language_of(request)))


def _suggestions(request: Request, text: str, fields: QueryParams) -> dict[str, Any]:
    engines, language = request.app.state.engines, language_of(request)

    def answer(name: str, conditions: dict[str, list[str]]) -> Answer:
        asked = BoundQuestion(question(name), {"text": text, **conditions}, language)
        answered: Answer = engines.answer(asked)
        return answered

    # Sections are learnt from every project: one institution's would be far too few.
    sections, conditions = answer("suggest-sections", {}), filled_in(_CONDITIONS, fields)
    projects, experts = answer("similar-projects", conditions), answer("experts", conditions)
    previews, people = Previews(engines.tables.db, language), list(experts)[:_SHOWN_PEOPLE]
    return {
        "sections": sections,
        "examples": {row["code"]: previews.listed(str(row["examples"])) for row in sections},
        "projects": projects,
        "people": previews.explained(people, with_reasons=True),
        "people_hints": experts.hints,
        "previews": previews,
    }


def _page(request: Request, fields: QueryParams, status: int = 200, **values: Any) -> Response:
    text = draft_in(request, fields)
    values = {"problem": "", "sections": None, "is_cut": len(text) > LONGEST_DRAFT} | values
    response = render(
        request, "draft", status, fields=fields, text=text, longest=LONGEST_DRAFT, **values
    )
    response.headers["Cache-Control"] = "no-store"  # A browser's cache is a file too.
    return response
