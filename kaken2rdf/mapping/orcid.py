"""An ORCID record in JSON, of version 2 or 3. Only its public items are read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import UTC, datetime

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping import institutions, outputs, people
from kaken2rdf.mapping.context import Context, Node, Rank, RecordError
from kaken2rdf.mapping.evidence import CandidateEntry, OrcidGrant, OrcidName, OrcidWork
from kaken2rdf.mapping.json_values import Json, first, joined_date, objects, string
from kaken2rdf.rdf import iris
from kaken2rdf.values import awards, dates, identifiers, typed
from kaken2rdf.values.markup import without_markup
from kaken2rdf.values.names import author_key
from kaken2rdf.values.text import checked_language, clean, has_japanese, token

_KINDS = {
    "journal-article": "journal_article",
    "magazine-article": "journal_article",
    "review": "journal_article",
    "conference-paper": "conference_paper",
    "conference-abstract": "conference_paper",
    "book-chapter": "chapter",
    "book": "book",
    "report": "report",
    "preprint": "preprint",
    "working-paper": "preprint",
    "dissertation": "thesis",
    "dissertation-thesis": "thesis",
    "data-set": "dataset",
}
_NOT_WRITTEN_BY_THE_OWNER = ("edited-book", "journal-issue", "supervised-student-publication")
_NRID_TYPE = re.compile("researcher name resolver|kaken|nrid|e-?rad", re.IGNORECASE)
_NRID_ADDRESS = re.compile(r"(?:nrid|rns|kaken)\.nii\.ac\.jp/\D*(10000\d{8})(?!\d)")
# An address further down may be that of a colleague's paper.
_RESEARCHMAP_PROFILE = re.compile(r"(?:https?://)?(?:www\.)?researchmap\.jp/[^/?#]+/?(?:[?#].*)?")


def is_record(value: Json) -> bool:
    return "orcid-identifier" in value and ("person" in value or "activities-summary" in value)


def map_record(context: Context, record: Json) -> None:
    written = string(first(record, "orcid-identifier"), "path")
    if not (orcid := identifiers.orcid(written)):
        raise RecordError(Message("an ORCID record has no valid iD ({!r})", written[:40]))
    history = first(record, "history")
    context.identify(orcid, _moment(string(history, "last-modified-date")))
    if string(history, "deactivation-date"):
        context.passed_over = "deactivated ORCID records"
        return
    person = people.researcher(context, iris.orcid(orcid), Rank.ORCID)
    people.add_person_id(person, "k:orcid", orcid)
    for number in researcher_numbers(record):
        numbered = people.numbered_researcher(context, number, Rank.ORCID)
        people.add_person_id(numbered, "k:orcid", orcid)
    own_name = _names(person, first(record, "person"))
    _other_ids(person, record)
    for post in _employments(record):
        _employment(person, orcid, post)
    for number in award_numbers(record):
        context.note(OrcidGrant(person.iri, number))
    for work in _summaries(record, "works", "work-summary"):
        _work(person, own_name, work)


def _moment(milliseconds: str) -> str:
    if not (milliseconds.isascii() and milliseconds.isdigit() and len(milliseconds) <= 13):
        return ""
    return datetime.fromtimestamp(int(milliseconds) // 1000, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _code(item: Json, key: str) -> str:
    """Return a code as version 3 writes it."""
    return token(string(item, key)).lower().replace("_", "-")


def _public(holder: Json, key: str) -> list[Json]:
    return [item for item in objects(holder, key) if _code(item, "visibility") == "public"]


def _text(item: Json, key: str) -> str:
    """Return a text, unless it may be an e-mail address that was typed into the wrong field."""
    text = clean(string(item, key))
    return "" if "@" in token(text) else text


def _summaries(record: Json, section: str, key: str) -> Iterator[Json]:
    for group in objects(first(first(record, "activities-summary"), section), "group"):
        yield from _public(group, key)


def _employments(record: Json) -> Iterator[Json]:
    section = first(first(record, "activities-summary"), "employments")
    groups = objects(section, "affiliation-group")
    for holder in (section, *(entry for group in groups for entry in objects(group, "summaries"))):
        yield from _public(holder, "employment-summary")


def _own_ids(item: Json, id_type: str) -> list[str]:
    """Return the ids of the item itself, and not those of its book or its other versions."""
    return [
        string(entry, "external-id-value")
        for entry in objects(first(item, "external-ids"), "external-id")
        if _code(entry, "external-id-type") == id_type
        and _code(entry, "external-id-relationship") == "self"
    ]


def _external_ids(record: Json) -> list[Json]:
    return _public(first(first(record, "person"), "external-identifiers"), "external-identifier")


def _researcher_number(entry: Json) -> str | None:
    if address := _NRID_ADDRESS.search(string(entry, "external-id-url")):
        return identifiers.erad_number(address[1])
    is_nrid = _NRID_TYPE.search(string(entry, "external-id-type"))
    return typed.researcher(string(entry, "external-id-value")) if is_nrid else None


def researcher_numbers(record: Json) -> list[str]:
    """Return the e-Rad numbers among the record's external ids."""
    return sorted(set(filter(None, map(_researcher_number, _external_ids(record)))))


def award_numbers(record: Json) -> list[str]:
    """Return the KAKENHI numbers among the record's fundings."""
    numbers = set()
    for funding in _summaries(record, "fundings", "funding-summary"):
        funder = first(funding, "organization")
        raw_id = _organisation_id(funder)
        funder_id = identifiers.funder_id(raw_id) or identifiers.ror_id(raw_id) or ""
        for text in _own_ids(funding, "grant-number"):
            numbers.update(awards.award_numbers(text, string(funder, "name"), (funder_id,)))
    return sorted(numbers)


def _organisation_id(organisation: Json) -> str:
    known = first(organisation, "disambiguated-organization")
    return string(known, "disambiguated-organization-identifier")


def _names(person: Node, details: Json) -> str:
    """State the names, and return the one under which the person publishes."""
    main, others = "", []
    for name in _public(details, "name"):
        family, given = _text(name, "family-name"), _text(name, "given-names")
        main = f"{family} {given}" if has_japanese(family + given) else f"{given} {family}"
        main = people.add_name(person, main, family, given, checked_language(main, ""))
        people.note_name(person, f"{family} {given}".strip(), family, given)
        others.append(_text(name, "credit-name"))
    others += [
        _text(name, "content") for name in _public(first(details, "other-names"), "other-name")
    ]
    for written in filter(None, map(people.spaced, [main, *others])):
        person.context.note(OrcidName(person.iri, written, author_key(written)))
        if written != main:
            person.checked_text("schema:alternateName", written)
    return "; ".join(filter(None, [main, *others[:1]]))


def _other_ids(person: Node, record: Json) -> None:
    for entry in _external_ids(record):
        kind, value = _text(entry, "external-id-type"), _text(entry, "external-id-value")
        if value and not _researcher_number(entry):
            person.text("k:otherIdentifier", f"{kind}:{value}")
    links = _public(first(first(record, "person"), "researcher-urls"), "researcher-url")
    addresses = [token(string(link, "url")) for link in links]
    addresses += [token(string(entry, "external-id-url")) for entry in _external_ids(record)]
    profiles = filter(_RESEARCHMAP_PROFILE.fullmatch, addresses)
    # Of two profiles, one is someone else's.
    if len(permalinks := set(filter(None, map(typed.permalink, profiles)))) == 1:
        people.add_person_id(person, "k:researchmapId", permalinks.pop())


def _day(item: Json, key: str) -> str:
    day = first(item, key)
    return joined_date(*(string(day, part) for part in ("year", "month", "day")))


def _employment(person: Node, orcid: str, post: Json) -> None:
    employer, context = first(post, "organization"), person.context
    name, department, job = (
        _text(employer, "name"),
        _text(post, "department-name"),
        _text(post, "role-title"),
    )
    start, end = _day(post, "start-date"), _day(post, "end-date")
    identity = iris.digest(name, department, job, start, end)
    iri = context.mint("orcid", orcid, "post", identity)
    node = context.thing(iri, Rank.ORCID, "k:Affiliation")
    person.add("k:affiliation", iri)
    node.checked_text("k:department", department)
    node.checked_text("schema:jobTitle", job)
    if ror_id := identifiers.ror_id(_organisation_id(employer)):
        node.add("k:ror", iris.ror(ror_id))
    days = node.date("schema:startDate", start), node.date("schema:endDate", end)
    since, until = (dates.fiscal_year(day) if day else None for day in days)
    node.year("k:sinceFiscalYear", str(since or ""))
    node.year("k:untilFiscalYear", str(until or ""))
    institution = institutions.affiliate(node, [(name, "")], {}, until or since)
    if not end:
        node.add("k:current", "true")
        person.link("schema:affiliation", institution)


def _work(person: Node, own_name: str, work: Json) -> None:
    """Offer the work to linking. It enters the graph only as an output that is there already."""
    if _code(work, "type") in _NOT_WRITTEN_BY_THE_OWNER:
        return
    names, context = first(work, "title"), person.context
    title, subtitle, translated = (
        without_markup(string(names, key)) for key in ("title", "subtitle", "translated-title")
    )
    titles = title, f"{title}: {subtitle}" if subtitle else "", translated
    year = dates.year(_day(work, "publication-date")[:4])
    # A summary has no authors, volume or pages. Its owner is all that is known of the first.
    citation = outputs.Citation(titles, own_name, string(work, "journal-title"), "", "", "", year)
    kind = _KINDS.get(_code(work, "type"), "other")
    for doi in filter(None, map(identifiers.doi, _own_ids(work, "doi"))):
        iri = iris.doi(identifiers.without_page_ending(doi))
        context.note(OrcidWork(person.iri, iri, clean(title)))
        for entry in outputs.entries_of(iri, (), kind, citation, in_registry=False):
            context.note(CandidateEntry._make(entry))
