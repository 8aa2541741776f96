"""KAKEN grant XML: one `grantAward` is one project."""

from __future__ import annotations

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping import projects
from kaken2rdf.mapping.context import Context, Rank, RecordError
from kaken2rdf.mapping.elements import Element
from kaken2rdf.mapping.grant import amounts, history, members, products, summary, texts
from kaken2rdf.mapping.grant.award import Award
from kaken2rdf.values.text import token


def map_grant(context: Context, element: Element) -> None:
    record_id = token(element.attrib.get("id"))
    if not record_id:
        raise RecordError(Message("a grantAward has no id"))
    award = Award(context, element, record_id, projects.project(context, record_id, Rank.GRANT))
    summary.map_identity(award)
    summary.map_summary(award)
    history.map_history(award)
    amounts.map_amounts(award)
    texts.map_texts(award)
    members.map_members(award)
    products.map_products(award)
