"""How each table is made from the facts, and from which of them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from kaken2rdf.graph.tables import explorer, inner, text_index
from kaken2rdf.graph.tables.definitions import LOOKUP, PUBLIC, TableDefinition, pairs, properties_in
from kaken2rdf.graph.tables.facts import derive
from kaken2rdf.graph.tables.study import STUDY
from kaken2rdf.system.database import Database, tables_in

_LANGUAGES = {
    "ja": "language = 'ja'",
    "en": "language IN ('en', '')",
    "third": "language NOT IN ('ja', 'en', '')",
    "other": "language <> 'ja'",
    None: "true",
}


@dataclass(frozen=True)
class Recipe:
    queries: Sequence[str]
    """The queries that `build` runs, from which the tables and properties that it needs follow."""
    build: Callable[[Database], None]
    properties: Sequence[str]

    @classmethod
    def of(cls, build: Callable[[Database], None], *queries: str) -> Recipe:
        return cls([pairs(query) for query in queries], build, properties_in(*queries))

    @classmethod
    def from_tables(cls, name: str, query: str) -> Recipe:
        return cls.of(lambda db: db.run(f"CREATE TABLE {name} AS {query}"), query)


EXPORTED = (*PUBLIC, *STUDY)
"""The documented tables. Those of the same names in the database may have more columns."""
_DECLARED = {table.name: table for table in (*PUBLIC, *inner.DECLARED, *STUDY)}
_SEARCH = {
    "entries": Recipe.of(explorer.build_entries, *explorer.ENTRY_QUERIES),
    "departments": Recipe.of(explorer.build_departments, explorer.DEPARTMENTS),
}
TEXT_INDEX = {
    "documents": Recipe.from_tables("documents", text_index.DOCUMENTS),
    "document_sections": Recipe.from_tables("document_sections", text_index.DOCUMENT_SECTIONS),
    "postings": Recipe.of(text_index.build_postings, text_index.TEXTS),
    "terms": Recipe.from_tables("terms", text_index.TERMS),
    "profiles": Recipe.from_tables("profiles", text_index.PROFILES),
}
"""These are made from other tables alone, and only when a draft or a server needs them."""
TABLE_NAMES = frozenset([*_DECLARED, *inner.QUERIED, *_SEARCH, *TEXT_INDEX])
FOR_PAGES = TABLE_NAMES - {"redirects", *TEXT_INDEX, *(table.name for table in STUDY)}


@cache
def recipe_of(name: str) -> Recipe:
    if recipe := _SEARCH.get(name) or TEXT_INDEX.get(name):
        return recipe
    if sql := inner.QUERIED.get(name):
        return Recipe.of(partial(derive, table=name, query=pairs(sql)), sql)
    table = _DECLARED[name]
    table = replace(table, columns=table.columns + inner.MORE_COLUMNS.get(name, ()))
    select, values = _select(table), (column.value for column in table.columns)
    build = partial(derive, table=name, query=select, distinct=table.key > 1)
    return Recipe([select], build, properties_in(table.rows, *values))


def tables_needed_by(*queries: str) -> set[str]:
    return {name for query in queries for name in tables_in(query) & TABLE_NAMES}


def _select(table: TableDefinition) -> str:
    """Return a table's SQL. Each lookup joins one value, so a second cannot double the row."""
    joins: dict[tuple[str | None, str, str | None], str] = {}

    def joined_value(lookup: re.Match[str]) -> str:
        alias = joins.setdefault((lookup[1], lookup[2], lookup[3]), f"v{len(joins)}")
        return f"{alias}.value"

    values = {column.name: LOOKUP.sub(joined_value, column.value) for column in table.columns}
    selected = (f'try_cast({values[c.name]} AS {c.type}) AS "{c.name}"' for c in table.columns)
    lookups = (
        f"""LEFT JOIN (
            SELECT s AS subject, {"max" if language == "other" else "min"}(o) AS value
            FROM facts
            WHERE p = '{name}' AND {_LANGUAGES[language]} AND {_subjects(table, through)} GROUP BY s
        ) AS {alias} ON {values[through] if through else "main.s"} = {alias}.subject"""
        for (through, name, language), alias in joins.items()
    )
    return f"""SELECT {", ".join(selected)}
        FROM (FROM ({pairs(table.rows)}) WHERE in_part(s)) AS main {" ".join(lookups)}"""


def _subjects(table: TableDefinition, through: str | None) -> str:
    """Return a SQL condition for the subjects that the rows of the current part can look up."""
    if through is None:
        return "in_part(s)"
    value = next(column.value for column in table.columns if column.name == through)
    links = " UNION ALL ".join(f"FROM [{name}]" for name in properties_in(value))
    return f"s IN (SELECT o FROM ({pairs(links)}) WHERE in_part(s))"
