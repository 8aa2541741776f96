"""Links an output to the loaded project that holds an award number in its funding text."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, LINKS, OPEN_CASES
from kaken2rdf.mapping.evidence import CitedAward


@rule(reads=[CitedAward, ALIASES], changes=[CLAIMS, LINKS, OPEN_CASES])
def link_awards(db: Workspace) -> None:
    if db.is_empty("cited_award"):
        return
    db.run(f"""
        CREATE TABLE cited AS
        WITH numbers AS (
            SELECT regexp_replace(upper(trim(o, '"')), '^JP', '') AS number, s
            FROM claims WHERE p IN ('k:awardNumber', 'k:nationalAwardNumber')),
        holders AS (
            SELECT number, min(s) AS project, min(s) = max(s) AS is_unique
            FROM numbers SEMI JOIN cited_award USING (number) GROUP BY number)
        FROM {merged("cited_award", "output")} LEFT JOIN holders USING (number)
        -- Only the paper's record may say that this is its notice.
        WHERE output NOT IN (SELECT s FROM claims WHERE p = 'k:updates');

        INSERT INTO links
        SELECT output, 'k:acknowledges', project, 'award-number', statement FROM cited
        WHERE is_unique;

        INSERT INTO claims
        SELECT DISTINCT output, 'schema:funding', project, top_priority() FROM cited
        WHERE is_unique;

        INSERT INTO claims
        SELECT DISTINCT output, 'k:unresolvedAwardNumber', literal(number), top_priority()
        FROM cited WHERE is_unique IS NOT TRUE;

        INSERT INTO open_cases
        SELECT DISTINCT if(project IS NULL, 'award-not-loaded', 'ambiguous-award'), number
        FROM cited WHERE is_unique IS NOT TRUE
    """)
