"""A JaLC record in the shape of the REST JSON. XML is brought into that shape first."""

from __future__ import annotations

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping import outputs
from kaken2rdf.mapping.context import Context, Node, Rank, RecordError
from kaken2rdf.mapping.doi import jalc_parts as parts
from kaken2rdf.mapping.doi.creators import add_creator
from kaken2rdf.mapping.doi.jalc_parts import language, texts
from kaken2rdf.mapping.doi.work import Work, journal, rich_text
from kaken2rdf.mapping.json_values import Json, first, objects, string, strings
from kaken2rdf.rdf import iris
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.text import clean, token

_STATED_KINDS = {
    "ja": "journal_article", "article": "journal_article", "01": "journal_article",
    "bk": "book", "02": "book", "rd": "dataset", "03": "dataset",
    "el": "learning_resource", "04": "learning_resource", "gd": "other", "99": "other",
}  # fmt: skip
_TYPICAL_FIELDS = {
    "journal_article": "journal_id_list journal_title_list journal_name issn first_page",
    "book": "book_classification isbn institution_list",
    "dataset": """resource_type geolocation geolocation_list size size_list signature
        contributor_list""",
    "learning_resource": "learning_resource_type",
}
_BOOK_KINDS = {"02": "report", "03": "thesis", "04": "conference_paper"}
_ALTERNATE_IDS = {"pmid": "k:pmid", "naid": "k:naid"}
_PEOPLE = {"creator_list": "k:authorship", "contributor_list": "k:contribution"}
_KINDS_WITH_OPEN_ABSTRACT = ("dataset", "learning_resource", "preprint", "other")
_TOKENS = {
    "siteId": "k:siteId",
    "article_number": "k:articleNumber",
    "contract_number": "k:contractNumber",
    "book_classification": "k:bookClassification",
}
_TEXTS = {
    "size": "schema:size",
    "format": "schema:encodingFormat",
    "signature": "k:signature",
    "learning_resource_type": "schema:learningResourceType",
}
_JOURNAL_FIELDS = {
    "journal_classification": "k:journalClassification",
    "recorded_volume": "k:recordedVolume",
    "recorded_issue": "k:recordedIssue",
    "recorded_year": "k:recordedYear",
    "journal_deposit_information": "k:depositInformation",
}
_JOURNAL_NAMES = {
    "abbreviation": "schema:alternateName",
    "before": "k:formerName",
    "after": "k:laterName",
}
_PLACES = {
    "geolocation_point": "k:geoPoint",
    "geolocation_box": "k:geoBox",
    "geolocation_place": "k:geoPlace",
}


def is_jalc(value: Json) -> bool:
    data = value.get("data", value)
    return (
        isinstance(data, dict)
        and "doi" in data
        and ("apiType" in value or "siteId" in data or "title_list" in data)
    )


def map_jalc_json(context: Context, reply: Json) -> None:
    map_content(context, first(reply, "data"))


def map_content(context: Context, content: Json, version: str = "") -> None:
    """Map a work or a journal. `version` orders records of the same day."""
    updated = dates.partial_date(string(content, "updated_date")[:10]) or ""
    if string(content, "classification") == "journal" or (
        "journal_title_name_list" in content
        and "title_list" not in content
        and "content_type" not in content
    ):
        context.identify(f"journal {_journal_record(context, content)}", updated + version)
        return
    doi = identifiers.doi(string(content, "doi"))
    if not doi:
        raise RecordError(
            Message("a JaLC record has no valid DOI ({!r})", string(content, "doi")[:80])
        )
    context.identify(doi, updated + version)
    work = Work(context, "jalc", doi, _kind(content))
    node = work.node
    work.published(parts.publication_date(content))
    parts.describe_issue(node, content)
    _record_fields(node, content)
    _journal(context, content, node)
    _texts(work, content)
    _details(work, content)
    for key, predicate in _PEOPLE.items():
        step = key.removesuffix("_list")
        for creator in parts.creators(content, key):
            add_creator(work, work.part(predicate, "k:Authorship", step, creator.position), creator)
    parts.map_funding(work, content)
    parts.map_relations(work, content)
    parts.map_citations(work, content)
    work.offer_for_merging()


def _kind(content: Json) -> str:
    stated = token(string(content, "content_type", "classification", "content_classification"))
    kind = _STATED_KINDS.get(stated.lower())
    if kind is None:
        fitting = (kind for kind, keys in _TYPICAL_FIELDS.items() if content.keys() & keys.split())
        kind = next(fitting, "other")
    types = strings(content, "resource_kind", "resource_type")
    for entry in objects(content, "resource_type"):
        types += strings(entry, "resource_type", "type")
    if kind in ("dataset", "other") and "preprint" in (token(text).lower() for text in types):
        return "preprint"
    if kind == "book":
        return _BOOK_KINDS.get(token(string(content, "book_classification")), kind)
    return kind


def _record_fields(node: Node, content: Json) -> None:
    for key, predicate in _TOKENS.items():
        node.token(predicate, string(content, key))
    node.date("k:registeredDate", string(content, "registered_date"))
    node.date("k:updatedDate", string(content, "updated_date"))
    node.date("k:advanceDate", string(content, "advance_date"))
    node.integer("k:resolutionPriority", string(content, "multiple_resolution_priority"))
    node.text("k:referrer", string(first(content, "doi"), "referrer"))
    if (stage := token(string(content, "article_type"))) != "pub":
        node.token("k:articleStage", stage)
    url = clean(string(content, "url"))
    if "doi.org/" not in url or iris.doi(identifiers.doi(url) or "") != node.iri:
        node.address("schema:url", url)
    _publishers(node, content)


def _publishers(node: Node, content: Json) -> None:
    for publisher in objects(content, "publisher", "publisher_list"):
        for text, tag in texts(publisher, "publisher_name"):
            rich_text(node, "k:publisherName", text, tag)
        node.token("k:publisherLocation", string(publisher, "location"))
        if identifier := token(string(publisher, "identifier")):
            node.token("k:otherIdentifier", f"publisher:{identifier}")


def _journal(context: Context, content: Json, article: Node | None) -> Node | None:
    ids = [
        (string(entry, "type"), string(entry, "journal_id"), string(entry, "issn_type"))
        for entry in objects(content, "journal_id_list")
    ]
    ids += [("ISSN", string(e, "issn"), string(e, "type")) for e in objects(content, "issn")]
    if article is None:
        ids.append(("DOI", string(content, "doi"), ""))
    node = journal(context, ids, article)
    at_the_time = texts(content, "journal_name")
    at_the_time += texts(content, "journal_title", "journal_title_list")
    names = [(text, tag, "") for text, tag in at_the_time] + [
        (string(entry, "journal_title_name"), language(entry), token(string(entry, "type")))
        for entry in objects(content, "journal_title_name_list")
    ]
    if node is None and article is None and names:
        iri = context.mint("journal", "name", iris.digest(clean(names[0][0])))
        node = context.thing(iri, Rank.AUTHORITY, "k:Journal", "schema:Periodical")
    for text, tag, kind in names:
        if article and kind not in _JOURNAL_NAMES:
            rich_text(article.fallback(1 if kind else 0), "k:venue", text, tag)
        if node:
            predicate = _JOURNAL_NAMES.get(kind, "schema:name")
            rich_text(node if kind else node.fallback(), predicate, text, tag)
    if target := node or article:
        for key, predicate in _JOURNAL_FIELDS.items():
            target.token(predicate, string(content, key))
    if node:
        node.language(string(content, "journal_txt_lang"))
        _publishers(node.fallback() if article else node, content)
    return node


def _journal_record(context: Context, content: Json) -> str:
    node = _journal(context, content, None)
    if node is None:
        raise RecordError(Message("a JaLC journal has neither an identifier nor a title"))
    node.address("schema:url", string(content, "url"))
    for entry in objects(content, "relation_list"):
        target = clean(string(entry, "related_content"))
        node.token("k:relationType", string(entry, "relation"))
        if token(string(entry, "type")).upper() == "DOI" and (doi := identifiers.doi(target)):
            node.add("dcterms:relation", iris.doi(doi))
        else:
            node.address("dcterms:relation", target)
    return node.iri.removeprefix(f"<{context.base}")


def _texts(work: Work, content: Json) -> None:
    node = work.node
    for holder in [content, *objects(content, "title_list")]:
        for entry in objects(holder, "subject", "subject_list"):
            tag = language(entry) or language(holder)
            rich_text(node, "k:subjectTerm", string(entry, "subject"), tag)
            node.text("k:subjectScheme", string(entry, "subject_scheme"))
            node.text("k:subjectScheme", string(entry, "scheme_uri"))
    for text, tag in texts(content, "keyword", "keyword_list"):
        rich_text(node, "schema:keywords", text, tag)
    for key, predicate in _TEXTS.items():
        for text, _ in texts(content, key, f"{key}_list"):
            node.text(predicate, text)
    if not work.context.keep_text:
        return
    for entry in objects(content, "abstract_list"):
        if token(string(entry, "third_party_use")).lower() == "allow":
            rich_text(node, "schema:abstract", string(entry, "abstract"), language(entry))
    for entry in objects(content, "description", "description_list"):
        text, label = string(entry, "description"), token(string(entry, "type"))
        # An article's abstract also comes as a description, without the flag that would allow it.
        if label.lower() != "abstract" or work.kind in _KINDS_WITH_OPEN_ABSTRACT:
            rich_text(node, "schema:description", text, language(entry))
            name = iris.digest(label, clean(text))
            detail = work.part("k:description", "k:Description", "description", name)
            detail.token("k:descriptionType", label)
            rich_text(detail, "schema:text", text, language(entry))


def _details(work: Work, content: Json) -> None:
    node = work.node
    for text, _ in texts(content, "isbn", "isbn_list"):
        node.identifier("schema:isbn", text, identifiers.isbn)
    for entry in objects(content, "alternate_identifier", "alternate_identifier_list"):
        label, value = token(string(entry, "type")), token(string(entry, "alternate_identifier"))
        if predicate := _ALTERNATE_IDS.get(label.lower()):
            outputs.add_token(node, predicate, value)
        elif value:
            node.token("k:otherIdentifier", f"{label}:{value}")
    for entry in objects(content, "date", "date_list"):
        label, text = token(string(entry, "type")), token(string(entry, "date"))
        if label and text:
            work.dated_event(label, text)
        else:
            node.date("k:onlineDate", text)
    for entry in objects(content, "resource_type"):
        for text in strings(entry, "resource_type", "type"):
            node.text("k:resourceType", text)
    node.text("k:resourceType", string(content, "resource_kind"))
    for text, tag in texts(content, "repository_name", "repository_list"):
        rich_text(node.fallback(2), "k:venue", text, tag)
    for entry in objects(content, "access_rights"):
        node.text("dcterms:accessRights", string(entry, "access_rights"))
        work.dated_event("access_rights_date", token(string(entry, "access_rights_date")))
    for entry in objects(content, "rights", "rights_list"):
        node.text("dcterms:rights", string(entry, "rights"))
        node.address("schema:license", string(entry, "uri"))
    for entry in objects(content, "geolocation", "geolocation_list"):
        for key, predicate in _PLACES.items():
            node.text(predicate, string(entry, key))
    for meeting in objects(content, "meeting", "meeting_list"):
        rich_text(node, "k:meetingName", string(meeting, "meeting_name"), language(meeting))
        rich_text(node, "k:place", string(meeting, "place"), language(meeting))
        node.token("k:meetingNumber", string(meeting, "count"))
    for entry in objects(content, "institution_list"):
        keys = ("name", "acronym", "place", "department")
        work.issuer(*(string(entry, f"institution_{key}") for key in keys))
        node.token("k:contractNumber", string(entry, "contract_number"))
