"""Tables as rules declare them, and the ones that many rules share."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache
from typing import get_args, get_type_hints

from kaken2rdf.mapping.evidence import Evidence, Texts

_SQL_TYPES: dict[object, str] = {str: "VARCHAR", int: "BIGINT", bool: "BOOLEAN", Texts: "VARCHAR[]"}


@dataclass(frozen=True)
class Table:
    name: str
    columns: str
    """`name TYPE, …`"""
    is_view: bool = False
    """Its rule defines it by a query, because it is too large to keep a second copy of."""
    evidence: type[Evidence] | None = None
    """The kind of record from the mappings that fills it."""


@cache
def table_of(kind: type[Evidence]) -> Table:
    """
    >>> from kaken2rdf.mapping.evidence import MasterYears
    >>> table_of(MasterYears).name, table_of(MasterYears).columns
    ('master_years', 'institution VARCHAR, first_year BIGINT, last_year BIGINT')
    """
    columns = (f"{name} {sql_type}" for name, (sql_type, _) in fields_of(kind).items())
    name = re.sub("(?<=.)(?=[A-Z])", "_", kind.__name__).lower()
    return Table(name, ", ".join(columns), evidence=kind)


@cache
def fields_of(kind: type[Evidence]) -> dict[str, tuple[str, bool]]:
    """Return each field's SQL type, and whether it may be None."""
    fields = {}
    for name, hint in get_type_hints(kind).items():
        is_optional = type(None) in get_args(hint)
        fields[name] = _SQL_TYPES[get_args(hint)[0] if is_optional else hint], is_optional
    return fields


WINNERS = Table("winners", "rec BIGINT, age BIGINT, source_number BIGINT")
"""The newest version of each record. The newest records of all have the age 1."""
ALIASES = Table("aliases", "old VARCHAR, new VARCHAR")
"""Each IRI that another has replaced. Chains are always resolved."""
RENAMED = Table("renamed", "old VARCHAR, new VARCHAR")
"""The aliases that may also be the objects of statements that mappings did not `link`."""
CLAIMS = Table("claims", "s VARCHAR, p VARCHAR, o VARCHAR, priority BIGINT")
"""The statements that rules can read or change, between merged things, each once at its best."""
LINKS = Table("links", "s VARCHAR, p VARCHAR, o VARCHAR, rule VARCHAR, evidence VARCHAR")
"""Statements that rest on more than an equal identifier. Each gets a `k:Link` node."""
LINK_FIELDS = Table("link_fields", "evidence VARCHAR, fields VARCHAR")
"""A sentence of evidence as data: `predicate object` pairs for the links that have it."""
TALLY = Table("tally", "rule VARCHAR, count BIGINT")
"""How many merges each rule made. Those by equal identifiers are only counted."""
OPEN_CASES = Table("open_cases", "kind VARCHAR, detail VARCHAR")
"""What a rule left alone, for the report."""
