"""Crossref works JSON."""

from __future__ import annotations

import re

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping.context import Context, Node, RecordError
from kaken2rdf.mapping.doi.aliases import note_alias
from kaken2rdf.mapping.doi.creators import (
    Affiliation,
    Creator,
    Name,
    add_creator,
    keep_organisation_ids,
)
from kaken2rdf.mapping.doi.crossref_fields import CONTRIBUTORS, EVENTS, REFERENCE_TEXT
from kaken2rdf.mapping.doi.work import Work, journal, rich_text
from kaken2rdf.mapping.json_values import Json, first, joined_date, listed, objects, string, strings
from kaken2rdf.rdf import iris
from kaken2rdf.values import dates, identifiers, titles
from kaken2rdf.values.markup import with_lost_spaces, without_markup
from kaken2rdf.values.text import language_tag, token

KINDS = {
    "journal-article": "journal_article",
    "proceedings-article": "conference_paper",
    "book": "book",
    "monograph": "book",
    "edited-book": "book",
    "reference-book": "book",
    "book-chapter": "chapter",
    "book-section": "chapter",
    "book-part": "chapter",
    "report": "report",
    "dissertation": "thesis",
    "dataset": "dataset",
    "database": "database",
    "posted-content": "preprint",
    **dict.fromkeys(
        ("grant", "peer-review", "component", "journal", "journal-volume", "journal-issue",
         "book-series", "proceedings-series", "report-series", "report-component"),
        "ancillary",
    ),
}  # fmt: skip
_POSTED_KINDS = {
    "": "preprint",
    "preprint": "preprint",
    "working_paper": "preprint",
    "dissertation": "thesis",
    "report": "report",
}
_VERSIONS = {"vor": "publishedVersion", "am": "acceptedVersion"}
_OPEN_LICENCE = re.compile(r"creativecommons\.org/(?:licenses/([a-z-]+)|publicdomain/)")
_PAGES = re.compile(r"([^-,]+)(?:-([^-,]+))?(?:,(?:.*[-,])?([^-,]+))?")
_SUFFIXED_PAGES = re.compile(r"(\d+-[a-z])-(\d+)")
_RETRACTIONS = ("retraction", "withdrawal", "removal")
_NEW_VERSIONS = ("new_version", "new_edition")
_TOKENS = {
    "volume": "schema:volumeNumber",
    "issue": "schema:issueNumber",
    "article-number": "k:articleNumber",
    "type": "k:resourceType",
}
_TEXTS = {
    "degree": "k:degree",
    "group-title": "k:subjectTerm",
    "proceedings-subject": "k:subjectTerm",
    **dict.fromkeys(["issue-title", "special_numbering", "special-numbering"], "k:specialIssue"),
    "part-number": "k:editionVariation",
}


def is_work(value: Json) -> bool:
    work = value.get("message", value)
    return (
        isinstance(work, dict)
        and "DOI" in work
        and not work.keys().isdisjoint(("type", "title", "issued", "source", "funder", "author"))
    )


def unwrap(value: Json) -> Json:
    return first(value, "message") or value


def map_crossref(context: Context, record: Json) -> None:
    doi = identifiers.doi(string(record, "DOI"))
    if not doi:
        raise RecordError(
            Message("a Crossref work has no valid DOI ({!r})", string(record, "DOI")[:80])
        )
    deposited = dates.timestamp(string(first(record, "deposited"), "date-time"))
    indexed = dates.timestamp(string(first(record, "indexed"), "date-time"))
    context.identify(doi, " ".join(filter(None, [deposited, indexed])))
    work = Work(context, "crossref", doi, _kind(record, doi))
    node = work.node
    _updates(work, record, doi)
    for alias in strings(record, "aliases"):
        note_alias(context, node.identifier("k:otherDoi", alias, identifiers.doi), doi)
    node.date("k:updatedDate", (deposited or "")[:10])
    _bibliography(node, record)
    publications = ("issued", "published", "published-print", "published-online", *EVENTS)
    work.published(next(filter(None, (_date(record, key) for key in publications)), ""))
    _journal(node, record)
    _origin(work, record)
    _licences(work, record)
    for key in CONTRIBUTORS:
        predicate = "k:authorship" if key == "author" else "k:contribution"
        for position, person in enumerate(objects(record, key), 1):
            creator = _creator(person, str(position), "" if key == "author" else key)
            add_creator(work, work.part(predicate, "k:Authorship", key, str(position)), creator)
    for funder in objects(record, "funder"):
        ids = strings(funder, "DOI") + _ids(funder)
        awards = strings(funder, "award")
        for info in objects(funder, "award-info"):
            awards += strings(info, "award-number")
        work.funding([(string(funder, "name"), "")], ids, list(dict.fromkeys(awards)))
    relations = first(record, "relation")
    for relation_type in relations:
        for entry in objects(relations, relation_type):
            is_doi = string(entry, "id-type") == "doi"
            work.relation(relation_type, string(entry, "id"), is_doi=is_doi)
    _references(work, record)
    work.offer_for_merging()


def _kind(record: Json, doi: str) -> str:
    """Return the kind of output. Not every publisher marks its notices, so the title counts too."""
    kind = KINDS.get(token(string(record, "type")), "other")
    if kind == "preprint" and "is-preprint-of" not in first(record, "relation"):
        kind = _POSTED_KINDS.get(token(string(record, "subtype")), "other")
    updates_another = any(other != doi for other, _ in _notices(record, "update-to"))
    is_notice = updates_another or titles.is_notice(without_markup(string(record, "title")))
    return "notice" if is_notice and kind != "ancillary" else kind


def _notices(record: Json, key: str) -> list[tuple[str, str]]:
    """Return the other DOI and the type of each update that is not a new version."""
    updates = (
        (identifiers.doi(string(e, "DOI")), token(string(e, "type")).lower())
        for e in objects(record, key)
    )
    return [(doi, kind) for doi, kind in updates if doi and kind not in _NEW_VERSIONS]


def _updates(work: Work, record: Json, doi: str) -> None:
    for key in ("update-to", "updated-by"):
        for entry in objects(record, key):
            work.relation(f"{key} {string(entry, 'type')}", string(entry, "DOI"), is_doi=True)
        for other, kind in _notices(record, key):
            notice, paper = (doi, other) if key == "update-to" else (other, doi)
            if notice != paper:
                work.relate(iris.doi(notice), "k:updates", iris.doi(paper))
            if kind in _RETRACTIONS:
                work.relate(iris.doi(paper), "k:retracted", "true")


def _date(holder: Json, key: str) -> str:
    parts = listed(first(holder, key), "date-parts")
    numbers = parts[0] if parts and isinstance(parts[0], list) else parts
    return joined_date(*(string({"part": number}, "part") for number in numbers[:3]))


def _ids(holder: Json) -> list[str]:
    return [string(entry, "id") for entry in objects(holder, "id")]


def _marked_up(record: Json, key: str) -> list[str]:
    return list(map(with_lost_spaces, strings(record, key)))


def _page_range(pages: str) -> tuple[str, str]:
    """Return the first and the last page.

    >>> _page_range("12-15, 18"), _page_range("e7"), _page_range("198-a-199")
    (('12', '18'), ('e7', ''), ('198-a', '199'))
    """
    found = _PAGES.fullmatch(pages) or _SUFFIXED_PAGES.fullmatch(pages)
    parts = [page.strip() for page in found.groups() if page] if found else [pages]
    return parts[0], parts[-1] if len(parts) > 1 else ""


def _origin(work: Work, record: Json) -> None:
    """Map the issuer (preprint server, university or standards body) and the work's history."""
    node = work.node
    for body in objects(record, "institution", "standards-body"):
        fields = [string(body, key) for key in ("name", "acronym", "place", "department")]
        keep_organisation_ids(work.issuer(*fields), _ids(body))
        if string(record, "type") == "posted-content":
            rich_text(node.fallback(), "k:venue", fields[0])
    for key in EVENTS:
        work.dated_event(key, _date(record, key))
    for key, predicate in _TEXTS.items():
        for text in strings(record, key):
            rich_text(node, predicate, text)
    node.token("k:articleStage", string(record, "subtype"))
    for version in strings(record, "version", "edition-number"):
        node.text("schema:version", version)
    for trial in strings(record, "clinical-trial-number"):
        node.token("k:otherIdentifier", f"clinical-trial:{token(trial)}")
    for secondary in objects(first(record, "resource"), "secondary"):
        node.address("schema:url", string(secondary, "URL"))


def _licences(work: Work, record: Json) -> None:
    """Map licences. A Creative Commons one makes the publisher's copy free from its start date."""
    for licence in objects(record, "license"):
        address, version = string(licence, "URL"), token(string(licence, "content-version"))
        work.node.address("schema:license", address)
        if (match := _OPEN_LICENCE.search(address)) and version not in ("tdm", "stm-asf"):
            copy = work.copy(address, version)
            copy.address("schema:license", address)
            copy.token("k:licenceName", f"cc-{match[1]}" if match[1] else "public-domain")
            copy.token("k:copyVersion", _VERSIONS.get(version))
            copy.token("k:hostType", "repository" if work.kind == "preprint" else "journal")
            copy.date("schema:startDate", _date(licence, "start"))
            copy.add("schema:isAccessibleForFree", "true")


def _bibliography(node: Node, record: Json) -> None:
    # The language is the work's. A Japanese article's Crossref title is usually its English one.
    tag = "en" if language_tag(string(record, "language")) == "en" else ""
    node.language(string(record, "language"))
    for index, title in enumerate(_marked_up(record, "title")):
        rich_text(node.fallback(min(index, 1)), "schema:name", title, tag)
    for title in _marked_up(record, "original-title"):
        rich_text(node.fallback(2), "schema:name", title)
    for subtitle in _marked_up(record, "subtitle"):
        rich_text(node, "schema:alternativeHeadline", subtitle, tag)
    for key, predicate in _TOKENS.items():
        node.token(predicate, string(record, key))
    pages = token(string(record, "page"))
    start, end = _page_range(pages)
    node.text("k:pagesAsWritten", pages if "," in pages else None)
    node.token("schema:pageStart", start)
    node.token("schema:pageEnd", end)
    node.date("k:onlineDate", _date(record, "published-online"))
    node.date("k:printDate", _date(record, "published-print"))
    rich_text(node, "k:publisherName", string(record, "publisher"))
    node.text("k:publisherLocation", string(record, "publisher-location"))
    node.integer("k:citedByCount", string(record, "is-referenced-by-count"))
    node.address("schema:url", string(first(first(record, "resource"), "primary"), "URL"))
    for isbn in strings(record, "ISBN"):
        node.identifier("schema:isbn", isbn, identifiers.isbn)
    event = first(record, "event")
    rich_text(node, "k:meetingName", string(event, "name"))
    rich_text(node, "k:meetingAcronym", string(event, "acronym"))
    rich_text(node, "k:place", string(event, "location"))
    rich_text(node, "k:subjectTerm", string(event, "theme"))
    node.token("k:meetingNumber", string(event, "number"))
    node.date("schema:startDate", _date(event, "start"))
    node.date("schema:endDate", _date(event, "end"))


def _journal(node: Node, record: Json) -> None:
    ids = [("ISSN", issn, "") for issn in strings(record, "ISSN")]
    ids += [("ISSN", string(e, "value"), string(e, "type")) for e in objects(record, "issn-type")]
    periodical = journal(node.context, ids, node)
    names = _marked_up(record, "container-title")
    abbreviations = strings(record, "short-container-title", "container-title-short")
    if string(record, "type") == "journal-article" and names:
        # An article is in no series, so its other titles are the journal's short ones.
        abbreviations, names = names + abbreviations, [max(names, key=len)]
    # For a chapter the series comes first, and has the ISSN; the book comes last.
    rich_text(node, "k:venue", names[-1] if names else "")
    for title in names[:-1]:
        rich_text(node, "k:seriesTitle", title)
    if periodical:
        rich_text(periodical, "schema:name", names[0] if names else "")
        for title in abbreviations:
            if title not in names:
                rich_text(periodical, "schema:alternateName", title)


def _creator(person: Json, position: str, role: str) -> Creator:
    family = string(person, "family", "name")
    affixes = string(person, "prefix"), string(person, "suffix")
    ids = [("ORCID", orcid) for orcid in strings(person, "ORCID")]
    ids += [(string(entry, "id-type"), string(entry, "id")) for entry in objects(person, "id")]
    affiliations = [
        Affiliation([(string(e, "name"), "")], _ids(e), string(e, "department"), string(e, "place"))
        for e in objects(person, "affiliation")
    ]
    names = [Name(family, string(person, "given"), "", *affixes)]
    is_organisation = "name" in person and "family" not in person
    return Creator(position, names, ids, affiliations, is_organisation, role)


def _references(work: Work, record: Json) -> None:
    for position, entry in enumerate(objects(record, "reference"), 1):
        if "DOI" in entry:
            work.cites(work.node, string(entry, "DOI"))
            continue
        fields = (string(entry, key) for key in REFERENCE_TEXT)
        if text := string(entry, "unstructured") or ", ".join(filter(None, fields)):
            node = work.part("k:reference", "k:Reference", "reference", str(position))
            node.add("k:position", str(position))
            rich_text(node, "k:citationText", with_lost_spaces(text))
