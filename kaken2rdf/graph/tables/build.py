"""How each table is made from the facts, and from which of them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

from kaken2rdf.graph.tables import explorer, inner
from kaken2rdf.graph.tables.definitions import LOOKUP, PUBLIC, TableDefinition, pairs, properties_in
from kaken2rdf.graph.tables.facts import derive
from kaken2rdf.graph.tables.study import STUDY
from kaken2rdf.system.database import Database

_LANGUAGES = {
    "ja": "language = 'ja'",
    "en": "language IN ('en', '')",
    "third": "language NOT IN ('ja', 'en', '')",
    "other": "language <> 'ja'",
    None: "true",
}
_TABLE_NAME = re.compile(r"\b(?:FROM|JOIN) (\w+)")


@dataclass(frozen=True)
class Recipe:
    sql: str
    """All that it reads, from which its properties and its tables are told."""
    build: Callable[[Database], None]


def _declared(table: TableDefinition) -> Recipe:
    sql = " ".join([table.rows, *(column.value for column in table.columns)])
    return Recipe(sql, lambda db: derive(db, table.name, _select(table), distinct=table.key > 1))


RECIPES = {
    **{
        table.name: _declared(
            replace(table, columns=table.columns + inner.MORE_COLUMNS.get(table.name, ()))
        )
        for table in (*PUBLIC, *inner.DECLARED)
    },
    **{
        name: Recipe(sql, partial(derive, table=name, query=pairs(sql)))
        for name, sql in inner.QUERIED.items()
    },
    "entries": Recipe(explorer.ENTRY_SOURCES, explorer.build_entries),
    "departments": Recipe("FROM projects JOIN entries", explorer.build_departments),
}
"""Each comes after the tables that it reads."""
EXPORTED = (*PUBLIC, *STUDY)
FOR_EXPORT = {
    **{table.name: _declared(table) for table in PUBLIC},
    **{name: RECIPES[name] for name in ("summary", "held_posts")},
    **{table.name: _declared(table) for table in STUDY},
}


def tables_in(queries: Iterable[str]) -> set[str]:
    return {name for sql in queries for name in _TABLE_NAME.findall(sql)} & RECIPES.keys()


def _select(table: TableDefinition) -> str:
    """Each value is one join. Should a property have two values, the row is not doubled."""
    joins: dict[tuple[str | None, str, str | None], str] = {}

    def joined(lookup: re.Match[str]) -> str:
        alias = joins.setdefault((lookup[1], lookup[2], lookup[3]), f"v{len(joins)}")
        return f"{alias}.value"

    values = {column.name: LOOKUP.sub(joined, column.value) for column in table.columns}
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
    """Only the things that this part's rows can ask about."""
    if through is None:
        return "in_part(s)"
    value = next(column.value for column in table.columns if column.name == through)
    links = " UNION ALL ".join(f"FROM [{name}]" for name in properties_in(value))
    return f"s IN (SELECT o FROM ({pairs(links)}) WHERE in_part(s))"
