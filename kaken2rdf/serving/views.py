"""Gathers what the page of a project, researcher, institution or output shows."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from kaken2rdf.querying.catalogue import bundled
from kaken2rdf.querying.results import collect
from kaken2rdf.rdf.terms import shorten
from kaken2rdf.serving.index import KINDS, Index, Slice
from kaken2rdf.store.things import Thing

PICTURED = 12


@dataclass(frozen=True)
class Evidence:
    rule: Thing | None
    text: str


def kind_of(thing: Thing) -> str:
    return next((kind for kind in KINDS if thing.has("a", f"k:{kind}")), "")


def evidence(subject: Thing, predicate: str, target: str) -> list[Evidence]:
    """Why the graph states this link."""
    return [
        Evidence(link.thing("k:rule"), link.value("k:evidence"))
        for link in subject.referrers("k:subject")
        if link.has("k:property", predicate) and link.value("k:object") == target
    ]


def _newest_first(things: list[Thing], predicate: str) -> list[Thing]:
    return sorted(things, key=lambda thing: -(thing.glimpse(predicate) or 0))


def project(thing: Thing, _index: Index, pages: dict[str, int], language: str) -> dict[str, Any]:
    members = sorted(
        thing.things("k:participation"), key=lambda part: part.number("k:position") or math.inf
    )
    outputs = _newest_first(thing.referrers("schema:funding"), "k:year")
    reported = {output.iri for output in thing.referrers("k:reportedFor")}
    others = [output for output in outputs if output.iri not in reported]
    doubts = _doubts(thing, language) if others else {}
    return {
        "members": Slice.of(members, pages.get("members", 1)),
        "reported": Slice.of([o for o in outputs if o.iri in reported], pages.get("page", 1)),
        "unreported": Slice.of([o for o in others if o.iri in doubts], pages.get("more", 1)),
        "doubts": doubts,
        "others": Slice.of([o for o in others if o.iri not in doubts], pages.get("others", 1)),
        "timeline": _timeline(thing, outputs),
        "children": Slice.of(thing.referrers("k:parentProject"), pages.get("children", 1)),
    }


def _doubts(thing: Thing, language: str) -> dict[str, str]:
    """The page lists what the query lists."""
    given = {"project": thing.value("k:recordId") or thing.value("k:csvNumber"), "lang": language}
    rows = collect(thing.graph.run(bundled()["unreported-outputs"].bound(given)))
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


def researcher(thing: Thing, index: Index, pages: dict[str, int], _language: str) -> dict[str, Any]:
    posts = sorted(
        thing.things("k:affiliation"),
        key=lambda post: (
            post.value("k:current") != "true",
            -(post.number("k:sinceFiscalYear") or 0),
        ),
    )
    partners = index.collaborators(thing.iri)
    shown = partners[:PICTURED]
    picture = [
        {
            "thing": Thing(thing.graph, iri),
            "projects": count,
            "x": round(260 + 175 * math.cos(2 * math.pi * at / len(shown))),
            "y": round(150 + 112 * math.sin(2 * math.pi * at / len(shown))),
        }
        for at, (iri, count) in enumerate(shown)
    ]
    outputs = thing.referrers("schema:author") + thing.referrers("k:probableAuthor")
    return {
        "posts": Slice.of(posts, pages.get("posts", 1)),
        "picture": picture,
        "partners": len(partners),
        "projects": Slice.of(
            _newest_first(thing.referrers("k:member"), "k:startFiscalYear"), pages.get("more", 1)
        ),
        "outputs": Slice.of(_newest_first(outputs, "k:year"), pages.get("page", 1)),
    }


def institution(
    thing: Thing, index: Index, pages: dict[str, int], _language: str
) -> dict[str, Any]:
    found = index.hosted_projects(thing.iri, pages.get("page", 1))
    return {
        "projects": Slice(
            [Thing(thing.graph, iri) for iri in found.items], found.total, found.page
        ),
        "by_year": index.funding_by_year(thing.iri),
        "without_amount": index.lacking_amounts(thing.iri),
    }


def output(thing: Thing, _index: Index, pages: dict[str, int], _language: str) -> dict[str, Any]:
    authors = sorted(thing.things("k:authorship"), key=lambda part: part.number("k:position") or 0)
    return {
        "authors": Slice.of(authors, pages.get("page", 1)),
        "variants": [node for node in thing.referrers("k:subject") if node.has("a", "k:Variant")],
    }


def other(thing: Thing, _index: Index, pages: dict[str, int], _language: str) -> dict[str, Any]:
    said = sorted(
        ((shorten(name), value) for name, values in thing.said.items() for value in values), key=str
    )
    return {"statements": Slice.of(said, pages.get("page", 1))}


VIEWS = {
    "Project": project,
    "Researcher": researcher,
    "Institution": institution,
    "Output": output,
    "": other,
}
