"""Links an output to the loaded project whose award number someone gives for it."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, LINK_FIELDS, LINKS, OPEN_CASES
from kaken2rdf.mapping.evidence import (
    AttributedAward,
    CitedAward,
    ItemTie,
    ListedGrant,
    ListedOutput,
    UnreadAward,
)


@rule(given=[CitedAward], reads=[ALIASES], changes=[CLAIMS, LINKS, OPEN_CASES])
def link_awards(db: Workspace) -> None:
    """Link the outputs whose registry record cites the number."""
    _link(db, merged("cited_award", "output"), "k:acknowledges", "award-number")


@rule(given=[UnreadAward], changes=[OPEN_CASES])
def report_unread_awards(db: Workspace) -> None:
    """Report each award text without a number, since a mistyped number hides a link."""
    db.run("""
        INSERT INTO open_cases
        SELECT DISTINCT 'award-without-number', text || ' in ' || output FROM unread_award
    """)


@rule(given=[AttributedAward], reads=[ALIASES], changes=[CLAIMS, LINKS, LINK_FIELDS, OPEN_CASES])
def link_openalex_awards(db: Workspace) -> None:
    db.run(f"""
        CREATE TABLE given AS
        SELECT *, 'OpenAlex gives ' || text AS statement
        FROM {merged("attributed_award", "output")};
        INSERT INTO link_fields SELECT statement, 'k:evidenceText ' || literal(text) FROM given
    """)
    _link(db, "given", "k:attributedTo", "openalex-award")


@rule(
    given=[ListedGrant],
    reads=[ItemTie, ListedOutput, ALIASES],
    changes=[CLAIMS, LINKS, LINK_FIELDS, OPEN_CASES],
)
def link_researchmap_items(db: Workspace) -> None:
    """Link the outputs tied to a grant item. Both items must be loaded, and so be disclosed."""
    db.run(f"""
        CREATE TABLE tied AS
        SELECT DISTINCT output, number, owner, owner || ' lists it under ' || number AS statement
        FROM item_tie JOIN listed_grant ON grant_item = listed_grant.item
        JOIN {merged("listed_output", "output")} AS listed ON output_item = listed.item;

        INSERT INTO link_fields
        SELECT statement,
            pairs([author_fields(owner, NULL), 'k:evidenceNumber ' || literal(number)])
        FROM tied;

        INSERT INTO claims
        SELECT DISTINCT "grant", 'k:describesProject', project, top_priority()
        FROM {with_projects("listed_grant")} WHERE is_unique
    """)
    _link(db, "tied", "k:attributedTo", "researchmap-project")


def with_projects(numbered: str) -> str:
    """Return SQL for a table with a `number`, plus its `project` and whether that `is_unique`."""
    return f"""(
        WITH numbers AS (
            SELECT regexp_replace(upper(trim(o, '"')), '^JP', '') AS number, s
            FROM claims WHERE p IN ('k:awardNumber', 'k:nationalAwardNumber')),
        holders AS (
            SELECT number, min(s) AS project, min(s) = max(s) AS is_unique
            FROM numbers SEMI JOIN {numbered} USING (number) GROUP BY number)
        FROM {numbered} LEFT JOIN holders USING (number))"""


def _link(db: Workspace, table: str, predicate: str, rule_name: str) -> None:
    """Link outputs to projects, from a `table` with the columns output, number and statement."""
    db.run(f"""
        CREATE TABLE cited AS FROM {with_projects(table)}
        -- Another record than the one with the number may say that this is no output.
        WHERE output NOT IN (
            SELECT s FROM claims WHERE p = 'k:updates'
            UNION ALL
            SELECT s FROM claims WHERE p = 'k:outputKind' AND s IN (SELECT output FROM {table})
            GROUP BY s
            HAVING arg_min(o, (priority, o)) IN ('k:output-notice', 'k:output-ancillary'));

        INSERT INTO links
        SELECT output, '{predicate}', project, '{rule_name}', statement FROM cited WHERE is_unique;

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
