"""The nested parts of a JaLC record: creators, funds, relations and citations."""

from __future__ import annotations

from kaken2rdf.mapping.context import Node
from kaken2rdf.mapping.doi.creators import (
    Affiliation,
    Creator,
    Name,
    describe,
    keep_ids_as_text,
    position_names,
)
from kaken2rdf.mapping.doi.work import Work, rich_text
from kaken2rdf.mapping.json_values import Json, first, joined_date, objects, string, strings
from kaken2rdf.rdf import iris
from kaken2rdf.values import dates
from kaken2rdf.values.text import language_tag, token

_TITLES = {
    "title": "schema:name",
    "subtitle": "schema:alternativeHeadline",
    "series_title": "k:seriesTitle",
    "chapter_title": "k:chapterTitle",
}
_ISSUE = {
    "volume": "schema:volumeNumber",
    "issue": "schema:issueNumber",
    "first_page": "schema:pageStart",
    "last_page": "schema:pageEnd",
}
_EDITION = {
    "variation": "k:editionVariation",
    "version": "schema:version",
    "format": "schema:encodingFormat",
}


def language(holder: Json) -> str:
    return language_tag(string(holder, "lang"))


def texts(holder: Json, key: str, *lists: str) -> list[tuple[str, str]]:
    """Return (text, language) for a field that is bare, has its own `lang`, or is in a list."""
    pairs = []
    for entry in objects(holder, key):
        inherited = language_tag(string(holder, f"{key}_lang", "lang"))
        pairs.append((string(entry, key), language(entry) or inherited))
    for entry in objects(holder, *lists):
        pairs += texts(entry, key)
    return pairs


def publication_date(content: Json) -> str:
    date = first(content, "publication_date")
    parts = (string(date, f"publication_{part}", part) for part in ("year", "month", "day"))
    stated = joined_date(*parts) or string(content, "publish_year")
    # The day of issue may say more than the date of publication.
    issued = (e for e in objects(content, "date_list") if string(e, "type").lower() == "issued")
    day = dates.partial_date(token(string(next(issued, {}), "date"))[:10]) or ""
    return day if day.startswith(dates.partial_date(stated) or stated) else stated


def describe_issue(node: Node, content: Json) -> None:
    """Map the fields that a record and a citation have in common."""
    for titles in [content, *objects(content, "title_list")]:
        for key, predicate in _TITLES.items():
            for text, tag in texts(titles, key):
                rich_text(node, predicate, text, tag)
    for key, predicate in _ISSUE.items():
        node.token(predicate, string(content, key))
    for text, tag in texts(content, "special_issue"):
        rich_text(node, "k:specialIssue", text, tag)
    for edition in objects(content, "edition"):
        for key, predicate in _EDITION.items():
            node.text(predicate, string(edition, key))
    node.language(string(content, "content_language"))


def creators(content: Json, key: str) -> list[Creator]:
    entries = [entry for entry in objects(content, key) if not _is_placeholder(entry)]
    places = position_names([string(entry, "sequence") for entry in entries])
    default_role = "contributor" if key == "contributor_list" else ""
    return [
        Creator(
            position=place,
            names=[_name(name) for name in objects(entry, "names")],
            ids=_ids(entry),
            affiliations=_affiliations(entry),
            is_organisation=token(string(entry, "type")).lower() == "institute",
            role=string(entry, "contributor_type") or default_role,
        )
        for place, entry in zip(places, entries, strict=True)
    ]


def _is_placeholder(creator: Json) -> bool:
    """Whether the name is only punctuation: libraries write `[ -- ]` for no author."""
    written = "".join(name.family + name.given for name in map(_name, objects(creator, "names")))
    return bool(written) and not any(map(str.isalnum, written))


def _name(name: Json) -> Name:
    family, given = string(name, "last_name"), string(name, "first_name")
    return Name(family, given, language(name), string(name, "prefix"), string(name, "suffix"))


def _ids(creator: Json) -> list[tuple[str, str]]:
    codes = objects(creator, "researcher_id_list")
    for group in objects(creator, "researcher_id", "researcher_identifier"):
        codes += objects(group, "id_code")
    return [(string(code, "type"), string(code, "id_code")) for code in codes]


def _affiliations(creator: Json) -> list[Affiliation]:
    """Return the affiliations. Names with the same `sequence` are one, in several languages."""
    entries = objects(creator, "affiliation", "affiliation_list")
    for group in objects(creator, "affiliations"):
        entries += objects(group, "affiliation")
    by_place: dict[str, Affiliation] = {}
    for index, entry in enumerate(entries):
        place = token(string(entry, "sequence")) or f"#{index}"
        for name in objects(entry, "affiliation_name", "affiliation_name_list"):
            place = token(string(name, "sequence")) or place
            label = string(name, "affiliation_name"), language(name) or language(entry)
            by_place.setdefault(place, Affiliation()).names.append(label)
        for text, _ in texts(entry, "affiliation_identifier", "affiliation_identifier_list"):
            by_place.setdefault(place, Affiliation()).ids.append(token(text))
    return list(by_place.values())


def map_funding(work: Work, content: Json) -> None:
    for fund in objects(content, "fund_list"):
        awards = strings(fund, "award_number")
        by_programme = {"": awards}
        for group in objects(fund, "award_number_group", "award_number_group_list"):
            numbers = [text for text, _ in texts(group, "award_number", "award_number_list")]
            by_programme.setdefault(string(group, "program_name"), []).extend(numbers)
        ids = [text for text, _ in texts(fund, "funder_identifier", "funder_identifier_list")]
        for programme, numbers in by_programme.items():
            if programme or numbers or len(by_programme) == 1:
                work.funding(texts(fund, "funder_name"), ids, numbers, programme)


def map_relations(work: Work, content: Json) -> None:
    for entry in objects(content, "relation_list"):
        is_doi = token(string(entry, "type")).upper() == "DOI"
        target = string(entry, "content", "related_content")
        node = work.relation(string(entry, "relation"), target, is_doi=is_doi)
        for key in ("scheme", "scheme_uri", "scheme_type"):
            node.text("k:relationScheme", string(entry, key))


def map_citations(work: Work, content: Json) -> None:
    entries = objects(content, "citation_list")
    places = position_names([string(entry, "sequence") for entry in entries])
    for place, entry in zip(places, entries, strict=True):
        node = work.part("k:reference", "k:Reference", "reference", place)
        node.add("k:position", place)
        work.cites(node, string(entry, "doi"))
        describe_issue(node, entry)
        node.date("dcterms:date", publication_date(entry))
        venues = texts(entry, "journal_name")
        venues += texts(entry, "journal_title_name", "journal_title_name_list")
        for text, tag in venues:
            rich_text(node, "k:citedVenue", text, tag)
        for text, tag in texts(entry, "original_text"):
            rich_text(node, "k:citationText", text, tag)
        for creator in creators(entry, "creator_list"):
            iri = iris.child(node.iri, "creator", creator.position)
            author = work.context.part(iri, "k:Authorship")
            node.add("k:citedAuthorship", author.iri)
            describe(author, creator)
            keep_ids_as_text(author, creator.ids)
