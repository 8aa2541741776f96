"""`--previous`: redirects each IRI of an earlier dump that the new one no longer has."""

from __future__ import annotations

from pathlib import Path

from kaken2rdf.converting.report import ConversionReport, add_warning
from kaken2rdf.core.errors import UsageError
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.linking.sql import listed
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import PAIR_SEPARATOR, expand
from kaken2rdf.reading.records import Notice
from kaken2rdf.system.database import Database, quoted

_CLASSES = ("k:Project", "k:Output", "k:Researcher", "k:Institution")
_REPLACED_BY = "dcterms:isReplacedBy"
_KEYS = ("k:awardNumber", "k:presentNumber", "schema:name")
_IS_NAMED = "(contains(s, 'institution/') OR contains(s, '/person/') OR is_erad(s) OR is_orcid(s))"


def add_redirects(
    previous: OpenedGraph, db: Database, statements: Path, base: str, report: ConversionReport
) -> None:
    """Add redirects to the `statements` that linking left, and warn of things that have none."""
    _read_new(db, statements)
    _read_old(db, previous, base)
    _find_redirects(db, base)
    added = statements.with_name("redirects")
    db.export_packed(f"SELECT iri, '{_REPLACED_BY} ' || heir FROM redirects", added)
    for part in added.glob("*.zst"):
        part.rename(statements / f"redirects-{part.name}")
    # A report may be passed on, and must not name what was made private either.
    losses = """SELECT kind, if(is_passed_on(thing, thing), thing, 'a researchmap entry'), heirs
        FROM losses ORDER BY ALL"""
    for kind, iri, heirs in db.rows(losses):
        fate = f"is now {' and '.join(sorted(heirs))}" if heirs else "is gone"
        add_warning(report, Notice(kind, "", None, f"{iri} of the previous dump {fate}"))


def _read_new(db: Database, statements: Path) -> None:
    db.longest_row *= 4  # A link quotes its evidence.
    lines = db.reader(sorted(statements.glob("*.zst")), "s VARCHAR, body VARCHAR")
    db.run(f"""
        CREATE TABLE new_facts AS
        SELECT s, split_part(pair, ' ', 1) AS p, substr(pair, length(p) + 2) AS o
        FROM (SELECT s, unnest(string_split(body, '{PAIR_SEPARATOR}')) AS pair FROM {lines})
        WHERE pair IN ({listed(f"a {name}" for name in _CLASSES)})
            OR p IN ('{_REPLACED_BY}', 'k:member')
            OR (p IN ({listed(_KEYS)}) AND (p <> 'schema:name' OR {_IS_NAMED}))
    """)


def _read_old(db: Database, previous: OpenedGraph, base: str) -> None:
    def full_iris(*names: str) -> str:
        return listed(f"<{expand(name)}>" for name in names)

    previous.add_triples_view(db)
    wanted = (_REPLACED_BY, *_KEYS, "k:member", "k:source", "k:converterVersion", "k:doiReported")
    names = ", ".join(f"({full_iris(name)}, '{name}')" for name in ("a", *wanted))
    db.run(f"""
        CREATE TABLE old_facts AS
        SELECT s, name AS p, o FROM triples JOIN (VALUES {names}) AS wanted(p, name) USING (p)
        WHERE CASE name WHEN 'a' THEN o IN ({full_iris(*_CLASSES)})
            WHEN 'k:source' THEN o = {full_iris("k:source-researchmap")}
            WHEN 'k:doiReported' THEN contains(o, 'false')
            WHEN 'schema:name' THEN {_IS_NAMED} ELSE true END
    """)
    dataset = db.value("SELECT min(s) FROM old_facts WHERE p = 'k:converterVersion'")
    if dataset not in (None, iris.minted(base, "dataset")):
        old = dataset[1:].removesuffix("dataset>")
        raise UsageError(f"{previous.path} has other IRIs. Give its own base: --base-iri {old}")
    if not db.value("SELECT count(*) FROM old_facts"):
        raise UsageError(f"--previous {previous.path} is no dump that kaken2rdf wrote.")


def _unique_names(side: str, projects: str) -> str:
    """Return SQL for the members whose name is unique in a project of `lost_members`."""
    # `projects` is a column of that table. Grouping all projects would not fit the memory.
    return f"""
        SELECT member.s AS project, replace(named.o, ' ', '') AS name, min(member.o) AS person
        FROM (FROM {side}_facts WHERE p = 'k:member'
            AND s IN (SELECT {projects} FROM lost_members)) AS member
        JOIN (FROM {side}_facts WHERE p = 'schema:name') AS named ON member.o = named.s
        GROUP BY ALL HAVING min(member.o) = max(member.o)"""


def _find_redirects(db: Database, base: str) -> None:
    """Make `redirects` (iri, heir) and `losses`. No heir is a redirect, so none can loop."""

    def minted(start: str) -> str:
        return f"starts_with(iri, {quoted(f'<{base}{start}')})"

    for side in ("old", "new"):
        db.run(f"""
            CREATE TABLE {side}_iris AS
            SELECT DISTINCT s AS iri, s AS thing FROM {side}_facts WHERE p = 'a';
            INSERT INTO {side}_iris
            SELECT DISTINCT s, o FROM {side}_facts
            WHERE p = '{_REPLACED_BY}' AND s NOT IN (SELECT iri FROM {side}_iris)""")
    db.run(f"""
        CREATE TABLE known AS
        SELECT iri, old_iris.thing, new_iris.thing AS heir
        FROM old_iris JOIN new_iris USING (iri);

        -- A project is known by its number, and an institution without an NII code by its name.
        CREATE TABLE clues AS
        SELECT thing, heir FROM known
        UNION
        SELECT iri, new_facts.s FROM (
            SELECT s AS iri, o, p = 'schema:name' AS is_name FROM old_facts
            WHERE p IN ({listed(_KEYS)}) AND s NOT IN (SELECT thing FROM known)
                AND (NOT is_name OR ends_with(o, '@ja')
                    AND regexp_matches(s, 'institution/[a-z]+/[^/]+(/[0-9a-f]+)?>$')))
        JOIN new_facts USING (o)
        WHERE p IN ({listed(_KEYS)}) AND is_name = (p = 'schema:name')
            AND is_name = contains(new_facts.s, 'institution/')
            AND new_facts.s IN (SELECT thing FROM new_iris);

        CREATE VIEW heirs AS
        SELECT thing, heir FROM known WHERE iri = thing
        UNION ALL
        SELECT thing, min(heir) FROM clues
        WHERE thing NOT IN (SELECT iri FROM new_iris) AND NOT is_erad(thing)
        GROUP BY thing HAVING count(*) = 1;

        -- A member without a number is the one member of the same project with that name.
        CREATE TABLE lost_members AS FROM heirs WHERE thing IN (
            SELECT s FROM old_facts WHERE p = 'k:member' AND contains(o, '/person/')
                AND o NOT IN (SELECT thing FROM known));
        INSERT INTO clues
        SELECT was.person, now.person FROM ({_unique_names("old", "thing")}) AS was
        JOIN lost_members ON was.project = thing
        JOIN ({_unique_names("new", "heir")}) AS now ON now.project = heir AND now.name = was.name
        WHERE contains(was.person, '/person/') AND was.person NOT IN (SELECT thing FROM known)
        EXCEPT FROM clues;

        -- What researchmap added may be private by now, so only KAKEN's own IRIs are redirected.
        CREATE MACRO is_passed_on(iri, thing) AS
            thing NOT IN (SELECT s FROM old_facts WHERE p = 'k:source')
            OR {minted("project/")} OR {minted("institution/")}
            OR starts_with(iri, '<{iris.PROJECT}')
            OR ({minted("output/")} AND NOT {minted("output/researchmap-")});

        -- A found DOI that is gone was taken back, and may be another work's.
        CREATE TABLE redirects AS
        SELECT DISTINCT iri, heir FROM old_iris JOIN heirs USING (thing)
        WHERE iri NOT IN (SELECT iri FROM new_iris)
            AND iri NOT IN (SELECT s FROM old_facts WHERE p = 'k:doiReported')
            AND (is_passed_on(iri, thing) OR (is_erad(iri) AND is_erad(heir)));

        CREATE TABLE losses AS
        SELECT 'split-thing' AS kind, thing, list(heir) AS heirs FROM clues
        GROUP BY thing HAVING count(*) > 1
        UNION ALL
        SELECT DISTINCT 'gone-thing', thing, []::VARCHAR[] FROM old_iris
        WHERE iri = thing AND iri NOT IN (
            SELECT iri FROM new_iris UNION ALL SELECT iri FROM redirects
            UNION ALL SELECT thing FROM clues GROUP BY thing HAVING count(*) > 1)
    """)
