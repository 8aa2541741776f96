"""Which entries are one output, and which ids are one journal."""

from __future__ import annotations

from kaken2rdf.linking.clusters import merge_on_keys, tally
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, LINKS, OPEN_CASES, TALLY
from kaken2rdf.mapping.evidence import DoiUse, JournalKey, ProductKey, ReportedEntry


@rule(reads=[DoiUse], changes=[TALLY])
def count_doi_merges(db: Workspace) -> None:
    """Equal DOIs already share an IRI."""
    db.run("INSERT INTO tally SELECT 'doi', count(*) - count(DISTINCT output) FROM doi_use")


@rule(reads=[ProductKey], changes=[ALIASES, TALLY, OPEN_CASES])
def merge_by_product_id(db: Workspace) -> None:
    keys = f"SELECT output AS s, key FROM {merged('product_key', 'output')}"
    tally(db, "product-id", merge_on_keys(db, keys, "is_doi(s)"))
    db.run("""
        INSERT INTO open_cases
        WITH anchors AS (SELECT key, min(s) AS s FROM pairs WHERE anchored GROUP BY key),
        -- The DOIs that one id names, or that one group of entries touches.
        reached AS (
            SELECT key AS entry, s FROM pairs WHERE anchored
            UNION
            SELECT label, anchors.s
            FROM (SELECT DISTINCT label, key FROM pairs JOIN grouped USING (s))
            JOIN anchors USING (key))
        SELECT DISTINCT 'conflicting-dois',
            'KAKEN treats ' || min(s) || ' and ' || max(s) || ' as one output; they stay apart'
        FROM reached GROUP BY entry HAVING count(*) > 1
    """)


@rule(reads=[ReportedEntry], changes=[ALIASES, LINKS, OPEN_CASES])
def merge_same_entries(db: Workspace) -> None:
    """Within one project: equal kind, title, year and venue. Talks on different days stay apart."""
    db.run(f"""
        CREATE TABLE entries AS
        WITH several_days AS (
            SELECT key FROM reported_entry WHERE held_on NOT NULL
            GROUP BY key HAVING min(hash(held_on)) <> max(hash(held_on)))
        SELECT output AS s, if(key IN (FROM several_days), concat(key, held_on), key) AS key,
            description
        FROM {merged("reported_entry", "output")}
    """)
    if merge_on_keys(db, "FROM entries", "is_doi(s)"):
        db.run("""
            INSERT INTO links
            SELECT new, 'k:mergedEntry', old, 'same-entry', min(description)
            FROM step JOIN entries ON s = old SEMI JOIN pairs USING (s, key) GROUP BY ALL
        """)
    db.run("""
        INSERT INTO open_cases
        SELECT DISTINCT 'ambiguous-entry',
            coalesce(step.new, loose.s) || ' equals entries with different DOIs'
        FROM (FROM pairs WHERE NOT anchored) AS loose LEFT JOIN step ON loose.s = step.old
        WHERE key IN (SELECT key FROM pairs WHERE anchored)
            AND NOT is_doi(coalesce(step.new, loose.s))
    """)


@rule(reads=[JournalKey], changes=[ALIASES, TALLY])
def merge_journals(db: Workspace) -> None:
    if not db.is_empty("journal_key"):
        keys = f"SELECT journal AS s, key FROM {merged('journal_key', 'journal')}"
        tally(db, "journal-id", merge_on_keys(db, keys, "false"))
