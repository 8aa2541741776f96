"""Finds things by any name, reading or identifier, and projects by their topic."""

from __future__ import annotations

import re
from typing import Any
from unicodedata import normalize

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
_SPACELESS = "lower(replace(replace(heads, ' ', ''), '　', ''))"
_NUMBER_LABEL = re.compile(
    r"""(?:(?:JSPS|MEXT|KAKENHI|Grants?|Numbers?|No\.|科研費|(?:研究)?課題(?:/領域)?番号)[\s:#]*){1,6}
    (?=(?:JP)?\d\d[A-Z\d]{6}\b)""",
    re.IGNORECASE | re.VERBOSE,
)
_BRACKETED = re.compile(r"\(([^()]{3,})\)$")
"""As in 平井啓(大阪大学), but not 基盤研究(C)."""
_MOST_OF_A_NAME = 6
NAMED = 1
"""Up to this tier, a thing has the words as its name, or as the start of it."""
INSIDE_A_WORD = 5
"""In this tier, the last, a work has some of the words only inside longer ones."""


def topic_of(asked: str) -> str:
    """Return a search as a topic, with each identifier as the graph writes it."""
    joined = re.sub(r"(?i)\b(JP|doi:|No\.|ｊｐ)\s(?=\d)", r"\1", asked)
    words = topics.words_of(_NUMBER_LABEL.sub("", normalize("NFKC", joined)))
    pieces = (typed.identifier(word) or _BRACKETED.split(word) for word in words)
    split = (word for found in pieces for word in ([found] if isinstance(found, str) else found))
    return topics.joined(word for word in split if search_key(word))


def words_in(asked: str) -> list[str]:
    return [word for word in topics.words_of(topic_of(asked)) if word]


def _has_digit(word: str) -> bool:
    return any(map(str.isdigit, word))


def _in_name(word: str) -> str:
    """Match a name in SQL. Latin letters must start a word, and a few must be a whole word.

    So AI matches neither Arai nor Aichi.
    """
    key = search_key(word)
    if key.isascii() and key.isalpha():
        key = f" {key} " if len(key) <= _FEW_LETTERS else f" {key}"
    return f"contains(words, {sql_literal(key)})"


def _in_work(word: str, *columns: str, whole: bool = False) -> str:
    """Match a work's text in SQL, or its identifiers, which its column `words` holds."""
    in_identifiers = f" OR {_in_name(word)}" if _has_digit(word) else ""
    return f"({has_word(word, *columns, whole=whole)}{in_identifiers})"


def _at_host(words: list[str]) -> str:
    """Match in SQL a person's name, with their institution's before or after it."""
    if len(words) > _MOST_OF_A_NAME:
        return "false"
    halves = [(words[:cut], words[cut:]) for cut in range(1, len(words))]
    readings = [
        f"""({" AND ".join(map(_in_name, name))} AND s IN (
            SELECT researcher FROM held_posts WHERE employer IN (
                SELECT s FROM entries WHERE contains(words, {sql_literal(f" {key}")}))))"""
        for name, host in [*halves, *(half[::-1] for half in halves)]
        if len(key := search_key("".join(host))) > 1
    ]
    return " OR ".join(readings) or "false"


def _tier(words: list[str]) -> str:
    whole = "".join(map(search_key, words))
    each = " AND ".join(f"contains(words, {sql_literal(f' {search_key(w)} ')})" for w in words)
    in_heads = " AND ".join(_in_work(word, "heads", whole=True) for word in words)
    is_whole = " AND ".join(_in_work(word, "heads", "outlines", whole=True) for word in words)
    return f"""CASE WHEN {each} OR contains(words, {sql_literal(f" {whole} ")}) THEN 0
        WHEN {_WORKS} THEN if({in_heads}, 2, if({is_whole}, 4, {INSIDE_A_WORD}))
        WHEN contains(words, {sql_literal(f" {whole}")}) THEN {NAMED} ELSE 3 END"""


def _with_texts(words: list[str], matches: str) -> str:
    """Return SQL for `entries`, with the texts of just those projects that the search can find.

    A project has all the words in its text, or one of them in its identifiers.
    """
    texts = f"SELECT project, heads, outlines FROM {matches or 'topics LIMIT 0'}"
    if in_identifiers := " OR ".join(map(_in_name, filter(_has_digit, words))):
        texts += f""" UNION ALL FROM topics WHERE project IN (
            SELECT s FROM entries WHERE {in_identifiers} EXCEPT SELECT project FROM {matches})"""
    return f"""(
        SELECT entries.*, coalesce(heads, names) AS heads, coalesce(outlines, '') AS outlines
        FROM entries LEFT JOIN ({texts}) ON s = project)"""


def find_things(
    db: Database, asked: str, matches: str, kind: str, page: int, *, counted: bool
) -> tuple[Slice, dict[str, int]]:
    """Return a page of the things that have every word, and the number of hits of each kind.

    `matches` is the table of the projects on `topic_of(asked)`. With `counted`, only what the
    overview counts is found.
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
    spellings = (sql_literal(word.lower()) for word in words)
    is_verbatim = " AND ".join(f"contains({_SPACELESS}, {spelling})" for spelling in spellings)
    found = f"""
        SELECT s, kind, used, size, {_tier(words) if words else 0} AS tier,
            if({_WORKS}, true, {is_verbatim or "true"}) AS is_verbatim
        FROM {_with_texts(words, matches)} WHERE {condition}"""
    with db.temporary_table(found) as table:  # So that the counts and the page share one search.
        hits: dict[str, int] = dict(db.rows(f"SELECT kind, count(*) FROM {table} GROUP BY kind"))
        rows = db.records(f"""
            SELECT s AS iri, kind, used, tier FROM {table}
            {f"WHERE kind = '{kind}'" if kind in KINDS else ""}
            ORDER BY tier > 0, used DESC, tier, NOT is_verbatim,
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
