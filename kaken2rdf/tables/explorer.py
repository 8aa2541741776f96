"""The tables of what can be searched for."""

from __future__ import annotations

from kaken2rdf.system.database import Database
from kaken2rdf.tables.definitions import pairs
from kaken2rdf.tables.facts import derive
from kaken2rdf.values.text import match_key

_TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}
_SEARCHED = """schema:name schema:alternateName k:reading schema:keywords k:awardNumber
    k:nationalAwardNumber k:recordId k:eradNumber k:formerEradNumber k:orcid k:niiCode k:mextCode
    k:doi skos:prefLabel"""
_SCHEMES = "'category-scheme', 'field-scheme', 'review-section-scheme'"

# `counted` is what the overview counts. A master lists all of Japan, an author known by an ORCID iD
# is no member, a member without a number may stand many times, and a registry's record may belong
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
_ENTRIES = """
    SELECT things.*, coalesce(string_agg(word, ' '), '') AS words, min(length(word)) AS shortest
    FROM (FROM things WHERE in_part(s)) AS things
    LEFT JOIN (FROM words WHERE in_part(s)) USING (s) GROUP BY ALL"""
_TEXTS = " UNION ALL ".join(f"SELECT s, o FROM [{name}]" for name in _SEARCHED.split())
ENTRY_SOURCES = f"{_THINGS} {_TEXTS}"


def search_key(text: str) -> str:
    return match_key(text).translate(_TO_KATAKANA)


def build_entries(db: Database) -> None:
    db.run(f"CREATE TABLE things AS {pairs(_THINGS)}")
    texts = db.rows(f"FROM ({pairs(_TEXTS)}) SEMI JOIN things USING (s)")
    db.create("words", "s VARCHAR, word VARCHAR", ((s, search_key(text)) for s, text in texts))
    derive(db, "entries", _ENTRIES)
    db.run("DROP TABLE words; DROP TABLE things")


def build_departments(db: Database) -> None:
    names = db.rows(
        "SELECT DISTINCT department_group FROM projects WHERE department_group NOT NULL"
    )
    keys = ((name, search_key(name)) for (name,) in names if not {"\t", "\n", "\r"} & set(name))
    db.create("spelled", "department VARCHAR, words VARCHAR", keys)
    db.run("""
        CREATE TABLE departments AS
        SELECT institution, department, spelled.words, entries.words AS host_words, projects FROM (
            SELECT institution, department_group AS department, count(*) AS projects
            FROM projects WHERE counted GROUP BY ALL)
        JOIN spelled USING (department) JOIN entries ON institution = s;
        DROP TABLE spelled
    """)
