"""What a list of projects shows."""

from __future__ import annotations

from typing import Any

from starlette.datastructures import QueryParams

from kaken2rdf.serving.answers import Answers
from kaken2rdf.serving.paging import Slice, page_number
from kaken2rdf.serving.selection import Selection

_SHOWN = 10


def listing(answers: Answers, chosen: Selection, fields: QueryParams, key: str = "page") -> Slice:
    return answers.projects(chosen, fields.get("sort", ""), page_number(fields.get(key)))


def projects(answers: Answers, chosen: Selection, fields: QueryParams) -> dict[str, Any]:
    person = str(chosen.filters.get("researcher", ""))
    return {
        "chosen": chosen,
        "roles": answers.roles(person) if person else {},
        "adoptions": answers.adoptions(chosen),
        "of_the_year": answers.of_the_year(chosen),
        "categories": answers.adoptions(chosen.changed(category="")).by_category,
        "previews": answers.previews(chosen),
        "experts": answers.experts(chosen, _SHOWN),
        "projects": listing(answers, chosen, fields),
    }
