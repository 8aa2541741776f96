"""Keeps the entries of outputs that were merged by their details, for the review to show."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.tables import ALIASES, CLAIMS, LINKS
from kaken2rdf.mapping.evidence import OutputEntry


@rule(given=[OutputEntry], reads=[ALIASES, LINKS], changes=[CLAIMS])
def keep_merged_entries(db: Workspace) -> None:
    db.run("""
        CREATE MACRO text(value) AS literal(nullif(value, ''));

        CREATE TABLE kept AS
        SELECT *, minted('entry', own::VARCHAR) AS node FROM (
            SELECT DISTINCT coalesce(new, output) AS merged, stood_for(output) AS origin, kind,
                title, authors, venue, volume, issue, first_page, year,
                list_sort(projects) AS projects
            FROM output_entry LEFT JOIN aliases ON output = old) AS own
        WHERE merged IN (
            SELECT s FROM links
            WHERE p = 'k:mergedEntry' AND rule NOT IN ('decision', 'user-table'));

        INSERT INTO claims
        SELECT DISTINCT *, top_priority() FROM (
            SELECT node,
                unnest(['a', 'k:entryOf', 'k:entryIri', 'k:entryKind', 'k:entryTitle',
                    'k:entryAuthors', 'k:entryVenue', 'k:entryVolume', 'k:entryPage',
                    'k:entryYear']),
                unnest(['k:Entry', merged, origin, text(kind), text(title), text(authors),
                    text(venue), text(concat_ws(' / ', nullif(volume, ''), nullif(issue, ''))),
                    text(first_page), year::VARCHAR]) AS o
            FROM kept
            UNION ALL
            SELECT node, 'k:entryProject', coalesce(new, project)
            FROM (SELECT node, unnest(projects) AS project FROM kept)
            LEFT JOIN aliases ON project = old)
        WHERE o NOT NULL
    """)
