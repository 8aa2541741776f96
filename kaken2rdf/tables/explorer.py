"""The further tables that the pages need: what can be searched for, and some small relations."""

from __future__ import annotations

from kaken2rdf.system.database import Database
from kaken2rdf.tables.definitions import pairs, properties_in
from kaken2rdf.tables.facts import derive
from kaken2rdf.values.text import match_key

_TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}
_SEARCHED = """schema:name schema:alternateName k:reading schema:keywords k:awardNumber
    k:nationalAwardNumber k:recordId k:eradNumber k:formerEradNumber k:orcid k:niiCode k:mextCode
    k:doi skos:prefLabel"""
_OUTLINES = """'outline_of_research_initial', 'outline_of_research_achievement',
    'outline_of_research_performance', 'abstract'"""
_SCHEMES = "'category-scheme', 'field-scheme', 'review-section-scheme'"

# `counted` is what the overview counts. A master lists all of Japan, an author known by an ORCID iD
# is no member, and a registry's record may belong to no project.
_THINGS = f"""
    SELECT project AS s, 'Project' AS kind, true AS used, true AS counted FROM projects
    UNION ALL
    SELECT researcher, 'Researcher', true, researcher IN (SELECT o FROM [k:member]) FROM researchers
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
_TOPICS = f"""
    SELECT s AS project, string_agg(DISTINCT lower(o), chr(10)) AS text FROM (
        SELECT s, o FROM [schema:name] UNION ALL SELECT s, o FROM [schema:keywords]
        UNION ALL SELECT s, o FROM [schema:abstract]
        UNION ALL SELECT part.s, text.o FROM [schema:text] AS text JOIN (
            FROM [k:text] WHERE in_part(s)
                AND o IN (SELECT s FROM [k:textType] WHERE code(o) IN ({_OUTLINES}))
        ) AS part ON part.o = text.s)
    WHERE in_part(s) AND s IN (SELECT project FROM projects) GROUP BY s"""
_ENTRIES = """
    SELECT things.*, coalesce(string_agg(word, ' '), '') AS words, min(length(word)) AS shortest
    FROM (FROM things WHERE in_part(s)) AS things
    LEFT JOIN (FROM words WHERE in_part(s)) USING (s) GROUP BY ALL"""
_SMALL = {
    "successions": "SELECT s AS earlier, o AS later FROM [k:succeededBy]",
    "people": "SELECT s AS project, o AS researcher FROM [k:member]",
    "output_kinds": """
        SELECT o AS kind, count(*) AS outputs FROM [k:outputKind]
        WHERE s IN (SELECT output FROM project_outputs) GROUP BY o""",
    "coverage": """
        WITH group_of AS (
            SELECT DISTINCT 'Researcher' AS kind, o AS s FROM [k:member]
            UNION ALL SELECT 'Institution', institution FROM institutions
            UNION ALL SELECT DISTINCT 'Output', output FROM project_outputs),
        asked(place, kind, name) AS (VALUES
            (1, 'Researcher', 'k:eradNumber'), (2, 'Researcher', 'k:orcid'),
            (3, 'Researcher', 'k:probableOrcid'), (4, 'Institution', 'k:niiCode'),
            (5, 'Institution', 'k:probableRor'), (6, 'Output', 'k:doi'))
        SELECT place, kind, name, count(DISTINCT holder.s) AS "having",
            count(DISTINCT group_of.s) AS total
        FROM group_of JOIN asked USING (kind)
        LEFT JOIN (SELECT s, p FROM facts WHERE p IN (SELECT name FROM asked)) AS holder
            ON group_of.s = holder.s AND p = name
        GROUP BY ALL""",
}
NAMES = ("topics", *_SMALL, "entries", "departments")
PROPERTIES = sorted({*properties_in(_THINGS, _TOPICS, *_SMALL.values()), *_SEARCHED.split()})


def search_key(text: str) -> str:
    return match_key(text).translate(_TO_KATAKANA)


def build_explorer_tables(db: Database) -> None:
    derive(db, "topics", pairs(_TOPICS))
    for name, query in _SMALL.items():
        db.run(f"CREATE TABLE {name} AS {pairs(query)}")
    db.run(f"CREATE TABLE things AS {pairs(_THINGS)}")
    searched = " UNION ALL ".join(f"SELECT s, o FROM [{name}]" for name in _SEARCHED.split())
    texts = db.rows(f"FROM ({pairs(searched)}) SEMI JOIN things USING (s)")
    db.create("words", "s VARCHAR, word VARCHAR", ((s, search_key(text)) for s, text in texts))
    derive(db, "entries", _ENTRIES)
    db.run("DROP TABLE words; DROP TABLE things")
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
