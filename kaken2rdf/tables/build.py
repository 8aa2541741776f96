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
from kaken2rdf.tables.facts import facts_from_store, facts_from_triples

PROPERTIES = properties_in("[schema:creditText]", *(text for t in PUBLIC for text in sources_of(t)))
_LANGUAGES = {"ja": "language = 'ja'", "en": "language IN ('en', '')", None: "true"}


def build_public_tables(db: Database) -> None:
    """From the table `facts`."""
    for table in PUBLIC:
        db.run(f"CREATE TABLE {table.name} AS {_select(table)}")


def _select(table: Table) -> str:
    """Each value is one join. Should a property have two values, the row is not doubled."""
    joins: dict[tuple[str, str, str | None], str] = {}
    values: dict[str, str] = {}

    def joined(lookup: re.Match[str]) -> str:
        subject = values[lookup[1]] if lookup[1] else "main.s"
        alias = joins.setdefault((subject, lookup[2], lookup[3]), f"v{len(joins)}")
        return f"{alias}.value"

    for column in table.columns:
        values[column.name] = LOOKUP.sub(joined, column.value)
    selected = (f'try_cast({values[c.name]} AS {c.type}) AS "{c.name}"' for c in table.columns)
    lookups = (
        f"""LEFT JOIN (
            SELECT s AS subject, min(o) AS value FROM facts
            WHERE p = '{name}' AND {_LANGUAGES[language]} GROUP BY s
        ) AS {alias} ON {subject} = {alias}.subject"""
        for (subject, name, language), alias in joins.items()
    )
    return f"""SELECT {"DISTINCT" * (table.key > 1)} {", ".join(selected)}
        FROM ({pairs(table.rows)}) AS main {" ".join(lookups)}"""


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
