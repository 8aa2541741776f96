"""`--used-only`: the masters list every institution and code, and most go unused."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.conflicts import REJECTED
from kaken2rdf.linking.rules.statements import SETTLED
from kaken2rdf.linking.rules.versions import SOURCES
from kaken2rdf.linking.spool import read_spool
from kaken2rdf.linking.tables import ALIASES, CLAIMS, LINKS, WINNERS, table_of
from kaken2rdf.mapping.evidence import UsedConcept
from kaken2rdf.rdf.terms import PAIR_SEPARATOR


@rule(
    reads=[WINNERS, SOURCES, ALIASES, SETTLED],
    changes=[CLAIMS, LINKS, REJECTED, table_of(UsedConcept)],
)
def drop_unused_entries(db: Workspace) -> None:
    """An entry stays if another source names it, or a kept entry does, as its parent or heir."""
    db.run(f"""
        CREATE TABLE entries AS
        SELECT coalesce(new, s) AS entry FROM {read_spool(db, "nodes")}
        JOIN winners USING (rec) JOIN sources ON number = source_number
        LEFT JOIN aliases ON s = old
        GROUP BY entry HAVING bool_and(source = 'nii-master')
        UNION SELECT concept FROM used_concept;

        CREATE TABLE mentions AS
        SELECT DISTINCT entry AS owner, o AS named FROM (
            SELECT s, o FROM claims UNION ALL SELECT s, o FROM links
            UNION ALL SELECT s, o FROM rejected
            UNION ALL SELECT s, split_part(unnest(string_split(body, '{PAIR_SEPARATOR}')), ' ', 2)
            FROM settled)
        LEFT JOIN entries ON s = entry WHERE o IN (FROM entries);

        CREATE TABLE unused AS
        WITH RECURSIVE kept(entry) AS (
            SELECT named FROM mentions WHERE owner IS NULL
            UNION SELECT named FROM kept JOIN mentions ON owner = entry)
        FROM entries ANTI JOIN kept USING (entry);

        DELETE FROM claims WHERE s IN (FROM unused);
        DELETE FROM links WHERE s IN (FROM unused);
        DELETE FROM rejected WHERE s IN (FROM unused);
        DELETE FROM used_concept WHERE concept IN (FROM unused)
    """)
