"""Gathers what the page of a project, researcher, institution or output shows."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from starlette.datastructures import QueryParams

from kaken2rdf.graph.things import Thing
from kaken2rdf.querying.answer import collect
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.evidence import Evidence
from kaken2rdf.querying.questions import question
from kaken2rdf.rdf.evidence import EVIDENCE_FIELDS
from kaken2rdf.rdf.terms import shorten
from kaken2rdf.serving import dashboard, lists
from kaken2rdf.serving.answers import Answers
from kaken2rdf.serving.paging import Slice, page_number
from kaken2rdf.serving.search import KINDS
from kaken2rdf.serving.selection import Selection

PICTURED = 12
_SUBJECT_SCHEMES = ("k:category-scheme", "k:field-scheme", "k:review-section-scheme")


@dataclass(frozen=True)
class Visit:
    answers: Answers
    fields: QueryParams
    language: str
    staff: dashboard.Staff

    def slice(self, items: list[Any], key: str = "page") -> Slice:
        return Slice.of(items, page_number(self.fields.get(key)))


@dataclass(frozen=True)
class Reason:
    rule: Thing | None
    text: str


def kind_of(thing: Thing) -> str:
    if any(thing.has("skos:inScheme", scheme) for scheme in _SUBJECT_SCHEMES):
        return "Subject"
    return next((kind for kind in KINDS if thing.has("a", f"k:{kind}")), "")


def evidence(subject: Thing, predicate: str, target: str, language: str) -> list[Reason]:
    """Why the graph states this link."""
    reasons = []
    for link in subject.referrers("k:subject"):
        if link.has("k:property", predicate) and link.value("k:object") == target:
            fields = {name: values for name in EVIDENCE_FIELDS if (values := link.values(name))}
            text = Evidence(link.value("k:evidence"), fields).worded(language)
            reasons.append(Reason(link.thing("k:rule"), text))
    return reasons


def _newest_first(things: list[Thing], predicate: str) -> list[Thing]:
    return sorted(things, key=lambda thing: -(thing.glimpse(predicate) or 0))


def project(thing: Thing, visit: Visit) -> dict[str, Any]:
    members = sorted(
        thing.things("k:participation"), key=lambda part: part.number("k:position") or math.inf
    )
    outputs = _newest_first(thing.referrers("schema:funding"), "k:year")
    reported = {output.iri for output in thing.referrers("k:reportedFor")}
    others = [output for output in outputs if output.iri not in reported]
    doubts = _doubts(thing, visit.language) if others else {}
    return {
        "members": visit.slice(members, "members"),
        "reported": visit.slice([o for o in outputs if o.iri in reported]),
        "unreported": visit.slice([o for o in others if o.iri in doubts], "more"),
        "doubts": doubts,
        "others": visit.slice([o for o in others if o.iri not in doubts], "others"),
        "timeline": _timeline(thing, outputs),
        "children": visit.slice(thing.referrers("k:parentProject"), "children"),
    }


def _doubts(thing: Thing, language: str) -> dict[str, str]:
    """The page lists what the query lists."""
    given = {"project": thing.value("k:recordId") or thing.value("k:csvNumber")}
    rows = collect(
        thing.graph.run(BoundQuestion(question("unreported-outputs"), given, language).sparql)
    )
    return {str(row["output"]): str(row["doubt"]) for row in rows}


def _timeline(thing: Thing, outputs: list[Thing]) -> list[dict[str, Any]]:
    first, last = thing.number("k:startFiscalYear"), thing.number("k:endFiscalYear")
    funded = set(range(first, (last or first) + 1)) if first else set()
    amounts = {
        a.number("k:fiscalYear"): a.number("k:amountTotal") for a in thing.things("k:yearlyAmount")
    }
    reports = [
        (report.number("k:fiscalYear"), report.thing("k:reportType"))
        for report in thing.things("k:report")
    ]
    published = [output.glimpse("k:year") for output in outputs]
    years = {
        year for year in (*funded, *amounts, *published, *(year for year, _ in reports)) if year
    }
    return [
        {
            "year": year,
            "funded": year in funded,
            "yen": amounts.get(year),
            "reports": [kind for when, kind in reports if when == year and kind],
            "outputs": published.count(year),
        }
        for year in sorted(years)
    ]


def researcher(thing: Thing, visit: Visit) -> dict[str, Any]:
    posts = sorted(
        thing.things("k:affiliation"),
        key=lambda post: (
            post.value("k:current") != "true",
            -(post.number("k:sinceFiscalYear") or 0),
        ),
    )
    partners = visit.answers.collaborators(thing.iri)
    shown = partners[:PICTURED]
    picture = [
        {
            "thing": Thing(thing.graph, partner["iri"]),
            "projects": partner["projects"],
            "x": round(260 + 175 * math.cos(2 * math.pi * at / len(shown))),
            "y": round(150 + 112 * math.sin(2 * math.pi * at / len(shown))),
        }
        for at, partner in enumerate(shown)
    ]
    chosen = Selection({"researcher": thing.iri}, with_uncounted=True)
    outputs = thing.referrers("schema:author") + thing.referrers("k:probableAuthor")
    return {
        "posts": visit.slice(posts, "posts"),
        "picture": picture,
        "partners": len(partners),
        "chosen": chosen,
        "projects": lists.listing(visit.answers, chosen, visit.fields, "more"),
        "roles": visit.answers.roles(thing.iri),
        "project_posts": [] if posts else _project_posts(thing, visit.language),
        "outputs": visit.slice(_newest_first(outputs, "k:year")),
    }


def in_order_held(posts: list[Thing]) -> list[Thing]:
    return sorted(posts, key=lambda post: min(post.values("k:activeYear"), default=""))


def _project_posts(person: Thing, language: str) -> list[dict[str, Any]]:
    if not (number := person.value("k:eradNumber")):
        return []
    text = BoundQuestion(question("researcher-career"), {"researcher": number}, language).sparql
    return list(collect(person.graph.run(text)))[::-1]


def institution(thing: Thing, visit: Visit) -> dict[str, Any]:
    return dashboard.institution(visit.answers, thing.iri, visit.fields, visit.staff)


def subject(thing: Thing, visit: Visit) -> dict[str, Any]:
    """A category, a review section or a field."""
    kind = "category" if thing.has("skos:inScheme", "k:category-scheme") else "section"
    chosen = Selection.of(visit.fields).changed(**{kind: thing.text("skos:prefLabel", "ja")})
    return lists.projects(visit.answers, chosen, visit.fields) | {"own_filter": kind}


def output(thing: Thing, visit: Visit) -> dict[str, Any]:
    authors = sorted(thing.things("k:authorship"), key=lambda part: part.number("k:position") or 0)
    return {
        "authors": visit.slice(authors),
        "variants": [node for node in thing.referrers("k:subject") if node.has("a", "k:Variant")],
    }


def other(thing: Thing, visit: Visit) -> dict[str, Any]:
    said = sorted(
        (
            (shorten(name), value)
            for name, values in thing.said.items()
            for value in values
            if shorten(name) != "rdf:type"
        ),
        key=str,
    )
    return {"statements": visit.slice(said)}


VIEWS = {
    "Project": project,
    "Researcher": researcher,
    "Institution": institution,
    "Output": output,
    "Subject": subject,
    "": other,
}
