"""Papers, other writings, books and talks. Their owner is a stated author."""

from __future__ import annotations

from kaken2rdf.mapping import outputs
from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.mapping.evidence import ItemTie, ListedOutput
from kaken2rdf.mapping.json_values import Json, first, objects, string, strings
from kaken2rdf.mapping.researchmap.fields import add_texts, name_lists, texts
from kaken2rdf.rdf import iris
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.text import token

KINDS = {
    "published_papers": ("rm:published_paper_id",),
    "misc": ("rm:misc_id",),
    "books_etc": ("rm:book_etc_id", "rm:books_etc_id"),
    "presentations": ("rm:presentation_id",),
}
"""Each type, and the keys by which a grant may refer to it."""
_OUTPUT_KINDS = {
    "published_papers": "journal_article",
    "books_etc": "book",
    "presentations": "presentation",
    "international_conference_proceedings": "conference_paper",
    "summary_international_conference": "conference_paper",
    "summary_national_conference": "conference_paper",
    "in_book": "chapter",
    "master_thesis": "thesis",
    "doctoral_thesis": "thesis",
    "technical_report": "report",
    "introduction_scientific_journal": "journal_article",
}
_TYPE_KEYS = ("published_paper_type", "misc_type", "book_type", "presentation_type")
_TITLE_KEYS = ("paper_title", "book_title", "presentation_title")
_TOKENS = {
    "volume": "schema:volumeNumber",
    "number": "schema:issueNumber",
    "starting_page": "schema:pageStart",
    "ending_page": "schema:pageEnd",
}
_FLAGS = {
    "referee": "k:peerReviewed",
    "invited": "k:invited",
    "is_international_collaboration": "k:international",
}
_IDS = {"pm_id": "k:pmid", "pmc_id": "k:pmcid", "wos_id": "k:wosId", "scopus_id": "k:scopusId"}
_CINII_IDS = {"cinii_na_id": "naid", "cinii_cr_id": "crid"}
_CHECKED_IDS = {"issn": "k:issn", "e_issn": "k:issn", "isbn": "schema:isbn"}
_NOT_AN_AUTHOR = ("editor", "supervisor", "translation", "compilation")


def map_output(
    context: Context, item: Json, item_type: str, item_id: str, owner: Node | None
) -> None:
    ids, subtype = first(item, "identifiers"), token(string(item, *_TYPE_KEYS))
    kind = _OUTPUT_KINDS.get(subtype) or _OUTPUT_KINDS.get(item_type, "other")
    doi = next(filter(None, map(identifiers.doi, strings(ids, "doi"))), None)
    name = f"{item_type}-{item_id}"
    node = outputs.output(context, Rank.RESEARCHMAP, doi, [f"researchmap-{name}"], kind)
    context.note(ListedOutput(name, node.iri))
    for grant in strings(ids, "rm:research_project_id"):
        context.note(ItemTie(token(grant), name))
    if owner:
        is_author = not any(word in string(item, "book_owner_role") for word in _NOT_AN_AUTHOR)
        node.link("schema:author" if is_author else "schema:contributor", owner.iri)
        node.link("k:listedBy", owner.iri)
    node.token("k:resourceType", subtype)
    _identifiers(node, ids, doi)
    _details(node, item, name)
    # KAKEN reports as a journal article what researchmap files under misc.
    outputs.note_entry(node, (), "journal_article" if kind == "other" else kind, _cite(node, item))


def _identifiers(node: Node, ids: Json, doi: str | None) -> None:
    for raw in strings(ids, "doi"):
        outputs.add_other_doi(node, raw, doi)
    for key in ids:
        for raw in strings(ids, key):
            if key in _IDS:
                outputs.add_token(node, _IDS[key], raw)
            elif key in _CHECKED_IDS:
                node.identifier(_CHECKED_IDS[key], raw, outputs.CHECKED_IDS[_CHECKED_IDS[key]])
            elif key != "doi" and not key.startswith("rm:"):
                node.token("k:otherIdentifier", f"{key}:{token(raw)}")
                node.add("schema:sameAs", iris.elsewhere(_CINII_IDS.get(key, ""), token(raw)))


def _details(node: Node, item: Json, name: str) -> None:
    for key, predicate in _TOKENS.items():
        node.token(predicate, string(item, key))
    for key, predicate in _FLAGS.items():
        node.flag(predicate, string(item, key))
    node.integer("schema:numberOfPages", string(item, "total_page"), dates.page_count)
    node.language(string(item, "languages"))
    add_texts(node, "k:place", item, "location")
    for link in objects(item, "see_also"):
        if string(link, "label") == "url":
            node.address("schema:url", string(link, "@id"))
    # Not `k:openAccess`, which stands for KAKEN's report. False here may be just an unticked box.
    if dates.flag(string(item, "rm:is_open_access")):
        iri = node.context.mint("researchmap", name, "copy")
        copy = node.context.thing(iri, node.rank, "k:Copy")
        copy.add("schema:isAccessibleForFree", "true")
        node.add("k:copy", copy.iri)


def _cite(node: Node, item: Json) -> outputs.Citation:
    """State the fields by which the output is recognised, and return them."""
    for key in _TITLE_KEYS:
        add_texts(node, "schema:name", item, key)
    lists = name_lists(item)
    for index, names in enumerate(lists):
        node.fallback(index).checked_text("k:authorList", names)
        outputs.note_authors(node, names)
    venues = [
        add_texts(node, "k:venue", item, "publication_name"),
        add_texts(node, "k:meetingName", item, "event"),
        add_texts(node, "k:publisherName", item, "publisher"),
    ]
    raw_date = string(item, "publication_date")
    published = node.parsed("schema:datePublished", raw_date, dates.partial_date) or ""
    node.date("schema:datePublished", published if len(published) > 4 else None)
    ends = (("schema:startDate", "from_event_date"), ("schema:endDate", "to_event_date"))
    meeting = [day for predicate, key in ends if (day := node.date(predicate, string(item, key)))]
    days = tuple(day for day in meeting or [published] if len(day) > 4)
    return outputs.Citation(
        tuple(text for key in _TITLE_KEYS for text, _ in texts(item, key)),
        "; ".join(lists),
        next(filter(None, venues), ""),
        string(item, "volume"),
        string(item, "number"),
        string(item, "starting_page"),
        node.year("k:year", (published or "".join(meeting))[:4]),
        days,
    )
