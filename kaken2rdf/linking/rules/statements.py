"""The frame around the other rules: from spooled records to claims, and from claims to files."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.conflicts import VARIANTS
from kaken2rdf.linking.spool import read_spool
from kaken2rdf.linking.sql import listed
from kaken2rdf.linking.tables import (
    ALIASES,
    CLAIMS,
    LINK_FIELDS,
    LINKS,
    OPEN_CASES,
    RENAMED,
    TALLY,
    WINNERS,
    Table,
)
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import PAIR_SEPARATOR

STATEMENTS = "statements"
OPENED = Table("opened", "subject UBIGINT")
"""The hashes of the subjects that are taken apart into claims. One more changes no result."""
SETTLED = Table("settled", "s VARCHAR, body VARCHAR", is_view=True)
"""The other subjects, whole."""
MENTION_USES = Table("mention_uses", "s VARCHAR, p VARCHAR, o VARCHAR, placeholder VARCHAR")
"""The claims whose object replaced a placeholder."""


@rule(makes=[ALIASES, RENAMED, LINKS, LINK_FIELDS, TALLY, OPEN_CASES])
def begin(_db: Workspace) -> None:
    """Create the tables that many rules add to."""


@rule(closes=[WINNERS, ALIASES, RENAMED], makes=[CLAIMS, OPENED, SETTLED, MENTION_USES])
def gather_claims(db: Workspace) -> None:
    """Take apart the subjects that need merging, and keep each statement once, at its best.

    Most subjects have one record and no conflict. They stay whole, and are only passed through.
    """
    nodes = f"""(
        SELECT rec, coalesce(new, s) AS s, coalesce(aliases.rowid, -1) AS alias, body,
            priority_of(rank, age, source_number) AS priority,
            -- A superseded number is no longer the person's, nor a DOI that gave way the output's.
            CASE WHEN new IS NULL OR new = stood_for(old) THEN ''
                WHEN is_doi(old) THEN 'k:doi' ELSE 'k:eradNumber' END AS outdated,
            open OR outdated <> '' AS open
        FROM {read_spool(db, "nodes")} JOIN winners USING (rec) LEFT JOIN aliases ON s = old)"""
    db.run(f"""
        INSERT INTO opened
        SELECT hash(s) FROM {nodes} GROUP BY ALL
        HAVING bool_or(open) OR min(rec) <> max(rec) OR min(alias) <> max(alias)
    """)
    if not db.is_empty("renamed"):
        # Open whatever may refer to a renamed thing. Its record also has a node for that thing.
        db.run(f"""
            INSERT INTO opened
            SELECT DISTINCT hash(s) FROM {nodes} WHERE rec IN (
                SELECT rec FROM {read_spool(db, "nodes")} WHERE s IN (SELECT old FROM renamed))
        """)
    db.run(f"""
        CREATE VIEW settled AS SELECT s, body FROM {nodes} ANTI JOIN opened ON hash(s) = subject;

        CREATE TABLE edges AS
        SELECT coalesce(subject.new, s) AS s, p, coalesce(object.new, o) AS o,
            priority_of(rank, age, source_number) AS priority,
            if(is_placeholder(o), o, NULL) AS placeholder
        FROM {read_spool(db, "edges")} JOIN winners USING (rec)
        LEFT JOIN aliases AS subject ON s = subject.old
        LEFT JOIN aliases AS object ON o = object.old;

        INSERT INTO mention_uses SELECT s, p, o, placeholder FROM edges WHERE placeholder NOT NULL;

        INSERT INTO claims
        WITH bodies AS (
            SELECT s, body, outdated, min(priority) AS priority
            FROM {nodes} SEMI JOIN opened ON hash(s) = subject GROUP BY ALL),
        pairs AS (
            SELECT s, unnest(string_split(body, '{PAIR_SEPARATOR}')) AS pair, outdated, priority
            FROM bodies)
        SELECT s, p, coalesce(new, o), min(priority) FROM (
            SELECT s, split_part(pair, ' ', 1) AS p, substr(pair, length(p) + 2) AS o, priority
            FROM pairs
            -- An output's class follows its kind, which is yet to be decided.
            WHERE p <> outdated
                AND pair NOT IN ({listed({f"a {c}" for c in model.output_classes().values()})})
            UNION ALL SELECT s, p, o, priority FROM edges)
        LEFT JOIN renamed ON o = old GROUP BY ALL
    """)


@rule(reads=[CLAIMS, SETTLED, VARIANTS, LINKS, LINK_FIELDS], changes=[TALLY])
def export_statements(db: Workspace) -> None:
    """Write the graph. A link is a statement, and a `k:Link` node with one piece of evidence."""
    db.run("CREATE TABLE explained AS FROM links LIMIT 0")
    query = "SELECT s, p, o, rule, min(evidence) FROM part GROUP BY ALL"
    db.insert_in_parts("explained", query, source="links", key="s")
    db.run("INSERT INTO tally SELECT rule, count(*) FROM explained GROUP BY rule")
    statements = f"""
        SELECT s, p || ' ' || o FROM claims
        UNION ALL FROM settled
        UNION ALL FROM variants
        UNION ALL SELECT s, p || ' ' || o FROM explained
        UNION ALL SELECT minted('link', s || p || o || rule), concat_ws('{PAIR_SEPARATOR}',
            'a k:Link', 'k:subject ' || s, 'k:property ' || p, 'k:object ' || o,
            'k:rule k:rule-' || rule, 'k:evidence ' || literal(evidence)) FROM explained
        UNION ALL SELECT minted('link', s || p || o || rule), fields
        FROM explained JOIN (SELECT DISTINCT * FROM link_fields) USING (evidence)"""
    db.export_packed(statements, db.folder / STATEMENTS)
