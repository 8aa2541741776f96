"""The tables of what can be searched for."""

from __future__ import annotations

import re

from kaken2rdf.graph.tables.definitions import pairs
from kaken2rdf.graph.tables.facts import derive
from kaken2rdf.system.database import Database
from kaken2rdf.values.names import modern
from kaken2rdf.values.text import match_key
from kaken2rdf.values.topics import TO_KATAKANA

_NAMES = "schema:name schema:alternateName k:reading skos:prefLabel"
_IDENTIFIERS = """k:awardNumber k:nationalAwardNumber k:recordId k:eradNumber k:formerEradNumber
    k:orcid k:researchmapId k:niiCode k:mextCode k:doi k:openAlexId"""
_ADDRESSES = "k:probableOrcid k:ror k:probableRor"
_SCHEMES = "'category-scheme', 'field-scheme', 'review-section-scheme'"

# `counted` is what the overview counts. A master lists all of Japan, an author known by an ORCID iD
# is no member, a member without a number may appear many times, and a registry's record may belong
# to no project.
_THINGS = f"""
    SELECT project AS s, 'Project' AS kind, true AS used, true AS counted FROM projects
    UNION ALL
    SELECT researcher, 'Researcher', true,
        erad_number NOT NULL AND researcher IN (SELECT o FROM [k:member]) FROM researchers
    UNION ALL
    SELECT s, 'Institution', s IN (SELECT institution FROM institutions),
        s IN (SELECT institution FROM hosts)
    FROM facts WHERE p = 'rdf:type' AND ends_with(o, '#Institution')
    UNION ALL
    SELECT output, 'Output', true, output IN (SELECT output FROM project_outputs) FROM outputs
    UNION ALL
    -- One name may have several codes. Its page shows them together.
    SELECT arg_min(s, (NOT used, s)), 'Subject', bool_or(used), false FROM (
        SELECT s, min(label.o) FILTER (label.language = 'ja') AS name,
            s IN (SELECT concept FROM fields UNION SELECT category FROM projects) IS TRUE AS used
        FROM [skos:inScheme] AS scheme JOIN [skos:prefLabel] AS label USING (s)
        WHERE split_part(scheme.o, '#', 2) IN ({_SCHEMES}) GROUP BY s)
    WHERE name NOT NULL OR used GROUP BY coalesce(name, s)"""
_WORKS = "kind IN ('Project', 'Output')"
# A work is found by its text, as a topic is, and a name by its keys. `size` breaks ties.
# A project's text is in `topics`, and is not repeated here.
_ENTRIES = """
    WITH keys AS (
        SELECT s, ' ' || string_agg(DISTINCT word, ' ') || ' ' AS words FROM words
        WHERE in_part(s) GROUP BY s),
    texts AS (
        SELECT s, string_agg(DISTINCT o, chr(10)) AS names
        FROM ({names} UNION ALL
            SELECT s, o FROM [schema:keywords] WHERE s IN (SELECT output FROM outputs))
        WHERE in_part(s) AND s NOT IN (SELECT project FROM topics) GROUP BY s),
    sizes AS (
        SELECT s, count(*) AS size FROM (
            SELECT researcher AS s FROM people UNION ALL SELECT institution FROM hosts)
        WHERE in_part(s) GROUP BY s)
    SELECT things.*, coalesce(words, '') AS words, coalesce(names, '') AS names,
        coalesce(size, 0) AS size
    FROM (FROM things WHERE in_part(s)) AS things LEFT JOIN keys USING (s) LEFT JOIN texts USING (s)
    LEFT JOIN sizes USING (s)"""


def _all_of(properties: str) -> str:
    return " UNION ALL ".join(f"SELECT s, o FROM [{name}]" for name in properties.split())


_KEYED = f"""FROM ({_all_of(_IDENTIFIERS)}) SEMI JOIN things USING (s) UNION ALL
    SELECT s, code(o) FROM ({_all_of(_ADDRESSES)}) SEMI JOIN things USING (s) UNION ALL
    FROM ({_all_of(_NAMES)}) SEMI JOIN (FROM things WHERE NOT {_WORKS}) USING (s)"""
ENTRY_QUERIES = _THINGS, _KEYED, _ENTRIES.format(names=_all_of(_NAMES))
DEPARTMENTS = """
    SELECT institution, department, spelled.words, entries.words AS host_words, projects FROM (
        SELECT institution, department_group AS department, count(*) AS projects
        FROM projects WHERE counted GROUP BY ALL)
    JOIN spelled USING (department) JOIN entries ON institution = s"""


def search_key(text: str) -> str:
    """Return a key that folds variant characters together. Use it to search, never to merge."""
    return modern(match_key(text)).translate(TO_KATAKANA)


def _keys(text: str) -> str:
    """Return the keys of a name and of its parts: a family name, or each word of an English one."""
    parts = re.split(r"[\s,()（）・:]+", text)
    return " ".join(sorted(filter(None, map(search_key, {text, *parts}))))


def build_entries(db: Database) -> None:
    db.run(f"CREATE TABLE things AS {pairs(_THINGS)}")
    keys = ((subject, _keys(text)) for subject, text in db.rows(pairs(_KEYED)))
    db.create("words", "s VARCHAR, word VARCHAR", keys)
    derive(db, "entries", pairs(ENTRY_QUERIES[-1]))
    db.run("DROP TABLE words; DROP TABLE things")


def build_departments(db: Database) -> None:
    sql = "SELECT DISTINCT department_group FROM projects WHERE department_group NOT NULL"
    names = db.rows(sql)
    keys = ((name, search_key(name)) for (name,) in names if not {"\t", "\n", "\r"} & set(name))
    db.create("spelled", "department VARCHAR, words VARCHAR", keys)
    db.run(f"CREATE TABLE departments AS {DEPARTMENTS}; DROP TABLE spelled")
