"""Brings the statements that the tables need into DuckDB, from a dump or from a store."""

from __future__ import annotations

from pyoxigraph import QueryResultsFormat

from kaken2rdf.rdf.terms import K, expand
from kaken2rdf.store.dumps import longest_line
from kaken2rdf.store.local import LocalGraph
from kaken2rdf.system.database import Database, quoted

_CLASSES = ("k:Project", "k:Researcher", "k:Institution", "k:Output", "skos:Concept")
_TYPE = "rdf:type"
# Terms are in N-Triples syntax, whose escapes are JSON's. A store writes numbers bare.
_PARSED = r"""
    SELECT s[2:-2] AS s, p,
        CASE WHEN o[1] = '<' THEN o[2:-2] WHEN o[1] <> '"' THEN o
            WHEN contains(o, '\') THEN json_extract_string(left(o, quoted_length), '$')
            ELSE o[2:quoted_length - 1] END AS o,
        if(o[quoted_length + 1] = '@' AND o[1] = '"', o[quoted_length + 2:], '') AS language
    FROM (SELECT *, length(rtrim(o, {suffix})) AS quoted_length FROM ({said}))"""
_SUFFIX = "".join(chr(code) for code in range(33, 127) if chr(code) != '"')


def _create(db: Database, said: str) -> None:
    db.run(f"CREATE TABLE facts AS {_PARSED.format(said=said, suffix=quoted(_SUFFIX))} ORDER BY p")
    db.run(f"CREATE MACRO code(iri) AS regexp_replace(iri, '^{K}[a-z]+-|^.*/', '')")


def facts_from_triples(db: Database, properties: list[str]) -> None:
    """From the view `triples`, which `spool_triples` makes. A dump may repeat a statement."""
    names = ", ".join(f"({quoted(f'<{expand(p)}>')}, '{p}')" for p in [_TYPE, *properties])
    classes = ", ".join(quoted(f"<{expand(name)}>") for name in _CLASSES)
    _create(
        db,
        f"""SELECT s, name AS p, o FROM triples
        JOIN (VALUES {names}) AS wanted(p, name) USING (p)
        WHERE name <> '{_TYPE}' OR o IN ({classes})""",
    )


def facts_from_store(db: Database, graph: LocalGraph, properties: list[str]) -> None:
    """The store writes each property's statements itself, so none passes through Python."""
    patterns = {name: f"?s {name} ?o" for name in properties}
    patterns[_TYPE] = " UNION ".join(f"{{ ?s a {c} BIND ({c} AS ?o) }}" for c in _CLASSES)
    paths = {name: db.folder / f"{at}.facts" for at, name in enumerate(patterns)}
    for name, pattern in patterns.items():
        with paths[name].open("wb") as stream:
            graph.run(f"SELECT ?s ?o {{ {pattern} }}").serialize(stream, QueryResultsFormat.TSV)
    db.longest_row = max(db.longest_row, *map(longest_line, paths.values()))
    parts = (
        f"""SELECT s, '{name}' AS p, o FROM {db.reader([path], "s VARCHAR, o VARCHAR")}
        WHERE s <> '?s'"""
        for name, path in paths.items()
    )
    _create(db, " UNION ALL ".join(parts))
    for path in paths.values():
        path.unlink()
