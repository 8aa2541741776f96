"""Probable authors and ORCID iDs, by name, among the members of an output's own projects."""

from __future__ import annotations

from kaken2rdf.system.database import Database


def match_authors(db: Database) -> None:
    """Both sides are keyed by project, so the work grows with the names, not their product."""
    db.run("""
        CREATE TABLE member_keys AS
        SELECT claims.s AS project, key, o AS person
        FROM claims JOIN (SELECT DISTINCT s, key FROM hinted('name')) AS names ON o = names.s
        WHERE p = 'k:member';

        -- `who` is the author's own node, `-` for a registry's author without one, else empty.
        CREATE TABLE authors AS
        SELECT author.s, o AS project, key, detail AS written, coalesce(alias.new, other) AS who
        FROM (FROM hinted('author') WHERE key IN (SELECT key FROM member_keys)) AS author
        JOIN (SELECT s, o FROM claims WHERE p = 'schema:funding') USING (s)
        LEFT JOIN alias ON other = alias.old;
    """)
    db.in_parts(
        "matches",
        """SELECT s, key, written, who, min(person) AS person, min(person) = max(person) AS is_clear
        FROM part JOIN member_keys USING (project, key) GROUP BY ALL""",
        source="authors",
        key="s",
    )
    db.run("""
        DROP TABLE authors;
        DROP TABLE member_keys;

        INSERT INTO open_cases
        SELECT DISTINCT 'ambiguous-author', written || ' in ' || s FROM matches
        WHERE NOT is_clear AND NOT is_erad(who);

        -- Where the registry identifies the author as someone else, no spelling of that name links.
        DELETE FROM matches WHERE NOT is_clear OR (s, person) IN (
            SELECT s, person FROM matches WHERE is_clear AND who <> person AND (
                is_erad(who) OR (is_orcid(who) AND person IN (SELECT s FROM claims
                    WHERE p = 'k:orcid'))));

        -- Where the registry spells out an initial of KAKEN's list, its spelling decides.
        DELETE FROM matches WHERE who = '' AND (s, key) IN (SELECT s, key FROM hinted('initial'));

        INSERT INTO links
        SELECT s, 'k:probableAuthor', person,
            if(contains(key, '.'), 'author-initial', 'author-name'), written
        FROM matches
        WHERE NOT contains(key, '.')
            OR (s, person) NOT IN (SELECT s, person FROM matches WHERE NOT contains(key, '.'))
    """)


def adopt_kaken_candidates(db: Database) -> None:
    """KAKEN names a candidate by a row id, which only that researcher's own record resolves."""
    if not db.value("SELECT count(*) FROM hints WHERE kind = 'candidate'"):
        return
    db.run("""
        CREATE TABLE candidates AS
        WITH holders AS (SELECT key, min(s) AS person FROM hinted('row') GROUP BY key
            HAVING min(s) = max(s))
        SELECT s, key, detail, person FROM hinted('candidate') LEFT JOIN holders USING (key);

        INSERT INTO links SELECT s, 'k:probableAuthor', person, 'kaken-candidate',
            trim(detail || ' (row ' || key || ')')
        FROM candidates WHERE person IS NOT NULL;
        INSERT INTO open_cases SELECT 'candidate-not-loaded', min(detail) || ' (row ' || key || ')'
        FROM candidates WHERE person IS NULL GROUP BY key;
        DROP TABLE candidates
    """)


def drop_stated_authors(db: Database) -> None:
    """A guess adds nothing where an identifier already says so."""
    db.run("""
        DELETE FROM links WHERE p = 'k:probableAuthor'
            AND (s, o) IN (SELECT s, o FROM claims WHERE p = 'schema:author')
    """)


def match_orcids(db: Database) -> None:
    """One iD for the researcher, and one numbered researcher for the iD, or nothing."""
    if not db.value("SELECT count(*) FROM matches WHERE is_orcid(who)"):
        return
    db.run("""
        CREATE TABLE orcids AS
        SELECT person, who, min(written || ' in ' || s) AS evidence
        FROM matches
        WHERE is_orcid(who) AND who <> person
            AND orcid_key(who) NOT IN (SELECT key FROM disputed)
            -- Two authors of one work fit the name, and the member may be the one without an iD.
            AND (s, person) NOT IN (SELECT s, person FROM matches WHERE who IN ('-', person))
        GROUP BY ALL;

        CREATE TABLE judged AS
        SELECT *, count(*) OVER (PARTITION BY person) = 1
            AND count(*) FILTER (is_erad(person)) OVER (PARTITION BY who) <= 1 AS is_clear
        FROM orcids;

        INSERT INTO links SELECT person, 'k:probableOrcid', who, 'author-orcid', evidence
        FROM judged WHERE is_clear;
        INSERT INTO open_cases SELECT 'ambiguous-orcid', person || ' and ' || who FROM judged
        WHERE NOT is_clear
    """)
