"""What the shared templates need to know of a thing, beyond its own statements."""

from __future__ import annotations

import math
from typing import Any

from kaken2rdf.graph.things import Thing
from kaken2rdf.querying.evidence import Evidence
from kaken2rdf.rdf import model
from kaken2rdf.rdf.evidence import EVIDENCE_FIELDS
from kaken2rdf.rdf.terms import shorten

Reason = tuple[Thing | None, str]


def evidence(subject: Thing, predicate: str, target: str, language: str) -> list[Reason]:
    """Return each rule by which the graph states a link, with its evidence in words."""
    reasons = []
    for link in subject.referrers("k:subject"):
        if link.has("k:property", predicate) and link.value("k:object") == target:
            fields = {name: values for name in EVIDENCE_FIELDS if (values := link.values(name))}
            text = Evidence(link.value("k:evidence"), fields).worded(language)
            reasons.append((link.thing("k:rule"), text))
    return reasons


def newest_first(things: list[Thing], predicate: str) -> list[Thing]:
    return sorted(things, key=lambda thing: -(thing.look_up_number(predicate) or 0))


def oldest_first(posts: list[Thing]) -> list[Thing]:
    return sorted(posts, key=lambda post: min(post.values("k:activeYear"), default=""))


def in_order(parts: list[Thing]) -> list[Thing]:
    """Sort members or authors as their source lists them."""
    return sorted(parts, key=lambda part: part.number("k:position") or math.inf)


def property_label(name: str, language: str) -> str:
    return model.labels().get(shorten(name), {}).get(language) or shorten(name)


def unlisted_authors(output: Thing) -> tuple[list[Thing], list[Thing]]:
    """Return the stated authors whom no entry of the author list names, and the probable ones."""
    listed = {entry.value("k:researcher") for entry in output.things("k:authorship")}
    stated = output.values("schema:author")
    return (
        [person for person in output.things("schema:author") if person.iri not in listed],
        [person for person in output.things("k:probableAuthor") if person.iri not in stated],
    )


def statements_of(thing: Thing) -> list[tuple[str, Any]]:
    pairs = [
        (shorten(name), value) for name, values in thing.properties.items() for value in values
    ]
    statements = [(name, value) for name, value in pairs if name != "rdf:type"]
    return sorted(statements, key=str)
