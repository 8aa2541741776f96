"""Turns the definitions into SQL."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kaken2rdf.store.dumps import spool_triples
from kaken2rdf.store.local import open_graph
from kaken2rdf.system.database import DEFAULT_MEMORY_LIMIT, Database, open_database, parse_size
from kaken2rdf.system.files import StrPath
from kaken2rdf.system.scratch import scratch_folder
from kaken2rdf.system.workers import job_count
from kaken2rdf.tables.definitions import LOOKUP, PUBLIC, Table, pairs, properties_in, sources_of
from kaken2rdf.tables.facts import derive, facts_from_store, facts_from_triples

PROPERTIES = properties_in("[schema:creditText]", *(text for t in PUBLIC for text in sources_of(t)))
_LANGUAGES = {"ja": "language = 'ja'", "en": "language IN ('en', '')", None: "true"}


def build_public_tables(db: Database) -> None:
    """From the table `facts`."""
    for table in PUBLIC:
        derive(db, table.name, _select(table), distinct=table.key > 1)


def _select(table: Table) -> str:
    """Each value is one join. Should a property have two values, the row is not doubled."""
    joins: dict[tuple[str | None, str, str | None], str] = {}

    def joined(lookup: re.Match[str]) -> str:
        alias = joins.setdefault((lookup[1], lookup[2], lookup[3]), f"v{len(joins)}")
        return f"{alias}.value"

    values = {column.name: LOOKUP.sub(joined, column.value) for column in table.columns}
    selected = (f'try_cast({values[c.name]} AS {c.type}) AS "{c.name}"' for c in table.columns)
    lookups = (
        f"""LEFT JOIN (
            SELECT s AS subject, min(o) AS value FROM facts
            WHERE p = '{name}' AND {_LANGUAGES[language]} AND {_subjects(table, through)} GROUP BY s
        ) AS {alias} ON {values[through] if through else "main.s"} = {alias}.subject"""
        for (through, name, language), alias in joins.items()
    )
    return f"""SELECT {", ".join(selected)}
        FROM (FROM ({pairs(table.rows)}) WHERE in_part(s)) AS main {" ".join(lookups)}"""


def _subjects(table: Table, through: str | None) -> str:
    """Only the things that this part's rows can ask about."""
    if through is None:
        return "in_part(s)"
    value = next(column.value for column in table.columns if column.name == through)
    links = " UNION ALL ".join(f"FROM [{name}]" for name in properties_in(value))
    return f"s IN (SELECT o FROM ({pairs(links)}) WHERE in_part(s))"


@contextmanager
def scratch_database() -> Iterator[Database]:
    memory = parse_size(DEFAULT_MEMORY_LIMIT)
    with scratch_folder() as folder, open_database(folder, memory, job_count(None)) as db:
        yield db


def read_facts(db: Database, source: StrPath, graph: str | None) -> None:
    """A dump of one graph needs no store."""
    if graph is None and not Path(source).is_dir():
        if len(spool_triples(source, db)) < 2:
            facts_from_triples(db, PROPERTIES)
            return
        db.run("DROP VIEW triples")
    with open_graph(source, graph) as opened:
        facts_from_store(db, opened, PROPERTIES)
