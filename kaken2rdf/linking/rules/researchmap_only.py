"""Marks what only researchmap says of a person or an output, so that it can be kept private."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.conflicts import LOSERS
from kaken2rdf.linking.rules.versions import SOURCES
from kaken2rdf.linking.spool import read_spool
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, WINNERS
from kaken2rdf.mapping.evidence import PersonId
from kaken2rdf.rdf.terms import PAIR_SEPARATOR


@rule(reads=[SOURCES, WINNERS, ALIASES, LOSERS, PersonId], changes=[CLAIMS])
def mark_researchmap_statements(db: Workspace) -> None:
    """Mark them on things that have other sources too. For the rest, `k:source` says it all."""
    number = db.value("SELECT min(number) FROM sources WHERE source = 'researchmap'")
    if number is None:
        return
    db.run(f"""
        CREATE TABLE shared AS
        SELECT s FROM claims WHERE p = 'k:source' GROUP BY s
        HAVING bool_or(o = 'k:source-researchmap') AND bool_or(o <> 'k:source-researchmap');

        CREATE TABLE of_others AS
        SELECT coalesce(new, s) AS s, unnest(string_split(body, '{PAIR_SEPARATOR}')) AS pair
        FROM {read_spool(db, "nodes")} JOIN winners USING (rec) LEFT JOIN aliases ON s = old
        WHERE source_number <> {number} AND coalesce(new, s) IN (FROM shared)
        UNION ALL
        SELECT s, p || ' ' || o FROM {merged(merged(read_spool(db, "edges"), "s"), "o")}
        JOIN winners USING (rec) WHERE source_number <> {number} AND s IN (FROM shared);

        -- An output cannot do without its kind or its DOI, nor a thing without a name that
        -- took the place of another source's.
        CREATE TABLE marked AS
        SELECT s, p, o FROM claims SEMI JOIN shared USING (s)
        WHERE p NOT IN ('a', 'k:source', 'k:outputKind', 'k:doi')
            AND NOT (p = 'schema:name' AND s IN (SELECT s FROM losers WHERE p = 'schema:name'
                AND source_number_in(priority) <> {number}))
        GROUP BY ALL HAVING source_number_in(min(priority)) = {number};

        DELETE FROM marked WHERE s || p || ' ' || o IN (SELECT s || pair FROM of_others);

        -- What rules derived from those statements.
        INSERT INTO marked
        SELECT s, 'owl:sameAs', page FROM marked
        JOIN {merged("person_id", "person")} ON s = person AND p = property AND o = literal(value)
        WHERE page <> s
        UNION
        SELECT s, p, o FROM claims
        WHERE p = 'schema:isPartOf' AND s IN (SELECT s FROM marked WHERE p = 'k:issn')
            AND s NOT IN (SELECT s FROM of_others
                WHERE pair ^@ 'k:issn ' OR pair ^@ 'schema:isPartOf ');

        INSERT INTO claims
        SELECT minted('researchmap-statement', s || p || o),
            unnest(['a', 'k:subject', 'k:property', 'k:value']),
            unnest(['k:ResearchmapStatement', s, p, o]), top_priority()
        FROM marked
    """)
