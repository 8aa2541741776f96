"""Links an output to the loaded project that holds an award number in its funding text."""

from __future__ import annotations

from kaken2rdf.system.database import Database


def link_awards(db: Database) -> None:
    if not db.value("SELECT count(*) FROM hints WHERE kind = 'award'"):
        return
    db.run("""
        CREATE TABLE cited AS
        WITH numbers AS (
            SELECT regexp_replace(upper(trim(o, '"')), '^JP', '') AS key, s
            FROM claims WHERE p IN ('k:awardNumber', 'k:nationalAwardNumber')),
        holders AS (
            SELECT key, min(s) AS project, min(s) = max(s) AS is_unique
            FROM numbers WHERE key IN (SELECT key FROM hints WHERE kind = 'award') GROUP BY key)
        SELECT s, key, detail, project, is_unique FROM hinted('award')
            LEFT JOIN holders USING (key);

        INSERT INTO links SELECT s, 'k:acknowledges', project, 'award-number', detail
        FROM cited WHERE is_unique;
        INSERT INTO claims SELECT DISTINCT s, 'schema:funding', project, 0 FROM cited
        WHERE is_unique;
        INSERT INTO claims SELECT DISTINCT s, 'k:unresolvedAwardNumber', literal(key), 0
        FROM cited WHERE is_unique IS NOT TRUE;
        INSERT INTO open_cases
        SELECT DISTINCT if(project IS NULL, 'award-not-loaded', 'ambiguous-award'), key
        FROM cited WHERE is_unique IS NOT TRUE;
        DROP TABLE cited
    """)
