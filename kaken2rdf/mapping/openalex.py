"""OpenAlex works. Much in them is inferred, so they rank below the DOI registries."""

from __future__ import annotations

import re
from functools import partial

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping import outputs, people
from kaken2rdf.mapping.context import Context, Node, Rank, RecordError
from kaken2rdf.mapping.doi import crossref
from kaken2rdf.mapping.evidence import (
    AttributedAward,
    InferredAuthor,
    SecondDoi,
    UnreadAward,
    UsedConcept,
    WrittenAuthor,
)
from kaken2rdf.mapping.json_values import Json, first, objects, string, strings
from kaken2rdf.rdf import iris
from kaken2rdf.values import awards, dates, identifiers, titles
from kaken2rdf.values.markup import with_lost_spaces, without_markup
from kaken2rdf.values.names import author_key
from kaken2rdf.values.text import checked_language, clean, token

_WORK_ID = re.compile(r"https://openalex\.org/(W\d+)")
_TOPIC_ID = re.compile(r"https://openalex\.org/(?:T|subfields/|fields/|domains/)\d+")
_FUNDER_IDS = {"F4320334764": "501100001691", "F4320320912": "501100001700"}
_ARTICLES = "article review letter editorial book-review data-paper software-paper"
_KINDS = {
    **crossref.KINDS,  # Older files have Crossref's types.
    **dict.fromkeys(_ARTICLES.split(), "journal_article"),
    **dict.fromkeys(["erratum", "retraction"], "notice"),
    **dict.fromkeys(["paratext", "supplementary-materials"], "ancillary"),
    **dict.fromkeys(["conference-paper", "conference-abstract"], "conference_paper"),
    "preprint": "preprint",
}
_IN_PROCEEDINGS = re.compile("proceedings|conference", re.IGNORECASE)
_LISTED_AT_MOST = 100
_COUNTS = {"authorships": "authors_count", "locations": "locations_count"}
_BIBLIO = {
    "volume": "schema:volumeNumber",
    "issue": "schema:issueNumber",
    "first_page": "schema:pageStart",
    "last_page": "schema:pageEnd",
}


def is_work(value: Json) -> bool:
    return _WORK_ID.fullmatch(str(value.get("id"))) is not None


def may_be_cut_short(record: Json) -> bool:
    """Whether a work from a list may have more authors or locations than it shows."""
    return any(len(objects(record, key)) == _LISTED_AT_MOST for key in _COUNTS)


def _is_cut_short(record: Json) -> bool:
    return bool(dates.flag(string(record, "is_authors_truncated"))) or any(
        len(objects(record, key)) == _LISTED_AT_MOST < (dates.integer(string(record, count)) or 0)
        for key, count in _COUNTS.items()
    )


def map_work(context: Context, record: Json) -> None:
    if not (found := _WORK_ID.fullmatch(string(record, "id"))):
        raise RecordError(
            Message("{!r} is not the id of an OpenAlex work", string(record, "id")[:80])
        )
    work_id, doi = found[1], identifiers.doi(string(record, "doi"))
    context.identify(work_id, token(string(record, "updated_date")))
    title = without_markup(with_lost_spaces(string(record, "title", "display_name")))
    kind = _kind(record, title)
    node = outputs.output(context, Rank.OPENALEX, doi, [] if doi else [f"openalex-{work_id}"], kind)
    home = context.mint("work", "openalex", work_id)
    node.parsed("k:doi", string(record, "doi"), identifiers.doi)
    outputs.add_token(node, "k:openAlexId", work_id)
    for key, predicate in (("pmid", "k:pmid"), ("pmcid", "k:pmcid")):
        address = string(first(record, "ids"), key)
        outputs.add_token(node, predicate, address.rstrip("/").rpartition("/")[2])
    if graph_id := token(string(first(record, "ids"), "mag")):
        node.token("k:otherIdentifier", f"mag:{graph_id}")
    node.checked_text("schema:name", title)
    node.language(string(record, "language"))
    node.token("k:resourceType", string(record, "type"))
    node.integer("k:openAlexCitedByCount", string(record, "cited_by_count"))
    node.token("k:openAccessStatus", string(first(record, "open_access"), "oa_status"))
    if dates.flag(string(record, "is_retracted")) and kind != "notice":
        node.link("k:retracted", "true")
    _citations_by_year(node, home, record)
    _copies(node, home, record)
    for place in objects(record, "locations"):
        if (other := identifiers.doi(string(place, "doi"))) and other != doi:
            context.note(SecondDoi(node.iri, iris.doi(other)))
    if _is_cut_short(record):
        context.warn(
            "list-cut-short",
            f"OpenAlex lists only the first {_LISTED_AT_MOST} authors or locations of {work_id}; "
            "the work fetched by itself has all",
        )
    _topics(node, record)
    if kind not in ("notice", "ancillary"):
        _awards(node, record)
    outputs.note_entry(node, (), kind, _cite(node, record, title, _authors(node, home, record)))


def _kind(record: Json, title: str) -> str:
    kind = _KINDS.get(token(string(record, "type")), "other")
    if dates.flag(string(record, "is_paratext")):
        return "ancillary"
    if titles.is_notice(title):
        return "notice"
    if kind != "journal_article":
        return kind
    # OpenAlex calls many works articles for which their source has a more exact type.
    place = first(record, "primary_location")
    source_type = token(string(record, "type_crossref") or string(place, "raw_type"))
    is_conference = string(first(place, "source"), "type") == "conference"
    if is_conference or _IN_PROCEEDINGS.search(source_type):
        return "conference_paper"
    return crossref.KINDS.get(source_type, kind)


def _cite(node: Node, record: Json, title: str, authors: list[str]) -> outputs.Citation:
    place, biblio = first(record, "primary_location"), first(record, "biblio")
    source = first(place, "source")
    # A repository or an index is no venue.
    is_venue = string(source, "type") != "repository" or string(record, "type") == "preprint"
    venue = (string(source, "display_name") if is_venue else "") or string(place, "raw_source_name")
    node.checked_text("k:venue", without_markup(venue))
    for issn in strings(source, "issn") if is_venue else []:
        # Its list for a journal may hold a misprint, about which a user can do nothing.
        valid = identifiers.issn(issn)
        node.token("k:issn" if valid else "k:unparsedText", valid or issn)
    for key, predicate in _BIBLIO.items():
        node.token(predicate, string(biblio, key))
    # OpenAlex writes 1 January where it knows only the year.
    day = token(string(record, "publication_date"))
    node.date("schema:datePublished", "" if day.endswith("-01-01") else day)
    year = node.year("k:year", string(record, "publication_year"))
    volume, issue, page = (string(biblio, key) for key in ("volume", "issue", "first_page"))
    return outputs.Citation((title,), "; ".join(authors), venue, volume, issue, page, year)


def _authors(output: Node, home: str, record: Json) -> list[str]:
    context, names = output.context, []
    for position, entry in enumerate(objects(record, "authorships"), 1):
        author = first(entry, "author")
        name = without_markup(string(entry, "raw_author_name") or string(author, "display_name"))
        node = context.part(iris.child(home, "author", str(position)), "k:Authorship")
        output.add("k:inferredAuthorship", node.iri)
        node.add("k:position", str(position))
        people.add_name(node, name, "", "", checked_language(name, ""))
        node.identifier("k:openAlexAuthorId", string(author, "id"), _author_id)
        # OpenAlex also writes false where the publisher did not say.
        if dates.flag(string(entry, "is_corresponding")):
            node.add("k:isCorresponding", "true")
        _affiliations(node, entry)
        raw_orcid = string(entry, "raw_orcid") or string(author, "orcid")
        orcid = node.parsed("k:inferredOrcid", raw_orcid, identifiers.orcid)
        page = iris.orcid(orcid) if orcid else None
        node.add("k:inferredOrcid", page)
        if key := author_key(name):
            context.note(WrittenAuthor(output.iri, key, name, page, True, is_inferred=True))
            context.note(InferredAuthor(output.iri, key, node.iri))
        names.append(name)
    outputs.name_authors(output, names)
    return names


def _affiliations(authorship: Node, entry: Json) -> None:
    """Map affiliations apart from KAKEN's institutions: no count may rest on OpenAlex's matches."""
    for text in strings(entry, "raw_affiliation_strings", "raw_affiliation_string"):
        authorship.checked_text("k:affiliationAsWritten", without_markup(text))
    for institution in objects(entry, "institutions"):
        own_id, raw_ror, name = (string(institution, key) for key in ("id", "ror", "display_name"))
        if own_id or raw_ror or name:
            iri = iris.child(authorship.iri, "affiliation", iris.digest(own_id, raw_ror, name))
            node = authorship.context.part(iri, "k:Affiliation")
            authorship.add("k:inferredAffiliation", iri)
            node.identifier("k:openAlexInstitutionId", own_id, _institution_id)
            if ror := node.parsed("k:inferredRor", raw_ror, identifiers.ror_id):
                node.add("k:inferredRor", iris.ror(ror))
            node.checked_text("k:institutionName", without_markup(name))
            node.token("k:countryCode", string(institution, "country_code"))


def _short_id(letter: str, address: str) -> str | None:
    found = re.fullmatch(rf"(?:https://openalex\.org/)?({letter}\d+)", token(address))
    return found[1] if found else None


_author_id, _institution_id = partial(_short_id, "A"), partial(_short_id, "I")


def _citations_by_year(output: Node, home: str, record: Json) -> None:
    for entry in objects(record, "counts_by_year"):
        if year := output.parsed("k:citingYear", string(entry, "year"), dates.year):
            iri = iris.child(home, "citations", str(year))
            node = output.context.part(iri, "k:CitationCount")
            output.add("k:yearlyCitations", iri)
            node.add("k:citingYear", str(year))
            node.integer("k:openAlexCitations", string(entry, "cited_by_count"))


def _copies(output: Node, home: str, record: Json) -> None:
    for place in objects(record, "locations"):
        source = first(place, "source")
        identity = (string(place, key) for key in ("id", "landing_page_url", "pdf_url", "version"))
        iri = iris.child(home, "copy", iris.digest(*identity))
        node = output.context.thing(iri, output.rank, "k:Copy")
        output.add("k:copy", node.iri)
        node.checked_text("schema:name", without_markup(string(source, "display_name")))
        node.token("k:hostType", string(source, "type"))
        node.token("k:copyVersion", string(place, "version"))
        node.token("k:licenceName", string(place, "license"))
        node.flag("schema:isAccessibleForFree", string(place, "is_oa"))
        node.address("schema:url", string(place, "landing_page_url"))
        node.address("schema:contentUrl", string(place, "pdf_url"))


def _topics(output: Node, record: Json) -> None:
    for key, predicate in (("primary_topic", "k:mainTopic"), ("topics", "k:topic")):
        for topic in objects(record, key):
            below, relation = output, predicate
            for level in (topic, *(first(topic, name) for name in ("subfield", "field", "domain"))):
                address, label = string(level, "id"), clean(string(level, "display_name"))
                if label and _TOPIC_ID.fullmatch(address):
                    node = output.context.node(f"<{address}>", output.rank, "skos:Concept")
                    node.add("skos:inScheme", "k:topic-scheme")
                    node.text("skos:prefLabel", label, "en")
                    output.context.note(UsedConcept("k:topic-scheme"))
                    below.add(relation, node.iri)
                    below, relation = node, "skos:broader"


def _awards(output: Node, record: Json) -> None:
    """Note KAKENHI awards. Funders share numbers, so funder and number must be in one entry."""
    for entry in objects(record, "awards", "grants"):
        name = clean(string(entry, "funder_display_name"))
        text = clean(string(entry, "funder_award_id", "award_id"))
        funder = _FUNDER_IDS.get(string(entry, "funder_id", "funder").rpartition("/")[2])
        ids = (funder,) if funder else ()
        if text and awards.is_kakenhi_funder(name, ids):
            if not (places := awards.award_places(text, name, ids)):
                output.context.note(UnreadAward(output.iri, awards.excerpt(text, 0)))
            for number, place in places.items():
                statement = f"{awards.excerpt(name, 0)}: {awards.excerpt(text, place)}"
                output.context.note(AttributedAward(output.iri, number, statement))
