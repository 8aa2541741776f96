"""A row of KAKEN's CSV export adds to KAKEN's own record, and never doubles what that says."""

from __future__ import annotations

from kaken2rdf.linking.clusters import add_aliases
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.statements import MENTION_USES
from kaken2rdf.linking.rules.versions import SOURCES
from kaken2rdf.linking.spool import read_spool
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, LINKS, OPEN_CASES, RENAMED, WINNERS, Table
from kaken2rdf.mapping.evidence import CsvRow, ProjectNumber, ResearcherRow

JOINED_ROWS = Table("joined_rows", "thing VARCHAR, home VARCHAR")
"""The things that both a row and a record describe."""

_YIELDING = {
    "k:recordId": ["k:csvNumber"],
    "k:participation": ["k:participation", "k:member", "k:principalInvestigator"],
    "k:institution": ["k:institution", "k:leadInstitution", "k:span"],
    "k:category": ["k:category", "k:otherCategory"],
    "k:mainField": ["k:mainField", "k:field", "k:reviewSection", "k:fieldAsWritten"],
    "k:affiliation": ["k:affiliation", "schema:affiliation"],
    **{name: [name] for name in ("k:yearlyAmount", "k:text", "k:assessment", "k:section")},
}
"""Where the record has the first property, the row gives up the others."""


@rule(
    given=[CsvRow],
    reads=[ProjectNumber, ResearcherRow],
    makes=[JOINED_ROWS],
    changes=[ALIASES, RENAMED, WINNERS, LINKS, OPEN_CASES],
)
def join_rows(db: Workspace) -> None:
    """Join rows to records. Of a renumbered grant's rows, that with its present number counts."""
    db.run(f"""
        CREATE TABLE holders AS
        SELECT thing, home, number, min(project) AS project, min(project) = max(project) AS is_clear
        FROM csv_row JOIN {merged("project_number", "project")} USING (number) GROUP BY ALL;

        INSERT INTO open_cases
        SELECT 'ambiguous-row',
            'two projects have the number ' || number || '; its row joins neither'
        FROM holders WHERE NOT is_clear;

        CREATE TABLE step AS
        SELECT thing AS old, project AS new, home, number, row_number() OVER (
            PARTITION BY project ORDER BY ends_with(project, number || '/>') DESC, number) AS place
        FROM holders WHERE is_clear;

        DELETE FROM winners WHERE rec IN (
            SELECT rec FROM {read_spool(db, "nodes")} SEMI JOIN step ON s = old AND place > 1);

        INSERT INTO links SELECT new, 'k:mergedEntry', old, 'csv-number', number FROM step;
        INSERT INTO joined_rows SELECT new, home FROM step;
        INSERT INTO renamed SELECT old, new FROM step;

        CREATE TABLE people AS
        SELECT DISTINCT thing AS old, coalesce(new, thing) AS new, home
        FROM csv_row LEFT JOIN aliases ON thing = old
        WHERE coalesce(new, thing) IN (SELECT person FROM {merged("researcher_row", "person")});

        INSERT INTO joined_rows SELECT new, home FROM people;
        INSERT INTO renamed SELECT old, new FROM people;
        CREATE OR REPLACE TABLE step AS SELECT old, new FROM step
    """)
    add_aliases(db, "step")


@rule(given=[JOINED_ROWS], reads=[SOURCES], changes=[CLAIMS, MENTION_USES, OPEN_CASES])
def let_rows_yield(db: Workspace) -> None:
    """Drop what a row states where the record does too, with its parts and their parts."""
    pairs = ((sign, name) for sign, names in _YIELDING.items() for name in names)
    db.create("yielding", "sign VARCHAR, p VARCHAR", pairs)
    db.run("""
        CREATE VIEW sourced AS
        SELECT claims.rowid AS place, s, p, o, source = 'kaken-csv' AS is_from_row
        FROM claims JOIN sources ON number = source_number_in(priority);

        INSERT INTO open_cases
        SELECT 'later-row', record_id_in(s) || ' ends later in a CSV row than in its record, '
            || 'which counts; download the record again'
        FROM sourced SEMI JOIN joined_rows ON s = thing WHERE p = 'k:endFiscalYear' GROUP BY s
        HAVING max(o) FILTER (is_from_row) > max(o) FILTER (NOT is_from_row);

        CREATE TABLE leaving AS
        WITH covered AS (
            SELECT DISTINCT s, home, yielding.p FROM sourced JOIN joined_rows ON s = thing
            JOIN yielding ON sourced.p = sign WHERE NOT is_from_row)
        SELECT place, o, home FROM sourced JOIN covered USING (s, p) WHERE is_from_row
    """)
    while not db.is_empty("leaving"):
        db.run("""
            DELETE FROM claims WHERE rowid IN (SELECT place FROM leaving);
            CREATE OR REPLACE TABLE leaving AS
            SELECT DISTINCT claims.rowid AS place, claims.o, home FROM claims
            JOIN (FROM leaving WHERE starts_with(o, home)) AS parts ON s = parts.o
        """)
    db.run("""
        DELETE FROM mention_uses WHERE rowid IN (
            SELECT mention_uses.rowid FROM mention_uses ANTI JOIN claims USING (s, p, o))
    """)
