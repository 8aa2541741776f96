"""Outputs and collaborations abroad, from `productList` and `productListEnriched`."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element, tostring

from kaken2rdf.mapping import outputs
from kaken2rdf.mapping.context import Node, Rank
from kaken2rdf.mapping.grant.award import Award, language
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import literal
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.text import checked_language, clean, token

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
_VENUE_TAGS = ("journalTitle", "organizer", "patentApplicationNumber", "publisher", "place", "url")
_PAGE_RANGE = re.compile(r"([^\s~-]*) ?[-~〜–] ?([^\s~-]*)")


def map_products(award: Award) -> None:
    for element in award.listed("productListEnriched", "product"):
        _product(award, element, Rank.ENRICHED)
    for element in award.listed("productList", "product"):
        _product(award, element, Rank.REPORTED)


def _product(award: Award, element: Element, rank: int) -> None:
    kind, refs = token(element.get("type")), element.findall("ref")
    ids = [token(holder.get("id")) for holder in (*refs, element)]
    keys = [key for key in map(outputs.product_key, ids) if key]
    keys = keys or [iris.digest(award.id, "".join(tostring(element, "unicode").split()))]
    if kind == COLLABORATION:
        node = award.context.thing(
            award.context.mint("collaboration", keys[0]), rank, "k:Collaboration"
        )
        award.project.add("k:collaboration", node.iri)
        doi = None
    else:
        doi = _main_doi(element)
        node = outputs.output(award.context, rank, doi, keys, kind)
        outputs.reported_for(node, award.project.iri)
    for product_id in ids:
        node.add("k:productId", literal(product_id))
    for holder in (*refs, element):
        node.token("k:trackingId", holder.get("productId"))
    for name, value in element.items():
        if name in _FLAGS and node.flag(_FLAGS[name], value) and name == "acknowledgement":
            node.add("k:acknowledgementReportedFor", award.project.iri)
    texts = _fields(award, node, element, doi)
    year, day = _when(node, element, is_output=kind != COLLABORATION)
    if kind != COLLABORATION:
        venue = next((texts[tag] for tag in _VENUE_TAGS if tag in texts), "")
        title = texts.get("title") or texts.get("plainText", "")
        outputs.hint_entry(node, [award.project.iri], kind, title, year, venue, day)


def _main_doi(element: Element) -> str | None:
    """Of several DOIs on one entry, a confirmed one names the output."""
    found = element.findall("doi")
    found.sort(key=lambda doi: not dates.flag(doi.get("authenticated", "")))
    return next(filter(None, (identifiers.doi(_value(doi)) for doi in found)), None)


def _value(field: Element) -> str:
    """Where KAKEN could not normalise a value, only the original holds it."""
    return clean(field.text) or clean(field.get("originalValue"))


def _fields(award: Award, node: Node, element: Element, doi: str | None) -> dict[str, str]:
    """Map the plain fields, and return the first text of each."""
    texts: dict[str, str] = {}
    for field in element:
        tag = field.tag
        if tag in _TEXTS:
            if text := clean(field.text):
                texts.setdefault(tag, text)
                node.add(_TEXTS[tag], literal(text, checked_language(text, language(field, ""))))
                if tag in ("author", "patentInventor"):
                    outputs.hint_authors(node, text)
        elif tag == "parent":
            award.attach(node, "k:reportedIn", field.get("id"))
        elif tag in _TOKENS:
            node.token(_TOKENS[tag], field.text)
        elif tag == "pages":
            _pages(node, field)
        elif tag in _IDS:
            if value := _identifier(node, field, doi):
                texts.setdefault(tag, value)
        elif tag in _COUNTS:
            node.integer(_COUNTS[tag], _normalised(node, field, "k:pagesAsWritten"))
        elif tag in _DATES:
            node.date(_DATES[tag], _normalised(node, field, "k:dateAsWritten"))
        elif tag in _YEARS:
            node.year(_YEARS[tag], _normalised(node, field, "k:dateAsWritten"))
        elif tag == "language":
            node.language(field.text)
    return texts


def _normalised(node: Node, field: Element, as_written: str) -> str:
    """The value, with KAKEN's display form kept beside it where that says more."""
    value, original = _value(field), field.get("originalValue")
    if original and original != value and token(original) != token(value):
        node.text(as_written, original)
    return value


def _identifier(node: Node, field: Element, main_doi: str | None) -> str:
    predicate, value = _IDS[field.tag], _normalised(node, field, "k:identifierAsWritten")
    if field.tag == "doi":
        if main_doi is None or identifiers.doi(value) != main_doi:
            node.identifier("k:otherDoi", value, identifiers.doi)
    elif field.tag == "url":
        node.address(predicate, value)
    elif predicate in outputs.CHECKED_IDS:
        node.identifier(predicate, value, outputs.CHECKED_IDS[predicate])
    else:
        node.token(predicate, value)
    if node.parsed("k:confirmedIdentifier", field.get("authenticated"), dates.flag):
        node.token("k:confirmedIdentifier", value)
    return value


def _pages(node: Node, field: Element) -> None:
    pages, original = token(field.text), token(field.get("originalValue"))
    if original.replace("~", "-") != pages:
        node.token("k:pagesAsWritten", original)
    if span := _PAGE_RANGE.fullmatch(pages):
        node.token("schema:pageStart", span[1])
        node.token("schema:pageEnd", span[2])
    else:
        node.token("schema:pageStart", pages)


def _when(node: Node, element: Element, *, is_output: bool) -> tuple[int | None, str | None]:
    """Only outputs have `k:year`, so that counting by it counts outputs."""
    year = day = None
    year_property = "k:year" if is_output else "k:startYear"
    for field in element.findall("date"):
        predicate = "schema:datePublished" if is_output else "schema:startDate"
        day = outputs.add_date(node, _value(field), predicate)
        original = field.get("originalValue", "")
        if dates.date_range(original):  # The normalised value may keep only the first day.
            outputs.add_date(node, original)
        else:
            _normalised(node, field, "k:dateAsWritten")
    for field in element.findall("year"):
        year = node.year(year_property, _normalised(node, field, "k:dateAsWritten"))
    if year is None:
        stated = (
            day
            or element.findtext("patentApplicationYear")
            or element.findtext("patentApplicationDate")
        )
        if year := dates.year(token(stated)[:4]):
            node.fallback().add(year_property, str(year))
    return year, day
