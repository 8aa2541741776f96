"""Finds things by any name, reading or identifier, and projects by their topic."""

from __future__ import annotations

import re
from typing import Any

from kaken2rdf.core.translation import N_
from kaken2rdf.graph.tables.explorer import search_key
from kaken2rdf.pages.paging import Slice, limit
from kaken2rdf.querying.parameters import has_word, sql_literal
from kaken2rdf.system.database import Database
from kaken2rdf.values import topics, typed

KINDS = {
    "Project": (N_("Project"), N_("Projects")),
    "Researcher": (N_("Researcher"), N_("Researchers")),
    "Institution": (N_("Institution"), N_("Institutions")),
    "Output": (N_("Output"), N_("Outputs")),
    "Subject": (N_("Category or field"), N_("Categories and fields")),
}
_ORDER = "['Institution', 'Subject', 'Researcher', 'Project', 'Output']"
_MOST_DEPARTMENTS, _FEW_LETTERS = 10, 3
_WORKS = "kind IN ('Project', 'Output')"
_SPACELESS = "replace(replace(heads, ' ', ''), '　', '')"
NAMED = 1
"""Up to this tier, a thing has the words as its name, or as the start of it."""


def words_in(asked: str) -> list[str]:
    """Split a search into words as a topic is, with each identifier as the graph writes it."""
    joined = re.sub(r"(?i)\b(JP|doi:|No\.|ｊｐ)\s(?=\d)", r"\1", asked)
    return [typed.identifier(word) or word for word in topics.words_of(joined) if search_key(word)]


def _in_name(word: str) -> str:
    """Match a name in SQL. Latin letters must start a word, and a few must be a whole word.

    So AI matches neither Arai nor Aichi.
    """
    key = search_key(word)
    if key.isascii() and key.isalpha():
        key = f" {key} " if len(key) <= _FEW_LETTERS else f" {key}"
    return f"contains(words, {sql_literal(key)})"


def _in_work(word: str, *columns: str) -> str:
    """Match a work's text in SQL, or its identifiers, which its column `words` holds."""
    in_identifiers = f" OR {_in_name(word)}" if any(map(str.isdigit, word)) else ""
    return f"({has_word(word, *columns)}{in_identifiers})"


def _at_host(words: list[str]) -> str:
    """Match in SQL a person's name, followed by the start of their institution's."""
    if len(words) < 2 or len(host := search_key(words[-1])) < 2:
        return "false"
    return f"""({" AND ".join(map(_in_name, words[:-1]))} AND s IN (
        SELECT researcher FROM held_posts WHERE employer IN (
            SELECT s FROM entries WHERE contains(words, {sql_literal(f" {host}")}))))"""


def _tier(words: list[str]) -> str:
    whole = "".join(map(search_key, words))
    each = " AND ".join(f"contains(words, {sql_literal(f' {search_key(w)} ')})" for w in words)
    in_heads = " AND ".join(_in_work(word, "heads") for word in words)
    return f"""CASE WHEN {each} OR contains(words, {sql_literal(f" {whole} ")}) THEN 0
        WHEN {_WORKS} THEN if({in_heads}, 2, 4)
        WHEN contains(words, {sql_literal(f" {whole}")}) THEN {NAMED} ELSE 3 END"""


def find_things(
    db: Database, asked: str, kind: str, page: int, *, counted: bool
) -> tuple[Slice, dict[str, int]]:
    """Return a page of the things that have every word, and the number of hits of each kind.

    With `counted`, only what the overview counts is found.
    """
    words = words_in(asked)
    as_work = " AND ".join(_in_work(word, "heads", "outlines") for word in words)
    each_in_name = " AND ".join(map(_in_name, words))
    as_name = f"{each_in_name} OR {_in_name(''.join(words))} OR {_at_host(words)}"
    if words:
        condition = f"CASE WHEN {_WORKS} THEN {as_work} ELSE {as_name} END"
    else:
        condition = "false" if asked.strip() else "true"
    if counted:
        condition += " AND counted"
    is_verbatim = " AND ".join(f"contains({_SPACELESS}, {sql_literal(word)})" for word in words)
    counts = f"SELECT kind, count(*) FROM entries WHERE {condition} GROUP BY kind"
    hits: dict[str, int] = dict(db.rows(counts))
    rows = db.records(f"""
        SELECT s AS iri, kind, used, {_tier(words) if words else 0} AS tier FROM entries
        WHERE {condition} {f"AND kind = '{kind}'" if kind in KINDS else ""}
        ORDER BY tier > 0, used DESC, tier, NOT ({_WORKS} OR {is_verbatim or "true"}),
            list_position({_ORDER}, kind), size DESC, s {limit(page)}""")
    return Slice(rows, hits.get(kind, 0) if kind in KINDS else sum(hits.values()), page), hits


def find_departments(db: Database, asked: str) -> list[dict[str, Any]]:
    """Find departments with a word in their name, and the rest there or in the institution's."""
    if not (keys := [sql_literal(search_key(word)) for word in words_in(asked)]):
        return []
    own = [f"contains(words, {key})" for key in keys]
    either = " AND ".join(f"contains(words || host_words, {key})" for key in keys)
    return db.records(f"""
        FROM departments WHERE {either} AND ({" OR ".join(own)})
        ORDER BY projects DESC, institution, department LIMIT {_MOST_DEPARTMENTS}""")
