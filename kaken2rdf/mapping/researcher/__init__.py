"""KAKEN researcher JSON: one record is one researcher, with their projects and outputs."""

from __future__ import annotations

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping import people
from kaken2rdf.mapping.context import Context, Node, Rank, RecordError
from kaken2rdf.mapping.evidence import FormerNumber, ResearcherRow
from kaken2rdf.mapping.json_values import Json, first, labels, objects, string, strings
from kaken2rdf.mapping.projects import mentioned_project
from kaken2rdf.mapping.researcher import career, products, projects
from kaken2rdf.rdf import iris
from kaken2rdf.values import identifiers
from kaken2rdf.values.text import match_key, token

_PERSON_IDS = {
    "id:orcid": "k:orcid",
    "id:person:researchmap": "k:researchmapId",
    "id:person:jglobal": "k:jglobalId",
}


def is_researcher(value: Json) -> bool:
    return "id:person:erad" in value or ("accn" in value and ("name" in value or "names" in value))


def map_researcher(context: Context, record: Json) -> None:
    raw_numbers = strings(record, "id:person:erad")
    number = next(filter(None, map(identifiers.erad_number, raw_numbers)), None)
    row_id = products.row_id(string(record, "accn"))
    if number:
        person = people.numbered_researcher(context, number, Rank.AUTHORITY)
    elif row_id:
        iri = context.mint("researcher", "kaken", row_id)
        person = people.researcher(context, iri, Rank.AUTHORITY)
    else:
        raise RecordError(Message("a researcher has neither a valid id:person:erad nor an accn"))
    key = number or f"kaken-{row_id}"
    context.identify(key, career.export_date(record))
    _identifiers(person, record, number, raw_numbers)
    career.map_career(person, context.mint("researcher", key), record)
    names = frozenset(match_key(text) for text, _ in labels(record, "name", "names"))
    owner = projects.Owner(person, number, names)
    listed = objects(record, "work:project")
    described = {projects.map_project(context, project, owner) for project in listed}
    for related in objects(record, "relation:relatedResource"):
        for record_id in filter(None, map(token, strings(related, "id:project:kakenhi"))):
            if record_id not in described:
                mentioned_project(context, record_id).link("k:member", person.iri)
    for ongoing in objects(record, "ongoing"):
        for text, language in labels(ongoing, "title"):
            person.text("k:ongoingProjectName", text, language)
        for role in objects(ongoing, "role"):
            person.code("k:ongoingRole", "role", string(role, "code:roleInProject:kakenhi"))
    for product in objects(record, "work:product"):
        products.map_product(context, product)


def _identifiers(person: Node, record: Json, number: str | None, raw_numbers: list[str]) -> None:
    context = person.context
    for raw in raw_numbers + strings(record, "id:person:erad:alternative"):
        if number is None or identifiers.erad_number(raw) != number:
            former = person.identifier("k:formerEradNumber", raw, identifiers.erad_number)
            if former and number:
                context.note(FormerNumber(iris.researcher(former), person.iri))
    for key, predicate in _PERSON_IDS.items():
        for raw in strings(record, key):
            people.add_person_id(person, predicate, raw)
    for raw in strings(record, "id:person:jst"):
        person.token("k:jstNumber", raw)
    origin = first(record, "recordSource")
    for raw in strings(record, "accn") + strings(origin, "id:person:kakenhi"):
        if row_id := products.row_id(raw):
            person.token("k:sourceId", row_id)
            context.note(ResearcherRow(person.iri, row_id))
    for raw in strings(origin, "id:person:erad_pseudo_unique"):
        person.token("k:sourceId", raw)
