"""Merges nodes that share a key, transitively, without ever joining two anchors."""

from __future__ import annotations

from kaken2rdf.system.database import Database


def merge_on_keys(db: Database, pairs: str, anchor: str) -> int:
    """Merge the nodes `s` of the query `pairs` (s, key), and return how many gave way.

    Nodes for which the SQL condition `anchor` holds have an identity of their own, such as a DOI.
    The others form groups. A group joins the anchor that it touches; if it touches none or
    several, it takes its smallest IRI. The merges made are left in the table `step`.
    """
    db.run(f"""
        CREATE OR REPLACE TABLE pairs AS
        WITH every AS (SELECT DISTINCT s, key FROM ({pairs}))
        SELECT s, key, {anchor} AS anchored FROM every
        WHERE key IN (SELECT key FROM every GROUP BY key HAVING count(*) > 1);

        CREATE OR REPLACE TABLE grouped AS SELECT DISTINCT s, s AS label FROM pairs
            WHERE NOT anchored;
        CREATE OR REPLACE TABLE step (old VARCHAR, new VARCHAR);
    """)
    if not db.value("SELECT count(*) FROM grouped"):
        return 0
    while _join_groups(db):
        pass
    db.run("""
        INSERT INTO step
        WITH touched AS (
            SELECT label, min(anchor.s) AS anchor
            FROM (SELECT DISTINCT label, key FROM pairs JOIN grouped USING (s))
            JOIN (SELECT key, min(s) AS s, count(*) AS anchors FROM pairs WHERE anchored
                GROUP BY key) AS anchor USING (key)
            GROUP BY label HAVING min(anchor.s) = max(anchor.s) AND max(anchors) = 1)
        SELECT s, coalesce(anchor, label) AS new FROM grouped LEFT JOIN touched USING (label)
        WHERE s <> new
    """)
    return apply_step(db)


def _join_groups(db: Database) -> bool:
    """Hook each group to its smallest neighbour, then jump, so that long chains take few rounds."""
    db.run("""
        CREATE OR REPLACE TABLE hooks AS
        WITH labelled AS (SELECT key, label FROM pairs JOIN grouped USING (s))
        SELECT label, min(smallest) AS target
        FROM labelled JOIN (SELECT key, min(label) AS smallest FROM labelled
            GROUP BY key) USING (key)
        WHERE smallest < label GROUP BY label
    """)
    if not db.value("SELECT count(*) FROM hooks"):
        return False
    db.run("""
        CREATE OR REPLACE TABLE grouped AS
        WITH moved AS (SELECT s, coalesce(target, label) AS label FROM grouped
            LEFT JOIN hooks USING (label))
        SELECT moved.s, above.label FROM moved JOIN moved AS above ON moved.label = above.s
    """)
    return True


def apply_step(db: Database) -> int:
    """Add the table `step` (old, new) to the aliases."""
    db.run("""
        UPDATE alias SET new = step.new FROM step WHERE alias.new = step.old;
        INSERT INTO alias FROM step;
    """)
    return int(db.value("SELECT count(*) FROM step"))


def tally(db: Database, rule: str, count: int) -> None:
    if count:
        db.run(f"INSERT INTO tally VALUES ('{rule}', {count})")
