"""Crossref works JSON."""

from __future__ import annotations

import re

from kaken2rdf.mapping.context import Context, Node, RecordError
from kaken2rdf.mapping.doi.aliases import note_alias
from kaken2rdf.mapping.doi.creators import Affiliation, Creator, Name, add_creator
from kaken2rdf.mapping.doi.work import Work, journal, rich_text
from kaken2rdf.mapping.json_values import Json, first, joined_date, listed, objects, string, strings
from kaken2rdf.rdf import iris
from kaken2rdf.values import dates, identifiers, titles
from kaken2rdf.values.text import language_tag, token, without_markup

_PERSON = """{given family name suffix ORCID sequence authenticated-orcid role{*}
    affiliation{name id{id *}}}"""
_DATE = "{date-parts *}"
_REFERENCE_TEXT = (
    "author", "article-title", "volume-title", "series-title", "journal-title", "volume", "issue",
    "first-page", "year",
)  # fmt: skip
_LEFT_OUT = {
    "Crossref's own bookkeeping.": """URL prefix member source score created{*} content-domain{*}
        update-policy archive alternative-id assertion{*} link{*} reference-count
        references-count""",
    "Repeats other fields.": "journal-issue{*} isbn-type{*} published{*} short-title",
    "Withheld: Crossref's licence does not cover abstracts.": "abstract",
    "Crossref no longer assigns subjects.": "subject",
}
OUTLINE = f"""
    DOI type title subtitle original-title language container-title short-container-title ISSN
    issn-type{{type value}} ISBN volume issue page article-number publisher publisher-location
    issued{_DATE} published-online{_DATE} published-print{_DATE} deposited{{date-time *}}
    indexed{{date-time *}} is-referenced-by-count resource{{primary{{URL}}}}
    author{_PERSON} editor{_PERSON} license{{URL *}} relation{{*}}
    update-to{{DOI type *}} updated-by{{DOI type *}} aliases
    funder{{DOI name award award-info{{award-number *}} id{{id *}} doi-asserted-by}}
    event{{name location number acronym start{_DATE} end{_DATE} sponsor}}
    reference{{DOI unstructured {" ".join(_REFERENCE_TEXT)} *}} {" ".join(_LEFT_OUT.values())}
"""
UNMAPPED = {
    **{
        name.replace("{*}", "/*"): why for why, names in _LEFT_OUT.items() for name in names.split()
    },
    "*/sequence": "The list is in order already.",
    "*/authenticated-orcid": "Whether the author signed in to ORCID; the iD is stated either way.",
    "*/doi-asserted-by": "Crossref's own bookkeeping.",
    "event/sponsor": "Sponsors of the meeting, not funders of the work.",
    "indexed/date-time": "Only orders versions of the record.",
}
_KINDS = {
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
_RETRACTIONS = ("retraction", "withdrawal", "removal")
_NEW_VERSIONS = ("new_version", "new_edition")
_TOKENS = {
    "volume": "schema:volumeNumber",
    "issue": "schema:issueNumber",
    "article-number": "k:articleNumber",
    "type": "k:resourceType",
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
        raise RecordError(f"a Crossref work has no valid DOI ({string(record, 'DOI')[:80]!r})")
    stamps = [
        dates.timestamp(string(first(record, key), "date-time")) for key in ("deposited", "indexed")
    ]
    context.identify(doi, " ".join(filter(None, stamps)))
    work = Work(context, "crossref", doi, _kind(record, doi))
    node = work.node
    _updates(work, record, doi)
    for alias in strings(record, "aliases"):
        note_alias(context, node.identifier("k:otherDoi", alias, identifiers.doi), doi)
    node.date("k:updatedDate", (stamps[0] or "")[:10])
    _bibliography(node, record)
    issued = (
        _date(record, key) for key in ("issued", "published", "published-print", "published-online")
    )
    work.published(next(filter(None, issued), ""))
    _journal(node, record)
    for key, predicate in (("author", "k:authorship"), ("editor", "k:contribution")):
        for position, person in enumerate(objects(record, key), 1):
            creator = _creator(person, str(position), "" if key == "author" else key)
            add_creator(node, work.part(predicate, "k:Authorship", key, str(position)), creator)
    for funder in objects(record, "funder"):
        ids = strings(funder, "DOI") + [string(entry, "id") for entry in objects(funder, "id")]
        awards = strings(funder, "award")
        awards += [
            text for info in objects(funder, "award-info") for text in strings(info, "award-number")
        ]
        work.funding([(string(funder, "name"), "")], ids, list(dict.fromkeys(awards)))
    for relation_type in (relations := first(record, "relation")):
        for entry in objects(relations, relation_type):
            work.relation(
                relation_type, string(entry, "id"), is_doi=string(entry, "id-type") == "doi"
            )
    _references(work, record)
    work.offer_for_merging()


def _kind(record: Json, doi: str) -> str:
    """Not every publisher marks its notices, so the title counts too."""
    kind = _KINDS.get(token(string(record, "type")), "other")
    updates_another = any(other != doi for other, _ in _notices(record, "update-to"))
    is_notice = updates_another or titles.is_notice(without_markup(string(record, "title")))
    return "notice" if is_notice and kind != "ancillary" else kind


def _notices(record: Json, key: str) -> list[tuple[str, str]]:
    """The other DOI and the type of each update that is no new version."""
    said = (
        (identifiers.doi(string(e, "DOI")), token(string(e, "type")).lower())
        for e in objects(record, key)
    )
    return [(doi, kind) for doi, kind in said if doi and kind not in _NEW_VERSIONS]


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


def _bibliography(node: Node, record: Json) -> None:
    # The language is the work's. A Japanese article's Crossref title is usually its English one.
    tag = "en" if language_tag(string(record, "language")) == "en" else ""
    node.language(string(record, "language"))
    for index, title in enumerate(strings(record, "title")):
        rich_text(node.fallback(min(index, 1)), "schema:name", title, tag)
    for title in strings(record, "original-title"):
        rich_text(node.fallback(2), "schema:name", title)
    for subtitle in strings(record, "subtitle"):
        rich_text(node, "schema:alternativeHeadline", subtitle, tag)
    for key, predicate in _TOKENS.items():
        node.token(predicate, string(record, key))
    pages = token(string(record, "page"))
    start, end = pages.split("-") if re.fullmatch("[^-,]+-[^-,]+", pages) else (pages, "")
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
    for licence in objects(record, "license"):
        node.address("schema:license", string(licence, "URL"))
    event = first(record, "event")
    rich_text(node, "k:meetingName", string(event, "name"))
    rich_text(node, "k:meetingAcronym", string(event, "acronym"))
    rich_text(node, "k:place", string(event, "location"))
    node.token("k:meetingNumber", string(event, "number"))
    node.date("schema:startDate", _date(event, "start"))
    node.date("schema:endDate", _date(event, "end"))


def _journal(node: Node, record: Json) -> None:
    ids = [("ISSN", issn, "") for issn in strings(record, "ISSN")]
    ids += [("ISSN", string(e, "value"), string(e, "type")) for e in objects(record, "issn-type")]
    periodical = journal(node.context, ids, node)
    names = strings(record, "container-title")
    # For a chapter the series comes first, and has the ISSN; the book comes last.
    rich_text(node, "k:venue", names[-1] if names else "")
    for title in names[:-1]:
        rich_text(node, "k:seriesTitle", title)
    if periodical:
        rich_text(periodical, "schema:name", names[0] if names else "")
        for title in strings(record, "short-container-title"):
            if title not in names:
                rich_text(periodical, "schema:alternateName", title)


def _creator(person: Json, position: str, role: str) -> Creator:
    family = string(person, "family", "name")
    return Creator(
        position=position,
        names=[Name(family, string(person, "given"), suffix=string(person, "suffix"))],
        ids=[("ORCID", orcid) for orcid in strings(person, "ORCID")],
        affiliations=[
            Affiliation(
                [(string(entry, "name"), "")], [string(i, "id") for i in objects(entry, "id")]
            )
            for entry in objects(person, "affiliation")
        ],
        is_organisation="name" in person and "family" not in person,
        role=role,
    )


def _references(work: Work, record: Json) -> None:
    for position, entry in enumerate(objects(record, "reference"), 1):
        if "DOI" in entry:
            work.cites(work.node, string(entry, "DOI"))
            continue
        fields = (string(entry, key) for key in _REFERENCE_TEXT)
        if text := string(entry, "unstructured") or ", ".join(filter(None, fields)):
            node = work.part("k:reference", "k:Reference", "reference", str(position))
            node.add("k:position", str(position))
            rich_text(node, "k:citationText", text)
