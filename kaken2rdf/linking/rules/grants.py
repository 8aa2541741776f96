"""Whether a project counts, its present number, and its amount and funder in schema.org."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.skimming import SKIMMED, stated
from kaken2rdf.linking.tables import CLAIMS
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.model import KAKENHI

_READ = "a k:totalCost k:status k:projectType k:awardNumber"
_PROGRAMME = (
    ("a", "schema:FundingScheme"),
    ("a", "schema:Organization"),
    *(("schema:name", f'"{KAKENHI[language]}"@{language}') for language in ("en", "ja")),
    ("schema:url", f"<{KAKENHI['site']}>"),
    ("schema:parentOrganization", iris.doi("10.13039/501100001691")),
    ("schema:parentOrganization", iris.doi("10.13039/501100001700")),
)


@rule(reads=[SKIMMED], changes=[CLAIMS])
def describe_grants(db: Workspace) -> None:
    """State these for each project. schema.org has no status, so only counted ones get amounts."""
    db.create("programme", "p VARCHAR, o VARCHAR", _PROGRAMME)
    db.create("funder", "iri VARCHAR", [(iris.minted(db.base, "funder", "kakenhi"),)])
    db.run(f"""
        CREATE TABLE projects AS
        WITH pairs AS (
            SELECT s, p || ' ' || o AS pair FROM {stated(_READ)} WHERE ends_with(s, '/>'))
        SELECT s, rtrim(parts_of(s), '/') || '/amount>' AS amount,
            NOT bool_or(pair IN ('k:status k:status-declined', 'k:projectType k:project-area'))
                AS counts,
            min(split_part(pair, ' ', 2)) FILTER (pair ^@ 'k:totalCost ') AS yen,
            -- A renumbered grant keeps its old numbers. Its record id ends in the present one.
            min(pair[15:]) FILTER (
                pair ^@ 'k:awardNumber ' AND ends_with(record_id_in(s), pair[16:-2])) AS number
        FROM pairs GROUP BY s HAVING bool_or(pair = 'a k:Project');

        INSERT INTO claims
        SELECT *, top_priority() FROM (
            SELECT s, 'schema:funder', iri FROM projects, funder
            UNION ALL SELECT s, 'k:counted', counts::VARCHAR FROM projects
            UNION ALL SELECT s, 'k:presentNumber', number FROM projects WHERE number NOT NULL
            UNION ALL SELECT iri, p, o FROM funder, programme WHERE EXISTS (FROM projects)
            UNION ALL
            SELECT unnest([s, amount, amount, amount]),
                unnest(['schema:amount', 'a', 'schema:currency', 'schema:value']),
                unnest([amount, 'schema:MonetaryAmount', '"JPY"', yen])
            FROM projects WHERE counts AND yen NOT NULL)
    """)
