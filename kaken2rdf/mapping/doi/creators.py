"""Authors, editors and other contributors, in order, with their identifiers and affiliations."""

from __future__ import annotations

from dataclasses import dataclass, field

from kaken2rdf.mapping import people
from kaken2rdf.mapping.context import Node, Rank
from kaken2rdf.mapping.doi.work import Work, rich_text
from kaken2rdf.mapping.evidence import IdentifiedAuthor, SpelledOutInitial, WrittenAuthor
from kaken2rdf.rdf import iris
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.markup import without_markup
from kaken2rdf.values.names import author_key, has_kanji
from kaken2rdf.values.text import checked_language, has_japanese, token

_ID_TYPES = {
    "orcid": "k:orcid",
    "erad": "k:eradNumber",
    "e-rad": "k:eradNumber",
    "e-rad_researcher": "k:eradNumber",
    "kakenhi": "k:eradNumber",
    "nrid": "k:eradNumber",
    "read": "k:researchmapId",
    "researchmap": "k:researchmapId",
    "jglobal": "k:jglobalId",
    "j-global": "k:jglobalId",
}
_PARSERS = people.PERSON_IDS | {"k:eradNumber": identifiers.erad_number}


@dataclass
class Name:
    family: str = ""
    given: str = ""
    language: str = ""
    prefix: str = ""
    suffix: str = ""


@dataclass
class Affiliation:
    names: list[tuple[str, str]] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    department: str = ""
    place: str = ""


@dataclass
class Creator:
    position: str
    names: list[Name]
    ids: list[tuple[str, str]]
    """(type, value)"""
    affiliations: list[Affiliation]
    is_organisation: bool = False
    role: str = ""
    """Empty for an author."""


def describe(node: Node, creator: Creator) -> list[tuple[str, str, str, str]]:
    """Fill an authorship node, and return the names as (full, family, given, language)."""
    node.integer("k:position", creator.position)
    node.token("k:contributorType", creator.role)
    if creator.is_organisation:
        node.add("k:isOrganization", "true")
    written = []
    for name in creator.names:
        family, given = without_markup(name.family), without_markup(name.given)
        full = f"{family} {given}" if has_japanese(family + given) else f"{given} {family}"
        # One part alone may be a whole name or an organisation's, whatever the record calls it.
        parts = (family, given) if family and given else ("", "")
        language = checked_language(full, name.language)
        written.append((people.add_name(node, full, *parts, language), *parts, language))
        node.checked_text("schema:honorificPrefix", name.prefix, name.language)
        node.checked_text("schema:honorificSuffix", name.suffix, name.language)
    for affiliation in creator.affiliations:
        _affiliation(node, affiliation)
    return written


def add_creator(work: Work, node: Node, creator: Creator) -> None:
    """Describe the authorship, and link the person where an identifier names them."""
    output, written = work.node, describe(node, creator)
    if written and not creator.role:
        work.authors.append(max((full for full, *_ in written), key=has_japanese))
    person = _identified_person(node, creator)
    if person:
        node.link("k:researcher", person.iri)
        output.link("schema:contributor" if creator.role else "schema:author", person.iri)
        for full, family, given, language in written or [("", "", "", "")]:
            people.add_name(person, full, family, given, language)
            output.context.note(IdentifiedAuthor(person.iri, node.iri, output.iri, full))
    if not creator.role and not creator.is_organisation:
        names = [full for full, *_ in written]
        # Kanji tell apart people whose names are read alike, so they alone count where given.
        for full in [name for name in names if has_kanji(name)] or names:
            if key := author_key(full):
                author = person.iri if person else None
                output.context.note(WrittenAuthor(output.iri, key, full, author, in_registry=True))
        for _, family, given, _ in written:
            if given and (initial := author_key(f"{family} {given[0]}")):
                output.context.note(SpelledOutInitial(output.iri, initial))


def keep_ids_as_text(node: Node, ids: list[tuple[str, str]]) -> None:
    for kind, raw in ids:
        if token(raw):
            node.token("k:otherIdentifier", f"{kind}:{token(raw)}")


def _identified_person(authorship: Node, creator: Creator) -> Node | None:
    context = authorship.context
    ids: dict[str, list[str]] = {}
    for kind, raw in creator.ids:
        predicate = _ID_TYPES.get(token(kind).lower())
        if predicate is None or creator.is_organisation:
            keep_ids_as_text(authorship, [(kind, raw)])
        elif value := authorship.parsed(predicate, raw, _PARSERS[predicate]):
            ids.setdefault(predicate, []).append(value)
    if numbers := ids.pop("k:eradNumber", None):
        iri = iris.researcher(numbers[0])
        for other in numbers[1:]:
            authorship.token("k:otherResearcherNumber", None if other == numbers[0] else other)
    elif "k:orcid" in ids:
        iri = iris.orcid(ids["k:orcid"][0])
    elif ids:
        predicate = min(ids)
        service = predicate.removeprefix("k:").removesuffix("Id")
        iri = context.mint("researcher", service, ids[predicate][0])
    else:
        return None
    stand_in = iris.stand_in(iri, iris.digest(authorship.iri))
    person = people.researcher(context, stand_in, Rank.MENTION)
    person.token("k:eradNumber", numbers[0] if numbers else None)
    for predicate, values in ids.items():
        for value in values:
            people.add_person_id(person, predicate, value)
    return person


def _affiliation(authorship: Node, affiliation: Affiliation) -> None:
    identity = [without_markup(text) for text, _ in affiliation.names] + affiliation.ids
    if not any(identity):
        return
    iri = iris.child(authorship.iri, "affiliation", iris.digest(*sorted(identity)))
    node = authorship.context.part(iri, "k:Affiliation")
    authorship.add("k:affiliation", iri)
    for text, language in affiliation.names:
        rich_text(node, "k:institutionName", text, language)
    rich_text(node, "k:department", affiliation.department)
    rich_text(node, "k:place", affiliation.place)
    keep_organisation_ids(node, affiliation.ids)


def keep_organisation_ids(node: Node, ids: list[str]) -> None:
    for raw in ids:
        if ror := identifiers.ror_id(raw):
            node.add("k:ror", iris.ror(ror))
        else:
            node.text("k:otherIdentifier", raw)


def position_names(sequences: list[str]) -> list[str]:
    """Return the source's own numbers if they tell the entries apart, else 1, 2, 3 and so on."""
    numbers = [dates.integer(sequence) for sequence in sequences]
    usable = None not in numbers and len(set(numbers)) == len(numbers)
    return [str(number if usable else index) for index, number in enumerate(numbers, 1)]
