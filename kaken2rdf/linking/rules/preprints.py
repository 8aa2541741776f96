"""The versions of one preprint have a DOI each. They stay outputs, and lead to the later ones."""

from __future__ import annotations

from kaken2rdf.linking.clusters import label_groups
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.sql import listed, merged
from kaken2rdf.linking.tables import ALIASES, LINKS
from kaken2rdf.linking.works.profile import PAPER_KINDS
from kaken2rdf.mapping.evidence import DoiVersion, OutputEntry

_VERSION = r"[._/-]v\d{1,3}>$"
_NUMBER = r"[.v](\d{1,3})>$"
_MOST_VERSIONS = 100


@rule(given=[OutputEntry], reads=[DoiVersion, ALIASES], changes=[LINKS])
def order_versions(db: Workspace) -> None:
    """Link versions whose DOIs differ only in an ending such as `.v2`, or that a registry relates.

    Registries say "is a version of" in both directions, so the DOIs' numbers give the order.
    """
    db.run(f"""
        CREATE TABLE papers AS
        SELECT output AS s, regexp_replace(s, '{_VERSION}', '>') AS stem, max(year) AS year,
            bool_or(kind = 'preprint') AS is_preprint
        FROM {merged("output_entry", "output")}
        WHERE is_doi(output) AND kind IN ({listed(PAPER_KINDS)}) GROUP BY output;

        CREATE TABLE ties AS
        SELECT s, stem AS key FROM papers WHERE stem IN (
            SELECT stem FROM papers GROUP BY stem HAVING count(*) > 1 AND bool_or(is_preprint))
        UNION
        SELECT unnest([one, other]), one || other
        FROM {merged(merged("doi_version", "one"), "other")}
        JOIN papers AS ours ON one = ours.s JOIN papers AS theirs ON other = theirs.s
        WHERE ours.is_preprint = theirs.is_preprint
    """)
    if db.is_empty("ties"):
        return
    label_groups(db, "FROM ties")
    db.run(f"""
        INSERT INTO links
        WITH ordered AS (
            SELECT s, stem, label, row_number() OVER (PARTITION BY label ORDER BY
                stem <> s, try_cast(regexp_extract(s, '{_NUMBER}', 1) AS INTEGER), year, s
            ) AS place
            FROM grouped JOIN papers USING (s)
            QUALIFY count(*) OVER (PARTITION BY label) <= {_MOST_VERSIONS})
        SELECT earlier.s, 'k:laterVersion', later.s, 'preprint-version',
            if(earlier.stem = later.stem, 'The DOIs differ only in their version',
                'A registry calls them versions of one work')
        FROM ordered AS earlier JOIN ordered AS later USING (label)
        WHERE earlier.place < later.place
    """)
