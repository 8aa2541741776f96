"""Finds things by any name, reading or identifier."""

from __future__ import annotations

from typing import Any

from kaken2rdf.core.words import words
from kaken2rdf.querying.parameters import sql_literal
from kaken2rdf.serving.paging import Slice, limit
from kaken2rdf.system.database import Database
from kaken2rdf.tables.explorer import search_key
from kaken2rdf.values import typed

KINDS = {
    "Project": (words("Project"), words("Projects")),
    "Researcher": (words("Researcher"), words("Researchers")),
    "Institution": (words("Institution"), words("Institutions")),
    "Output": (words("Output"), words("Outputs")),
    "Subject": (words("Category or field"), words("Categories and fields")),
}
_ORDER = "['Institution', 'Subject', 'Researcher', 'Project', 'Output']"
_MOST_WORDS, _MOST_DEPARTMENTS = 12, 10


def _keys(asked: str) -> list[str]:
    return [key for word in typed.search_words(asked)[:_MOST_WORDS] if (key := search_key(word))]


def find_things(
    db: Database, asked: str, kind: str, page: int, *, counted: bool
) -> tuple[Slice, dict[str, int]]:
    """Every word must occur. Returns one page, and the number of hits of each kind.

    With `counted`, only what the overview counts is found.
    """
    condition = " AND ".join(f"contains(words, {sql_literal(key)})" for key in _keys(asked))
    condition = (condition or str(not asked.strip())) + " AND counted" * counted
    found = db.records(f"SELECT kind, count(*) AS n FROM entries WHERE {condition} GROUP BY kind")
    hits = {row["kind"]: row["n"] for row in found}
    rows = db.records(f"""
        SELECT s AS iri, kind, used FROM entries
        WHERE {condition} {f"AND kind = '{kind}'" if kind in KINDS else ""}
        ORDER BY used DESC, list_position({_ORDER}, kind), shortest, s {limit(page)}""")
    return Slice(rows, hits.get(kind, 0) if kind in KINDS else sum(hits.values()), page), hits


def find_departments(db: Database, asked: str) -> list[dict[str, Any]]:
    """Each word must be in the department's name or its institution's, and one in the former."""
    if not (keys := _keys(asked)):
        return []
    own = [f"contains(words, {sql_literal(key)})" for key in keys]
    either = " AND ".join(f"contains(words || host_words, {sql_literal(key)})" for key in keys)
    return db.records(f"""
        FROM departments WHERE {either} AND ({" OR ".join(own)})
        ORDER BY projects DESC, institution, department LIMIT {_MOST_DEPARTMENTS}""")
