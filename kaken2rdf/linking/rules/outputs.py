"""Which entries are one output by their identifiers."""

from __future__ import annotations

from kaken2rdf.linking.clusters import merge_on_keys, tally
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, OPEN_CASES, TALLY
from kaken2rdf.mapping.evidence import DoiUse, ProductKey


@rule(given=[DoiUse], changes=[TALLY])
def count_doi_merges(db: Workspace) -> None:
    """Count the merges by DOI. Equal DOIs already share an IRI, so nothing else is to do."""
    db.run("INSERT INTO tally SELECT 'doi', count(*) - count(DISTINCT output) FROM doi_use")


@rule(given=[ProductKey], changes=[ALIASES, TALLY, OPEN_CASES])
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
