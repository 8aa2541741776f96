"""The note that `fetch` leaves where Crossref answered for one DOI with another's record."""

from __future__ import annotations

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping.context import Context, RecordError
from kaken2rdf.mapping.evidence import DoiAlias
from kaken2rdf.mapping.json_values import Json, string
from kaken2rdf.rdf import iris
from kaken2rdf.values import identifiers

ALIAS, PRIME = "alias-doi", "prime-doi"


def is_alias(value: Json) -> bool:
    return ALIAS in value and PRIME in value


def map_alias(context: Context, record: Json) -> None:
    alias, prime = (identifiers.doi(string(record, key)) for key in (ALIAS, PRIME))
    if not (alias and prime):
        raise RecordError(Message("an alias and its prime must both be valid DOIs"))
    context.identify(f"{alias} {prime}", "")
    note_alias(context, alias, prime)


def note_alias(context: Context, alias: str | None, prime: str) -> None:
    if alias and alias != prime:
        context.note(DoiAlias(iris.doi(alias), iris.doi(prime)))
