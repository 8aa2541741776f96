"""What a list of projects shows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from starlette.datastructures import QueryParams

from kaken2rdf.pages.paging import Slice, SortLink, page_number
from kaken2rdf.querying.table_engine import Record
from kaken2rdf.serving.answers import Answers
from kaken2rdf.serving.loaded_notes import loaded_notes
from kaken2rdf.serving.selection import Selection

SHOWN = 10
"""How many rows a ranking shows before the rest is cut off or folded away."""


def listing(answers: Answers, chosen: Selection, fields: QueryParams, key: str = "page") -> Slice:
    return answers.projects(chosen, fields.get("sort", ""), page_number(fields.get(key)))


def projects(answers: Answers, chosen: Selection, fields: QueryParams) -> dict[str, Any]:
    person = str(chosen.filters.get("researcher", ""))
    hosts = [
        str(chosen.filters[name]) for name in ("institution", "host") if name in chosen.filters
    ]
    return {
        "chosen": chosen,
        "loaded_notes": loaded_notes(answers.engine, hosts, answers.language),
        "is_unloaded": answers.is_outside_loaded_years(chosen),
        "inside_longer_words": answers.inside_longer_words(chosen),
        "roles": answers.roles(person) if person else {},
        "adoptions": answers.adoptions(chosen),
        "leaders": answers.leading_institutions(chosen, "projects", SHOWN),
        "of_the_year": answers.of_the_year(chosen),
        "categories": answers.adoptions(chosen.changed(category="")).by_category,
        "previews": answers.previews(chosen),
        "experts": answers.experts(chosen, SHOWN),
        "projects": listing(answers, chosen, fields),
    }


def sort_link(column: str, fields: QueryParams) -> SortLink:
    """Return a heading's link. By default the newest project comes first, except for a topic."""
    current = fields.get("sort") or ("" if fields.get("topic") else "-year")
    return SortLink.of(column, current, largest_first=column in ("year", "yen"))


def folded_rows(count: int) -> int:
    return max(count - SHOWN, 0)


def has_amounts(rows: Sequence[Record]) -> bool:
    return any(row.get("yen") for row in rows)


def bar_widths(rows: Sequence[Record], measure: str) -> list[float]:
    """Return each row's measure as a percentage of the largest."""
    sizes = [max(row[measure] or 0, 0) for row in rows]
    largest = max(sizes, default=0) or 1
    return [round(100 * size / largest, 1) for size in sizes]
