"""What grant XML and researcher JSON share about an output: its identity and its evidence."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from kaken2rdf.mapping.context import Context, Node
from kaken2rdf.mapping.evidence import DoiUse, ProductKey, ReportedEntry, WrittenAuthor
from kaken2rdf.rdf import iris, model
from kaken2rdf.rdf.terms import date_literal, literal
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.author_lists import split_authors
from kaken2rdf.values.names import author_key
from kaken2rdf.values.text import clean, match_key, token

_OWN_NUMBER = re.compile(r"(?:PRODUCT-)?(?:id.product.kakenhi(?:--|\*\*))?")
_HELD_ON_A_DAY = ("presentation", "symposium", "press")
CHECKED_IDS: dict[str, Callable[[str], str | None]] = {
    "k:issn": identifiers.issn,
    "schema:isbn": identifiers.isbn,
}


def product_key(kaken_id: str) -> str:
    """One spelling for the ids that KAKEN writes differently in XML and in JSON.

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
    """An output named by its DOI, else by its first KAKEN id. Linking may rename the latter."""
    iri = iris.doi(doi) if doi else context.mint("output", keys[0])
    node = context.thing(iri, rank, "k:Output")
    if doi:
        node.add("k:doi", literal(doi))
        context.note(DoiUse(iri))
    # "Other" says nothing, so any source that knows the kind is better.
    vague = kind in ("", "other")
    concept = context.code("output", kind or "other")
    (node.fallback(70) if vague else node).add("k:outputKind", concept)
    node.add("a", model.output_classes().get(concept or "", "schema:CreativeWork"))
    for key in keys:
        context.note(ProductKey(iri, key))
    return node


def reported_for(node: Node, project: str) -> None:
    node.add("k:reportedFor", project)
    node.link("schema:funding", project)


def add_date(node: Node, raw: str | None, predicate: str = "schema:datePublished") -> str | None:
    """A day or a range of days. Returns the first day."""
    if raw and (span := dates.date_range(raw)):
        node.add("schema:startDate", date_literal(span[0]))
        node.add("schema:endDate", date_literal(span[1]))
        return span[0]
    return node.date(predicate, raw)


def note_entry(
    node: Node,
    projects: Iterable[str],
    kind: str,
    title: str,
    year: int | None,
    venue: str,
    day: str | None,
) -> None:
    """Offer the entry for merging with its twins in the same project."""
    held_on = day if day and kind in _HELD_ON_A_DAY else None
    for project in projects:
        key, evidence = _entry_key(project, kind, title, year, venue)
        if key:
            description = "" if iris.DOI in node.iri else evidence
            node.context.note(ReportedEntry(node.iri, key, held_on, description))


def _entry_key(
    project: str, kind: str, title: str, year: int | None, venue: str
) -> tuple[str, str]:
    title, venue = clean(title), clean(venue)
    if not (title_key := match_key(title)):
        return "", ""
    key = iris.digest(project, kind, title_key, str(year), match_key(venue))
    return key, f"{kind} | {title} | {year or ''} | {venue}".rstrip()


def note_authors(node: Node, author_list: str) -> None:
    for key, written in _keyed_authors(author_list):
        node.context.note(WrittenAuthor(node.iri, key, written))


@lru_cache(maxsize=4096)
def _keyed_authors(author_list: str) -> tuple[tuple[str, str], ...]:
    return tuple(
        (key, name) for name in split_authors(clean(author_list)) if (key := author_key(name))
    )
