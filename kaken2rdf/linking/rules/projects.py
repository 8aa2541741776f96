"""A renumbered grant is one project, and each project has one host and leader at its start."""

from __future__ import annotations

from kaken2rdf.linking.clusters import add_aliases, follow_replacements
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.decisions import VERDICTS
from kaken2rdf.linking.spool import read_spool
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import (
    ALIASES,
    CLAIMS,
    LINK_FIELDS,
    LINKS,
    OPEN_CASES,
    RENAMED,
    WINNERS,
    Table,
)
from kaken2rdf.mapping.context import Rank
from kaken2rdf.mapping.evidence import FormerRecord, ProjectHost, ProjectLeader

RENUMBERED = Table("renumbered", "old VARCHAR, new VARCHAR")


@rule(
    given=[FormerRecord],
    reads=[VERDICTS],
    makes=[RENUMBERED],
    changes=[ALIASES, RENAMED, WINNERS, LINKS, LINK_FIELDS, OPEN_CASES],
)
def merge_renumbered_projects(db: Workspace) -> None:
    """The old record's IRI leads to the new one, whether or not the old record is loaded."""
    query = """
        SELECT former, project FROM former_record
        ANTI JOIN (FROM verdicts WHERE NOT is_same) ON s = project AND o = former"""
    if not (pairs := list(db.rows(query))):
        return
    follow_replacements(db, pairs)
    db.run("""
        INSERT INTO renumbered FROM step;

        INSERT INTO links
        SELECT new, 'k:mergedEntry', old, 'former-number', statement
        FROM step JOIN former_record ON old = former;
        INSERT INTO link_fields SELECT statement, fields FROM former_record;

        INSERT INTO open_cases
        SELECT DISTINCT 'disputed-identifier', former || ' is claimed as a former record by two '
            || 'projects, or in a circle; nothing is merged'
        FROM former_record
        WHERE former NOT IN (SELECT old FROM step UNION SELECT o FROM verdicts WHERE is_merge)
    """)
    _merge_parts(db)
    db.run("INSERT INTO renamed FROM step")
    add_aliases(db, "step")


def _merge_parts(db: Workspace) -> None:
    """Merge the old record's members, years and reports into their twins in the new record."""
    db.run(f"""
        CREATE TABLE parts AS
        WITH homes AS (SELECT DISTINCT unnest([parts_of(old), parts_of(new)]) AS home FROM step)
        SELECT DISTINCT rec, rank, coalesce(new, s) AS s, home_of(s) AS home
        FROM {read_spool(db, "nodes")} SEMI JOIN winners USING (rec) LEFT JOIN aliases ON s = old
        WHERE home IN (FROM homes);

        INSERT INTO step
        SELECT DISTINCT s, replace(s, home, parts_of(new)) AS twin
        FROM parts JOIN step ON home = parts_of(old)
        WHERE starts_with(s, home) AND twin IN (SELECT s FROM parts);

        -- Whatever their dates, the new record knows better than the old.
        UPDATE winners SET age = age + (SELECT max(age) FROM winners)
        WHERE rec IN (
            SELECT rec FROM {read_spool(db, "nodes")}
            WHERE rank = {Rank.GRANT} AND s IN (SELECT old FROM renumbered))
    """)


@rule(given=[RENUMBERED], changes=[CLAIMS])
def settle_renumbered_projects(db: Workspace) -> None:
    """Keep the new record's id, the earliest start, and one amount for each year."""
    db.run("""
        CREATE TABLE facts AS
        SELECT rowid AS place, * FROM claims WHERE s IN (SELECT new FROM renumbered);

        DELETE FROM claims WHERE rowid IN (
            SELECT place FROM facts WHERE p = 'k:recordId' AND o <> literal(record_id_in(s))
            UNION ALL
            SELECT place FROM facts WHERE p IN ('k:startFiscalYear', 'schema:startDate')
            QUALIFY o <> min(o) OVER (PARTITION BY s, p));

        INSERT INTO claims
        SELECT new, 'k:formerRecordId', literal(record_id_in(old)), top_priority() FROM renumbered;

        UPDATE claims SET p = 'k:otherAmount' WHERE rowid IN (
            SELECT place FROM facts
            JOIN (FROM claims WHERE p = 'k:fiscalYear') AS year ON facts.o = year.s
            WHERE facts.p = 'k:yearlyAmount'
            QUALIFY row_number() OVER (
                PARTITION BY facts.s, year.o ORDER BY facts.priority, facts.o) > 1)
    """)


@rule(reads=[ProjectHost, ProjectLeader, ALIASES], changes=[CLAIMS])
def credit_hosts_and_leaders(db: Workspace) -> None:
    """State hosts and leaders by the best source. Of two records, the old one knows the start."""
    db.run(f"""
        INSERT INTO claims
        SELECT coalesce(new, project) AS s, 'k:startInstitution',
            arg_min(institution, (rank, new IS NULL, institution)), top_priority()
        FROM {merged("project_host", "institution")} LEFT JOIN aliases ON project = old GROUP BY s;

        CREATE VIEW offers AS
        SELECT coalesce(new, project) AS s, at_start, person, post, rank,
            (new IS NULL) = at_start AS is_other_record
        FROM {merged("project_leader", "person")} LEFT JOIN aliases ON project = old;

        CREATE TABLE leaders AS SELECT s, at_start, person, post FROM offers LIMIT 0
    """)
    best = """
        SELECT s, at_start, person, post FROM part QUALIFY row_number() OVER (
            PARTITION BY s, at_start ORDER BY rank, is_other_record, post = [], person, post) = 1"""
    db.insert_in_parts("leaders", best, source="offers", key="s")
    db.run("""
        INSERT INTO claims
        SELECT s, if(at_start, 'k:startInvestigator', 'k:leadInvestigator'), person, top_priority()
        FROM leaders;

        INSERT INTO claims
        SELECT s, split_part(pair, ' ', 1) AS p, substr(pair, length(p) + 2), top_priority()
        FROM (SELECT s, unnest(post) AS pair FROM leaders)
    """)
