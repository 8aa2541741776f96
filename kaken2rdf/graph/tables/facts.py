"""Brings the statements that the tables need into DuckDB, from a dump or from a store."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pyoxigraph import QueryResultsFormat

from kaken2rdf.graph.spooling import longest_line
from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.rdf.terms import K, expand
from kaken2rdf.system.database import Database, byte_slice, quoted
from kaken2rdf.system.workers import job_count

_CLASSES = ("k:Project", "k:Researcher", "k:Institution", "k:Output", "skos:Concept")
_TYPE = "rdf:type"
# Terms are in N-Triples syntax, whose escapes are JSON's. A store writes numbers bare.
_PARSED = rf"""
    SELECT if(s ^@ '<', {byte_slice("s", 2, -2)}, s[2:-2]) AS s, p,
        CASE WHEN o ^@ '<' THEN {byte_slice("o", 2, -2)} WHEN NOT o ^@ '"' THEN o
            WHEN contains(o, '\') THEN json_extract_string(o[:-length(suffix) - 1], '$')
            ELSE {byte_slice("o", 2, "-strlen(suffix) - 2")} END AS o,
        if(suffix ^@ '@', suffix[2:], '') AS language
    FROM (SELECT *, if(o ^@ '"', split_part(o, '"', -1), '') AS suffix FROM ({{}}))"""
_BYTES_PER_FACT = 200


def _create_facts(db: Database) -> None:
    """Create `facts`. Callers insert a property's rows together, so that a scan skips the rest."""
    db.run("CREATE OR REPLACE TABLE facts (s VARCHAR, p VARCHAR, o VARCHAR, language VARCHAR)")
    db.run(f"CREATE OR REPLACE MACRO code(iri) AS regexp_replace(iri, '^{K}[a-z]+-|^.*/', '')")


def derive(db: Database, table: str, query: str, *, distinct: bool = False) -> None:
    """Create a table in parts, which `in_part(s)` selects, as aggregates of text cannot spill."""
    size = db.value("SELECT count(*) FROM facts") * _BYTES_PER_FACT
    parts = db.parts_for(size) if "in_part(" in query else 1
    for number in range(parts):
        condition = f"hash(s) % {parts} = {number}" if parts > 1 else "true"
        db.run(f"CREATE OR REPLACE MACRO in_part(s) AS {condition}")
        db.run(f"INSERT INTO {table} {query}" if number else f"CREATE TABLE {table} AS {query}")
    if distinct:
        db.run(f"CREATE OR REPLACE TABLE {table} AS SELECT DISTINCT * FROM {table}")


def facts_from_triples(db: Database, properties: list[str]) -> None:
    """Fill `facts` from the view `triples`, in which a dump may repeat a statement."""
    names = ", ".join(f"({quoted(f'<{expand(p)}>')}, '{p}')" for p in [_TYPE, *properties])
    classes = ", ".join(quoted(f"<{expand(name)}>") for name in _CLASSES)
    statements = f"""SELECT s, name AS p, o FROM triples
        JOIN (VALUES {names}) AS wanted(p, name) USING (p)
        WHERE name <> '{_TYPE}' OR o IN ({classes})"""
    _create_facts(db)
    db.run(f"CREATE TABLE unsorted AS {_PARSED.format(statements)}")
    # One sort of all rows runs out of memory.
    count = db.value("SELECT count(*) FROM unsorted")
    step = count // db.parts_for(count * _BYTES_PER_FACT * 4) + 1
    for first in range(0, count, step):
        db.run(f"""INSERT INTO facts FROM unsorted
            WHERE rowid >= {first} AND rowid < {first + step} ORDER BY p""")
    db.run("DROP TABLE unsorted")


def facts_from_store(db: Database, graph: LocalGraph, properties: list[str]) -> None:
    """Fill `facts` from a store, which writes the statements out so that Python handles none."""
    patterns = {name: f"?s {name} ?o" for name in properties}
    patterns[_TYPE] = " UNION ".join(f"{{ ?s a {c} BIND ({c} AS ?o) }}" for c in _CLASSES)

    def write(name: str) -> Path:
        path = db.folder / f"{name.replace(':', '-')}.facts"
        with path.open("wb") as stream:
            rows = graph.run(f"SELECT ?s ?o {{ {patterns[name]} }}")
            rows.serialize(stream, QueryResultsFormat.TSV)
        return path

    _create_facts(db)
    pool = ThreadPoolExecutor(job_count(None))
    try:
        for name, path in zip(patterns, pool.map(write, patterns), strict=True):
            db.longest_row = max(db.longest_row, longest_line(path))
            lines = db.reader([path], "s VARCHAR, o VARCHAR")
            statements = f"SELECT s, '{name}' AS p, o FROM {lines} WHERE s <> '?s'"
            db.run(f"INSERT INTO facts {_PARSED.format(statements)}")
            path.unlink()
    finally:
        pool.shutdown(cancel_futures=True)
