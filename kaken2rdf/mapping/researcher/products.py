"""The output sheet of researcher JSON."""

from __future__ import annotations

import json

from kaken2rdf.mapping import outputs, people
from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.mapping.evidence import AuthorCandidate, WrittenAuthor
from kaken2rdf.mapping.json_values import Json, first, labels, objects, string, strings
from kaken2rdf.mapping.projects import mentioned_project
from kaken2rdf.mapping.researcher.career import date_text
from kaken2rdf.rdf import iris
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.names import author_key
from kaken2rdf.values.text import clean, token

_FLAGS = {
    "attribute:reviewed": "k:peerReviewed",
    "attribute:invited": "k:invited",
    "attribute:foreign": "k:foreign",
    "attribute:acknowledgement": "k:hasAcknowledgement",
    "attribute:jointInternationalResearch": "k:international",
}
_TEXTS = {
    "title:main": "schema:name",
    "source:title": "k:venue",
    "creator:unparsed": "k:authorList",
    "contributor:organizer:unparsed": "k:meetingName",
    "contributor:publisher:unparsed": "k:publisherName",
    "contributor:patentInventor:unparsed": "k:inventor",
    "contributor:patentAssignee:unparsed": "k:assignee",
    "description:conferenceLocation": "k:place",
    "description:description": "schema:description",
    "description:plainText": "k:plainText",
    "description:annotation": "dcterms:rights",
}
_ALTERNATIVES = {"title:alternative": "schema:name", "source:alternativeTitle": "k:venue"}
_TOKENS = {
    "id:pmid": "k:pmid",
    "id:pmcid": "k:pmcid",
    "source:ncid": "k:ncid",
    "id:jglobal": "k:jglobalArticleId",
    "id:naid": "k:naid",
    "source:volume": "schema:volumeNumber",
    "source:issue": "schema:issueNumber",
    "source:firstPage": "schema:pageStart",
    "source:lastPage": "schema:pageEnd",
}
_CHECKED = {"source:issn": "k:issn", "source:isbn": "schema:isbn"}
_PATENT = {
    "applicationType": "k:patentType",
    "applicationNumber": "k:patentApplicationNumber",
    "publicationNumber": "k:patentPublicationNumber",
}
_DATES = {
    "date:patentApplicationDate": "k:patentApplicationDate",
    "date:patentIssueDate": "k:patentIssueDate",
    "date:patentPublicationDate": "k:patentPublicationDate",
}
_ACCESS = {"open access": "true", "closed access": "false"}


def row_id(accn: str) -> str:
    return token(accn).removeprefix("id:person:kakenhi**")


def map_product(context: Context, record: Json) -> None:
    origin = first(record, "recordSource")
    ids = strings(origin, "id:product:kakenhi") + strings(record, "accn")
    for key in ("id:jalc", "id:crossref"):
        ids += [f"{key}**{value}" for value in strings(origin, key)]
    keys = [key for key in map(outputs.product_key, ids) if key]
    keys = keys or [iris.digest(json.dumps(record, sort_keys=True))]
    doi = _main_doi(record)
    kind = token(string(record, "resourceType")).lower().replace(" ", "_")
    node = outputs.output(context, Rank.RESEARCHER, doi, keys, kind)
    for key in keys:
        node.token("k:productId", f"PRODUCT-{key}")
    _dois(node, record, doi)
    _plain_fields(node, record)
    year, days = _when(node, record)
    _people(node, record)
    projects = []
    for related in objects(record, "relation:relatedResource"):
        for record_id in filter(None, map(token, strings(related, "id:project:kakenhi"))):
            projects.append(mentioned_project(context, record_id).iri)
            outputs.reported_for(node, projects[-1])
        for uri in strings(related, "uri"):
            node.address("dcterms:relation", uri)
        for other in strings(related, "unclassified"):
            node.text("k:otherIdentifier", other)
    venues = labels(record, "source:title", "contributor:organizer:unparsed")
    for patent in objects(record, "id:patentId"):
        venues.append((token(string(patent, "applicationNumber")), ""))
    venues += labels(record, "contributor:publisher:unparsed", "description:conferenceLocation")
    authors = labels(record, "creator:unparsed", "contributor:patentInventor:unparsed")
    citation = outputs.Citation(
        tuple(text for text, _ in labels(record, "title:main", "title:alternative")),
        "; ".join(text for text, _ in authors),
        next((text for text, _ in venues if text), ""),
        string(record, "source:volume"),
        string(record, "source:issue"),
        string(record, "source:firstPage"),
        year,
        days,
    )
    outputs.note_entry(node, projects, kind, citation)


def _main_doi(record: Json) -> str | None:
    """Return the DOI that names the output. One extracted from typed text counts if confirmed."""
    confirmed = [
        string(extracted, "value")
        for written in objects(record, "attribute:id:doi:asWritten")
        for extracted in objects(written, "valueExtracted")
        if dates.flag(string(extracted, "existenceConfirmed"))
    ]
    return next(filter(None, map(identifiers.doi, strings(record, "id:doi") + confirmed)), None)


def _dois(node: Node, record: Json, main: str | None) -> None:
    for raw in strings(record, "id:doi"):
        outputs.add_other_doi(node, raw, main)
    for written in objects(record, "attribute:id:doi:asWritten"):
        forms = [string(written, "text")]
        for extracted in objects(written, "valueExtracted"):
            forms.append(string(extracted, "value"))
            if dates.flag(string(extracted, "existenceConfirmed")):
                node.token("k:confirmedIdentifier", forms[-1])
        for form in forms:
            if clean(form).lower() != main:
                node.text("k:identifierAsWritten", form)


def _plain_fields(node: Node, record: Json) -> None:
    for key in record:
        if key in _TEXTS:
            for text, language in labels(record, key):
                node.checked_text(_TEXTS[key], text, language)
        elif key in _ALTERNATIVES:
            for text, language in labels(record, key):
                target = node if language == "en" else node.fallback()
                target.checked_text(_ALTERNATIVES[key], text, language)
        elif key in _FLAGS:
            node.flag(_FLAGS[key], string(record, key))
        elif key in _TOKENS:
            for value in strings(record, key):
                outputs.add_token(node, _TOKENS[key], value)
        elif key in _CHECKED:
            for value in strings(record, key):
                node.identifier(_CHECKED[key], value, outputs.CHECKED_IDS[_CHECKED[key]])
    for patent in objects(record, "id:patentId"):
        for key, predicate in _PATENT.items():
            node.token(predicate, string(patent, key))
    for address in strings(record, "id:uri"):
        node.address("schema:url", address)
    node.integer("schema:numberOfPages", string(record, "description:totalPages"))
    node.language(string(record, "language"))
    access = token(string(record, "rights:accessLevel"))
    if access.lower() in _ACCESS:
        node.add("k:openAccess", _ACCESS[access.lower()])
    else:
        node.text("dcterms:accessRights", access)


def _when(node: Node, record: Json) -> tuple[int | None, tuple[str, ...]]:
    published = first(record, "date:publicationDate")
    period = first(published, "date:period")
    start = node.date("schema:startDate", date_text(first(period, "since")))
    end = node.date("schema:endDate", date_text(first(period, "until")))
    day = node.parsed("schema:datePublished", date_text(published), _first_day)
    if day and len(day) > 4:
        node.date("schema:datePublished", day)
    _as_written(node, published, {day, start, f"{start}/{end}"})
    days = [day, start]
    for key, predicate in _DATES.items():
        days.append(node.date(predicate, date_text(first(record, key))))
        _as_written(node, first(record, key), {days[-1]})
    year = node.year("k:year", next(filter(None, days), "")[:4])
    if start:
        return year, (start, end) if end else (start,)
    return year, (day,) if day and len(day) > 4 else ()


def _first_day(text: str) -> str | None:
    span = dates.date_range(text)
    return span[0] if span else dates.partial_date(text)


def _as_written(node: Node, date: Json, mapped: set[str | None]) -> None:
    for text in strings(date, "humanReadableValue"):
        if not any(value and value.startswith(token(text)) for value in mapped):
            node.text("k:dateAsWritten", text)


def _people(node: Node, record: Json) -> None:
    """Map the people. KAKEN's author candidates are guesses, even if not flagged as estimated."""
    context = node.context
    for text, _ in labels(record, "creator:unparsed", "contributor:patentInventor:unparsed"):
        outputs.note_authors(node, text)
    for candidate in objects(record, "attribute:creator:candidate"):
        is_listed = dates.flag(string(candidate, "estimated")) is False
        predicate = "k:listedAuthorName" if is_listed else "k:estimatedAuthorName"
        for person in objects(candidate, "list"):
            names = labels(person, "person:name")
            for text, language in names:
                node.text(predicate, people.spaced(text), "" if language == "ja-kana" else language)
            for accn in filter(None, map(row_id, strings(person, "accn"))):
                node.token("k:candidateRowId", accn)
                context.note(AuthorCandidate(node.iri, accn, names[0][0] if names else ""))
    for key in ("contributor:patentInventor", "contributor:patentAssignee"):
        for entry in objects(record, key):
            _patent_contributor(node, entry, "inventor" if key.endswith("Inventor") else "assignee")


def _patent_contributor(node: Node, entry: Json, role: str) -> None:
    context, names = node.context, labels(entry, "person:name")
    output_id = iris.stood_for(node.iri).removeprefix(f"<{context.base}")
    name = iris.digest(output_id, role, string(entry, "sequence"), str(names))
    part = context.node(context.mint("patent-party", name), node.rank, "k:Authorship")
    node.add("k:contribution", part.iri)
    part.token("k:contributorType", role)
    part.integer("k:position", string(entry, "sequence"))
    for text, language in names:
        people.add_name(part, text, "", "", language)
    raw_ids = strings(entry, "accn", "attribute:id:person:kakenhi:estimated")
    for accn in filter(None, map(row_id, raw_ids)):
        part.token("k:candidateRowId", accn)
        if role == "inventor":
            context.note(AuthorCandidate(node.iri, accn, names[0][0] if names else ""))
    iri = None
    if orcid := part.parsed("k:orcid", string(entry, "id:orcid"), identifiers.orcid):
        iri = iris.orcid(orcid)
        person = people.researcher(context, iri, Rank.MENTION)
        people.add_person_id(person, "k:orcid", orcid)
        for text, language in names:
            people.add_name(person, text, "", "", language)
        part.link("k:researcher", iri)
        node.link("schema:author" if role == "inventor" else "schema:contributor", iri)
    for text, _ in names:
        if role == "inventor" and (key := author_key(text)):
            context.note(WrittenAuthor(node.iri, key, text, iri))
