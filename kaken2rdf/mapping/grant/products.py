"""Outputs and collaborations abroad, from `productList` and `productListEnriched`."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from kaken2rdf.mapping import outputs
from kaken2rdf.mapping.context import Node, Rank, checked_term
from kaken2rdf.mapping.elements import Element
from kaken2rdf.mapping.grant.award import Award
from kaken2rdf.rdf import iris
from kaken2rdf.reading.xml_parser import XML_LANG
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.text import clean, language_tag, token

COLLABORATION = "jointInternational"
_FLAGS = {
    "reviewed": "k:peerReviewed",
    "invited": "k:invited",
    "foreign": "k:foreign",
    "openAccess": "k:openAccess",
    "acknowledgement": "k:hasAcknowledgement",
    "jointInternational": "k:international",
}
_TEXTS = {
    "author": "k:authorList",
    "title": "schema:name",
    "journalTitle": "k:venue",
    "organizer": "k:meetingName",
    "publisher": "k:publisherName",
    "place": "k:place",
    "description": "schema:description",
    "patentInventor": "k:inventor",
    "patentAssignee": "k:assignee",
    "country": "k:country",
    "counterpartInstitution": "k:counterpartInstitution",
    "coinvestigatorOverseas": "k:counterpartResearcher",
    "department": "k:counterpartDepartment",
    "jobTitle": "k:counterpartJobTitle",
    "plainText": "k:plainText",
}
_IDS = {
    "pmid": "k:pmid",
    "pmcid": "k:pmcid",
    "issn": "k:issn",
    "jglobal": "k:jglobalArticleId",
    "isbn": "schema:isbn",
    "naid": "k:naid",
    "patentApplicationType": "k:patentType",
    "patentApplicationNumber": "k:patentApplicationNumber",
    "patentPublicationNumber": "k:patentPublicationNumber",
    "ut": "k:wosId",
    "eid": "k:scopusId",
    "url": "schema:url",
    "doi": "k:doi",
}
_TOKENS = {"volume": "schema:volumeNumber", "issue": "schema:issueNumber"}
_COUNTS = {
    "totalPages": "schema:numberOfPages",
    "otherCountry": "k:otherCountryCount",
    "otherInstitution": "k:otherInstitutionCount",
}
_DATES = {
    "patentApplicationDate": "k:patentApplicationDate",
    "patentIssueDate": "k:patentIssueDate",
    "patentPublicationDate": "k:patentPublicationDate",
    "changeDate": "k:changeDate",
}
_YEARS = {
    "patentApplicationYear": "k:patentApplicationYear",
    "patentIssueYear": "k:patentIssueYear",
    "patentPublicationYear": "k:patentPublicationYear",
}
_VENUE_TAGS = (
    "journalTitle",
    "organizer",
    "patentApplicationNumber",
    "patentPublicationNumber",
    "publisher",
    "place",
    "url",
)
_PATENT_YEAR_TAGS = tuple(
    f"patent{step}{unit}"
    for step in ("Application", "Publication", "Issue")
    for unit in ("Year", "Date")
)
_cleaned = lru_cache(maxsize=256)(clean)
_PAGE_RANGE = re.compile(r"([^\s~-]*) ?[-~〜–] ?([^\s~-]*)")


def map_products(award: Award) -> None:
    enriched: dict[str, _Entry] = {}
    for element in award.listed("productListEnriched", "product"):
        entry = _product(award, element, int(Rank.ENRICHED), {})
        enriched.update(dict.fromkeys(entry.keys, entry))
    for element in award.listed("productList", "product"):
        _product(award, element, int(Rank.REPORTED), enriched)


class _Entry(NamedTuple):
    element: Element
    iri: str
    keys: list[str]
    doi: str | None
    kind: str
    citation: outputs.Citation


def _product(award: Award, element: Element, rank: int, enriched: dict[str, _Entry]) -> _Entry:
    """Map one entry, skipping what a reported entry merely repeats of its enriched twin."""
    kind, holders = token(element.attrib.get("type")), [*element.findall("ref"), element]
    keys = [key for item in holders if (key := outputs.product_key(item.attrib.get("id", "")))]
    keys = keys or [iris.digest(award.id, "".join(element.as_xml().split()))]
    doi = None if kind == COLLABORATION or "doi" not in element.first else _main_doi(element)
    better = enriched.get(keys[0])
    fields, twin_attributes = element.children, {}
    if better and better.doi == doi and better.kind == kind:
        node, twin = award.context.node(better.iri, rank), better.element
        fields = _not_repeated(fields, twin)
        twin_attributes = twin.attrib
    else:
        node = _new_node(award, rank, kind, keys, doi)
    for holder in holders:
        node.token("k:productId", holder.attrib.get("id"))
        if "productId" in holder.attrib:
            node.token("k:trackingId", holder.attrib["productId"])
    for name, value in element.attrib.items():
        if name in _FLAGS and twin_attributes.get(name) != value:
            is_set = node.flag(_FLAGS[name], value)
            if is_set and name == "acknowledgement":
                node.add("k:acknowledgementReportedFor", award.project.iri)
    for field in fields:
        if (predicate := _TEXTS.get(field.tag)) is None:
            _field(award, node, field, doi)
        elif raw := field.text:
            node.add(predicate, checked_term(raw, language_tag(field.attrib.get(XML_LANG))))
            if field.tag in ("author", "patentInventor"):
                outputs.note_authors(node, raw)
    citation = outputs.Citation(
        tuple(title.text for title in element.findall("title") or element.findall("plainText")),
        element.findtext("author") or element.findtext("patentInventor"),
        _first_value(element, _VENUE_TAGS),
        element.findtext("volume"),
        element.findtext("issue"),
        element.findtext("pages"),
        *_when(node, element, is_output=kind != COLLABORATION),
    )
    is_noted = better and (better.iri, better.kind, better.citation) == (node.iri, kind, citation)
    if kind != COLLABORATION and not is_noted:
        outputs.note_entry(node, (award.project.iri,), kind, citation)
    return _Entry(element, node.iri, keys, doi, kind, citation)


def _not_repeated(fields: list[Element], twin: Element) -> list[Element]:
    return [
        field
        for field in fields
        if (other := twin.first.get(field.tag)) is None
        or other.text != field.text
        or (field.attrib and field.attrib != other.attrib)
    ]


def _new_node(award: Award, rank: int, kind: str, keys: list[str], doi: str | None) -> Node:
    context = award.context
    if kind == COLLABORATION:
        node = context.thing(context.mint("collaboration", keys[0]), rank, "k:Collaboration")
        award.project.add("k:collaboration", node.iri)
    else:
        node = outputs.output(context, rank, doi, keys, kind)
        outputs.reported_for(node, award.project.iri)
    return node


def _main_doi(element: Element) -> str | None:
    """Return the DOI that names the output. Of several, a confirmed one is preferred."""
    fields = element.findall("doi")
    if len(fields) > 1:
        fields = sorted(fields, key=lambda doi: not dates.flag(doi.attrib.get("authenticated", "")))
    for field in fields:
        if doi := identifiers.doi(_value(field)):
            return doi
    return None


def _value(field: Element) -> str:
    """Return the normalised value, or the original where KAKEN could not normalise it."""
    return _cleaned(field.text) or clean(field.attrib.get("originalValue"))


def _first_value(element: Element, tags: tuple[str, ...]) -> str:
    for tag in tags:
        if tag in element.first and (value := _value(element.first[tag])):
            return value
    return ""


def _field(award: Award, node: Node, field: Element, doi: str | None) -> None:
    tag = field.tag
    if tag == "parent":
        award.attach(node, "k:reportedIn", field.attrib.get("id"))
    elif tag in _TOKENS:
        node.token(_TOKENS[tag], field.text)
    elif tag == "pages":
        _pages(node, field)
    elif tag in _IDS:
        _identifier(node, field, doi)
    elif tag in _COUNTS:
        node.integer(_COUNTS[tag], _normalised(node, field, "k:pagesAsWritten"))
    elif tag in _DATES:
        node.date(_DATES[tag], _normalised(node, field, "k:dateAsWritten"))
    elif tag in _YEARS:
        node.year(_YEARS[tag], _normalised(node, field, "k:dateAsWritten"))
    elif tag == "language":
        node.language(field.text)


def _normalised(node: Node, field: Element, as_written: str) -> str:
    """Return the value, and state KAKEN's display form as `as_written` if that says more."""
    value, original = _value(field), field.attrib.get("originalValue")
    if original and original != value and token(original) != token(value):
        node.text(as_written, original)
    return value


def _identifier(node: Node, field: Element, main_doi: str | None) -> None:
    predicate, value = _IDS[field.tag], _normalised(node, field, "k:identifierAsWritten")
    if field.tag == "doi":
        outputs.add_other_doi(node, value, main_doi)
    elif field.tag == "url":
        node.address(predicate, value)
    elif predicate in outputs.CHECKED_IDS:
        node.identifier(predicate, value, outputs.CHECKED_IDS[predicate])
    else:
        outputs.add_token(node, predicate, value)
    if node.parsed("k:confirmedIdentifier", field.attrib.get("authenticated"), dates.flag):
        node.token("k:confirmedIdentifier", value)


def _pages(node: Node, field: Element) -> None:
    pages, original = token(field.text), token(field.attrib.get("originalValue"))
    if original and original.replace("~", "-") != pages:
        node.token("k:pagesAsWritten", original)
    if span := _PAGE_RANGE.fullmatch(pages):
        node.token("schema:pageStart", span[1])
        node.token("schema:pageEnd", span[2])
    else:
        node.token("schema:pageStart", pages)


def _when(node: Node, element: Element, *, is_output: bool) -> tuple[int | None, tuple[str, ...]]:
    """State and return the year and days. Only outputs get `k:year`, so it can count outputs."""
    year: int | None = None
    days: tuple[str, ...] = ()
    year_property = "k:year" if is_output else "k:startYear"
    for field in element.findall("date"):
        predicate = "schema:datePublished" if is_output else "schema:startDate"
        days = outputs.add_date(node, _value(field), predicate)
        original = field.attrib.get("originalValue", "")
        if dates.date_range(original):  # The normalised value may keep only the first day.
            days = outputs.add_date(node, original)
        else:
            _normalised(node, field, "k:dateAsWritten")
    for field in element.findall("year"):
        year = node.year(year_property, _normalised(node, field, "k:dateAsWritten"))
    if year is None:
        stated = days[0] if days else _first_value(element, _PATENT_YEAR_TAGS)
        if year := dates.year(token(stated)[:4]):
            node.fallback().add(year_property, str(year))
    return year, days
