"""What grant XML and researcher JSON share about an output: its identity and its evidence."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from kaken2rdf.mapping.context import Context, Node, Rank, checked_term
from kaken2rdf.mapping.evidence import (
    DoiEntry,
    DoiUse,
    OutputEntry,
    ProductKey,
    ReportedIssn,
    Texts,
    WrittenAuthor,
)
from kaken2rdf.rdf import iris, model
from kaken2rdf.rdf.terms import date_literal, literal, split_literal
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.author_lists import split_authors
from kaken2rdf.values.markup import decoded
from kaken2rdf.values.names import author_key
from kaken2rdf.values.text import clean, token
from kaken2rdf.values.titles import title_key
from kaken2rdf.values.venues import without_numbers

_OWN_NUMBER = re.compile(r"(?:PRODUCT-)?(?:id.product.kakenhi(?:--|\*\*))?")
_KINDS_MATCHED_BY_DAY = ("presentation", "symposium", "press", "journal_article")
_PUBLISHED_KINDS = (
    "journal_article", "conference_paper", "chapter", "preprint", "report", "book", "thesis",
    "dataset",
)  # fmt: skip
_KAKEN_RANKS = (Rank.ENRICHED, Rank.REPORTED, Rank.RESEARCHER)
_MAX_AUTHOR_CHARS = 300
_MAX_AUTHOR_NAMES = 50
_LINKED_IDS = {"k:pmid": "pubmed", "k:pmcid": "pmc", "k:naid": "naid", "k:openAlexId": "openalex"}
CHECKED_IDS: dict[str, Callable[[str], str | None]] = {
    "k:issn": identifiers.issn,
    "schema:isbn": identifiers.isbn,
}


def product_key(kaken_id: str) -> str:
    """Return one spelling for the ids that KAKEN writes differently in XML and in JSON.

    >>> product_key("PRODUCT-7"), product_key("PRODUCT-id_product_kakenhi--7")
    ('7', '7')
    >>> product_key("id:jalc**oai:x.org:7") == product_key("PRODUCT-id_jalc--oai_x.org_7")
    True
    """
    if (number := kaken_id.removeprefix("PRODUCT-")).isascii() and number.isdigit():
        return number
    kaken_id = token(kaken_id)
    key = kaken_id[_OWN_NUMBER.match(kaken_id).end() :]  # type: ignore[union-attr]
    return key.replace("**", "--").replace(":", "_")


def output(context: Context, rank: int, doi: str | None, keys: list[str], kind: str) -> Node:
    """Make an output named by its DOI, else by its first KAKEN id. Linking may rename either."""
    iri = iris.doi(doi) if doi else context.mint("output", keys[0])
    if doi and keys:
        doi, as_written = identifiers.without_page_ending(doi), iri
        iri = iris.doi(doi)
        own_iri = context.mint("output", keys[0])
        entry = DoiEntry(
            iris.stand_in(iri, keys[0]), iri, own_iri, as_written, rank in _KAKEN_RANKS
        )
        context.note(entry)
        iri = entry.stand_in
    node = context.thing(iri, rank, "k:Output")
    if doi:
        node.add("k:doi", literal(doi))
        context.note(DoiUse(iris.doi(doi)))
    # "Other" says nothing, so any source that knows the kind is better.
    vague = kind in ("", "other")
    concept = context.code("output", kind or "other")
    (node.fallback(70) if vague else node).add("k:outputKind", concept)
    node.add("a", model.output_classes().get(concept or "", "schema:CreativeWork"))
    for key in keys:
        context.note(ProductKey(iri, key))
    return node


def add_token(node: Node, predicate: str, raw: str | None) -> None:
    """State a token, and also link to it if it is an identifier that another service resolves."""
    node.token(predicate, raw)
    if predicate in _LINKED_IDS:
        node.add("schema:sameAs", iris.elsewhere(_LINKED_IDS[predicate], token(raw)))


def add_other_doi(node: Node, raw: str, main_doi: str | None) -> None:
    if main_doi is None or identifiers.doi(raw) != main_doi:
        node.identifier("k:otherDoi", raw, identifiers.doi)


def reported_for(node: Node, project: str) -> None:
    node.add("k:reportedFor", project)
    node.link("schema:funding", project)


def add_date(
    node: Node, raw: str | None, predicate: str = "schema:datePublished"
) -> tuple[str, ...]:
    """State a day or a range of days. Return that day, or the first and the last."""
    if raw and (span := dates.date_range(raw)):
        node.add("schema:startDate", date_literal(span[0]))
        node.add("schema:endDate", date_literal(span[1]))
        return span
    return (day,) if (day := node.date(predicate, raw)) else ()


class Citation(NamedTuple):
    """The fields by which an entry is recognised, as the source writes them."""

    titles: tuple[str, ...]
    authors: str
    venue: str
    volume: str
    issue: str
    first_page: str
    year: int | None
    days: tuple[str, ...] = ()
    """The day of a talk or an article, or the first and last of its meeting."""


def note_entry(node: Node, projects: Iterable[str], kind: str, citation: Citation) -> None:
    """Offer the entry for merging with others of the same work, and cite it in schema.org."""
    _cite_in_schema_org(node, kind, citation)
    for entry in entries_of(node.iri, projects, kind, citation, node.rank == Rank.AUTHORITY):
        node.context.note(entry)


def entries_of(
    iri: str, projects: Iterable[str], kind: str, citation: Citation, in_registry: bool
) -> Iterator[OutputEntry]:
    """Yield an entry for each of the citation's titles."""
    days = citation.days if kind in _KINDS_MATCHED_BY_DAY else ()
    for title in map(clean, map(decoded, filter(None, citation.titles))):
        if key := title_key(title):
            yield OutputEntry(
                iri,
                kind,
                key,
                title,
                clean(citation.authors[:_MAX_AUTHOR_CHARS]),
                clean(decoded(citation.venue)),
                token(citation.volume),
                token(citation.issue),
                token(citation.first_page),
                citation.year,
                days[0] if days else None,
                days[-1] if days else None,
                Texts(projects),
                in_registry,
            )


def _cite_in_schema_org(node: Node, kind: str, citation: Citation) -> None:
    """Restate the authors, the year and the journal for a reader who knows none of our terms."""
    stated, context = node.first, node.context
    node.add("schema:creator", stated.get("k:authorList") or stated.get("k:authorNames"))
    if citation.year and kind in _PUBLISHED_KINDS and "schema:datePublished" not in stated:
        node.add("schema:datePublished", date_literal(str(citation.year)))
    if "k:issn" in stated:
        issn = split_literal(stated["k:issn"])[0]
        name = checked_term(without_numbers(citation.venue), "") or ""
        journal = context.mint("journal", issn)
        context.note(ReportedIssn(node.iri, issn, journal, name, context.source))


def name_authors(node: Node, names: list[str]) -> None:
    """State the names as one text for tables, since SPARQL cannot join them in order."""
    if len(names) > _MAX_AUTHOR_NAMES:
        names = [*names[:_MAX_AUTHOR_NAMES], "…"]
    node.text("k:authorNames", "; ".join(names))


def note_authors(node: Node, author_list: str) -> None:
    for key, written in _keyed_authors(author_list):
        node.context.note(WrittenAuthor(node.iri, key, written))


@lru_cache(maxsize=4096)
def _keyed_authors(author_list: str) -> tuple[tuple[str, str], ...]:
    names = split_authors(clean(author_list))
    return tuple((key, name) for name in names if (key := author_key(name)))
