"""Which entries are one output, and which ids are one journal. Equal DOIs already share an IRI."""

from __future__ import annotations

from kaken2rdf.linking.clusters import merge_on_keys, tally
from kaken2rdf.system.database import Database


def merge_by_product_id(db: Database) -> None:
    db.run("""
        INSERT INTO tally SELECT 'doi', count(*) - count(DISTINCT s) FROM hints WHERE kind = 'doi';
    """)
    tally(db, "product-id", merge_on_keys(db, "FROM hinted('product')", "is_doi(s)"))
    db.run("""
        INSERT INTO open_cases
        WITH reached AS (
            SELECT key AS entry, s FROM pairs WHERE anchored
            UNION
            SELECT label, anchor.s
            FROM (SELECT DISTINCT label, key FROM pairs JOIN grouped USING (s))
            JOIN (SELECT key, min(s) AS s FROM pairs WHERE anchored
                GROUP BY key) AS anchor USING (key))
        SELECT DISTINCT 'conflicting-dois',
            'KAKEN treats ' || min(s) || ' and ' || max(s) || ' as one output; they stay apart'
        FROM reached GROUP BY entry HAVING count(*) > 1
    """)


def merge_same_entries(db: Database) -> None:
    """Within one project: equal kind, title, year and venue. Talks on different days stay apart."""
    db.run("""
        CREATE TABLE entries AS
        WITH several_days AS (
            SELECT key FROM hints WHERE kind = 'entry' AND detail <> ''
            GROUP BY key HAVING min(hash(detail)) <> max(hash(detail)))
        SELECT s, if(key IN (FROM several_days), key || detail, key) AS key, other AS evidence
        FROM hinted('entry')
    """)
    if merge_on_keys(db, "FROM entries", "is_doi(s)"):
        db.run("""
            INSERT INTO links
            SELECT new, 'k:mergedEntry', old, 'same-entry', min(evidence)
            FROM step JOIN entries ON s = old SEMI JOIN pairs USING (s, key) GROUP BY ALL
        """)
    db.run("""
        INSERT INTO open_cases
        SELECT DISTINCT 'ambiguous-entry',
            coalesce(step.new, loose.s) || ' equals entries with different DOIs'
        FROM (FROM pairs WHERE NOT anchored) AS loose LEFT JOIN step ON loose.s = step.old
        WHERE key IN (SELECT key FROM pairs WHERE anchored)
            AND NOT is_doi(coalesce(step.new, loose.s));
        DROP TABLE entries
    """)


def merge_journals(db: Database) -> None:
    if db.value("SELECT count(*) FROM hints WHERE kind = 'journal'"):
        tally(db, "journal-id", merge_on_keys(db, "FROM hinted('journal')", "false"))
