"""Gathers what the page of a project, researcher, institution or output shows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from starlette.datastructures import QueryParams

from kaken2rdf.graph.things import Thing
from kaken2rdf.pages.details import in_order, newest_first, statements_of
from kaken2rdf.pages.paging import Slice, page_number
from kaken2rdf.querying.answer import collect
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import Record
from kaken2rdf.serving import dashboard, lists
from kaken2rdf.serving.answers import Answers
from kaken2rdf.serving.search import KINDS
from kaken2rdf.serving.selection import Selection

_PICTURED = 12
_SUBJECT_SCHEMES = ("k:category-scheme", "k:field-scheme", "k:review-section-scheme")
_SIMILAR_PROJECTS = 5


@dataclass(frozen=True)
class Visit:
    answers: Answers
    fields: QueryParams
    language: str
    staff: dashboard.Staff

    def slice(self, items: list[Any], key: str = "page") -> Slice:
        return Slice.of(items, page_number(self.fields.get(key)))


def kind_of(thing: Thing) -> str:
    if any(thing.has("skos:inScheme", scheme) for scheme in _SUBJECT_SCHEMES):
        return "Subject"
    return next((kind for kind in KINDS if thing.has("a", f"k:{kind}")), "")


def project(thing: Thing, visit: Visit) -> dict[str, Any]:
    outputs = newest_first(thing.referrers("schema:funding"), "k:year")
    reported = {output.iri for output in thing.referrers("k:reportedFor")}
    others = [output for output in outputs if output.iri not in reported]
    doubts = _doubts(thing, visit.language) if others else {}
    return {
        "members": visit.slice(in_order(thing.things("k:participation")), "members"),
        "reported": visit.slice([o for o in outputs if o.iri in reported]),
        "unreported": visit.slice([o for o in others if o.iri in doubts], "more"),
        "doubts": doubts,
        "others": visit.slice([o for o in others if o.iri not in doubts], "others"),
        "similar": visit.answers.similar_to(thing.iri, _SIMILAR_PROJECTS),
        "similar_to": thing.value("k:recordId") or thing.value("k:awardNumber"),
        "timeline": _timeline(thing, outputs),
        "children": visit.slice(thing.referrers("k:parentProject"), "children"),
    }


def _doubts(thing: Thing, language: str) -> dict[str, str]:
    """Return the doubt about each unreported output, from the query, so that the two agree."""
    given = {"project": thing.value("k:recordId") or thing.value("k:csvNumber")}
    sparql = BoundQuestion(question("unreported-outputs"), given, language).sparql
    return {str(row["output"]): str(row["doubt"]) for row in collect(thing.graph.run(sparql))}


def _timeline(thing: Thing, outputs: list[Thing]) -> list[dict[str, Any]]:
    first, last = thing.number("k:startFiscalYear"), thing.number("k:endFiscalYear")
    funded = set(range(first, (last or first) + 1)) if first else set()
    yearly = thing.things("k:yearlyAmount")
    amounts = {amount.number("k:fiscalYear"): amount.number("k:amountTotal") for amount in yearly}
    filed = thing.things("k:report")
    reports = [(report.number("k:fiscalYear"), report.thing("k:reportType")) for report in filed]
    published = [output.look_up_number("k:year") for output in outputs]
    years = {*funded, *amounts, *published, *(year for year, _ in reports)}
    return [
        {
            "year": year,
            "funded": year in funded,
            "yen": amounts.get(year),
            "reports": [kind for when, kind in reports if when == year and kind],
            "outputs": published.count(year),
        }
        for year in sorted(filter(None, years))
    ]


def _network(partners: list[Record]) -> Iterator[Record]:
    """Yield the collaborators, placed on an ellipse around the researcher in the page's SVG."""
    for index, partner in enumerate(partners):
        angle = 2 * math.pi * index / len(partners)
        x, y = round(260 + 175 * math.cos(angle)), round(150 + 112 * math.sin(angle))
        label_y, stroke = y + 24 if y >= 150 else y - 14, min(1.5 * partner["projects"], 9)
        yield partner | {"x": x, "y": y, "label_y": label_y, "stroke": stroke}


def researcher(thing: Thing, visit: Visit) -> dict[str, Any]:
    posts = thing.things("k:affiliation")
    posts.sort(key=lambda post: post.number("k:sinceFiscalYear") or 0, reverse=True)
    posts.sort(key=lambda post: post.value("k:current") != "true")
    partners = visit.answers.collaborators(thing.iri)
    chosen = Selection({"researcher": thing.iri}, with_uncounted=True)
    works = thing.referrers("schema:author") + thing.referrers("k:probableAuthor")
    outputs = list({work.iri: work for work in works}.values())
    return {
        "posts": visit.slice(posts, "posts"),
        "picture": list(_network(partners[:_PICTURED])),
        "partners": len(partners),
        "chosen": chosen,
        "projects": lists.listing(visit.answers, chosen, visit.fields, "more"),
        "roles": visit.answers.roles(thing.iri),
        "project_posts": [] if posts else _project_posts(thing, visit.language),
        "outputs": visit.slice(newest_first(outputs, "k:year")),
        "has_reports": thing.has("k:source", "k:source-kaken-researcher")
        or any(p.has("k:source", "k:source-kaken-grant") for p in thing.referrers("k:member")),
    }


def _project_posts(person: Thing, language: str) -> list[dict[str, Any]]:
    if not (number := person.value("k:eradNumber")):
        return []
    text = BoundQuestion(question("researcher-career"), {"researcher": number}, language).sparql
    return list(collect(person.graph.run(text)))[::-1]


def institution(thing: Thing, visit: Visit) -> dict[str, Any]:
    return dashboard.institution(visit.answers, thing.iri, visit.fields, visit.staff)


def subject(thing: Thing, visit: Visit) -> dict[str, Any]:
    """Gather the page of a category, a review section or a field."""
    kind = "category" if thing.has("skos:inScheme", "k:category-scheme") else "section"
    chosen = Selection.of(visit.fields).changed(**{kind: thing.text("skos:prefLabel", "ja")})
    return lists.projects(visit.answers, chosen, visit.fields) | {"own_filter": kind}


def output(thing: Thing, visit: Visit) -> dict[str, Any]:
    authors = in_order(thing.things("k:authorship"))
    return {
        "authors": visit.slice(authors),
        "variants": [node for node in thing.referrers("k:subject") if node.has("a", "k:Variant")],
    }


def other(thing: Thing, visit: Visit) -> dict[str, Any]:
    return {"statements": visit.slice(statements_of(thing))}


VIEWS = {
    "Project": project,
    "Researcher": researcher,
    "Institution": institution,
    "Output": output,
    "Subject": subject,
    "": other,
}
