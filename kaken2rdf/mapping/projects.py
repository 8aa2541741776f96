"""What grant XML and researcher JSON share about a project."""

from __future__ import annotations

from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import literal
from kaken2rdf.values.text import token


def project(context: Context, record_id: str, rank: int) -> Node:
    types = "k:Project", "schema:ResearchProject", "schema:MonetaryGrant"
    node = context.thing(iris.project(record_id), rank, *types)
    node.token("k:recordId", record_id)
    return node


def mentioned_project(context: Context, record_id: str) -> Node:
    """A project known only by reference. It is no `k:Project`, so that counts leave it out."""
    node = context.node(iris.project(record_id), Rank.MENTION, "schema:ResearchProject")
    node.token("k:recordId", record_id)
    return node


def classify(node: Node, categories: list[str], sections: list[str], fields: list[str]) -> None:
    """Lists are in the source's order. One category and one main field keep sums single."""
    for index, iri in enumerate(categories):
        node.add("k:otherCategory" if index else "k:category", iri)
    for iri in sections:
        node.add("k:reviewSection", iri)
    for iri in fields:
        node.add("k:field", iri)
    node.add("k:mainField", next(iter(sections + fields), None))


def award_number(node: Node, raw: str | None, predicate: str = "k:awardNumber") -> None:
    node.link(predicate, literal(token(raw)))
