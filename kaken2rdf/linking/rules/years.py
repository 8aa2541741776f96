"""The fiscal years in which a project counts, and for which host."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.skimming import SKIMMED, stated
from kaken2rdf.linking.tables import CLAIMS

_READ = """k:counted k:status k:statusFiscalYear k:startFiscalYear k:endFiscalYear k:yearlyAmount
    k:fiscalYear k:startInstitution k:leadInstitution k:grantYear k:span k:hostInstitution
    k:activeYear"""
_MOST_YEARS = 50
"""A longer period is a typing error, and must not swell the dump."""


@rule(reads=[SKIMMED], changes=[CLAIMS])
def count_years(db: Workspace) -> None:
    """A year counts if it is in the period or has an amount, until the project was stopped."""
    db.run(f"""
        CREATE TABLE facts AS FROM {stated(_READ)};

        CREATE MACRO pairs(name) AS TABLE SELECT s, o FROM facts WHERE p = name;
        CREATE MACRO years(name) AS TABLE
            SELECT s, try_cast(o AS INTEGER) AS year FROM facts WHERE p = name;

        CREATE TABLE funded AS
        WITH periods AS (
            SELECT s, first.year AS first, last.year AS last, stated.year AS stated,
                status.o IN ('k:status-discontinued', 'k:status-ceased') AS is_stopped
            FROM years('k:startFiscalYear') AS first
            SEMI JOIN (FROM pairs('k:counted') WHERE o = 'true') USING (s)
            LEFT JOIN years('k:endFiscalYear') AS last USING (s)
            LEFT JOIN years('k:statusFiscalYear') AS stated USING (s)
            LEFT JOIN pairs('k:status') AS status USING (s)),
        -- Of a project that was stopped in an unknown year, only the first is certain.
        cut AS (
            SELECT s, first, last, if(is_stopped, stated, NULL) AS stop,
                if(is_stopped AND stated IS NULL, first, coalesce(last, stated, first)) AS until
            FROM periods)
        SELECT s, year, first FROM (
            SELECT s, first + unnest(range(least(greatest(until - first, 0), {_MOST_YEARS}) + 1))
                AS year FROM cut
            UNION
            SELECT amounts.s, year FROM pairs('k:yearlyAmount') AS amounts
            JOIN years('k:fiscalYear') AS dated ON amounts.o = dated.s)
        JOIN cut USING (s) WHERE year <= first OR year <= coalesce(stop, year);

        INSERT INTO claims SELECT s, 'k:fundedYear', year::VARCHAR, top_priority() FROM funded
    """)
    _follow_moves(db)
    db.run("DROP MACRO TABLE pairs; DROP MACRO TABLE years")


def _follow_moves(db: Workspace) -> None:
    """A year goes to the host that its own record names, else to the later of those listed for it.

    A year that nothing names stays with the host before it, and past the last, goes to the latest.
    """
    db.run("""
        CREATE TABLE named AS
        WITH parts AS (
            SELECT project.s, part.s AS part, year, true AS is_recorded
            FROM pairs('k:grantYear') AS project JOIN years('k:fiscalYear') AS part ON o = part.s
            UNION ALL
            SELECT project.s, part.s, year, false
            FROM pairs('k:span') AS project JOIN years('k:activeYear') AS part ON o = part.s),
        offers AS (
            SELECT parts.s, year, is_recorded, hosts.o AS host
            FROM parts JOIN pairs('k:hostInstitution') AS hosts ON part = hosts.s),
        dated AS (
            SELECT *, max(year) OVER stay AS left_in, min(year) OVER stay AS came_in,
                max(year) OVER (PARTITION BY s) AS last_named
            FROM offers WINDOW stay AS (PARTITION BY s, host))
        SELECT s, year, last_named, host FROM dated LEFT JOIN pairs('k:leadInstitution') USING (s)
        QUALIFY row_number() OVER (PARTITION BY s, year
            ORDER BY is_recorded DESC, left_in DESC, (host = o) DESC, came_in DESC, host) = 1;

        CREATE TABLE moved AS
        WITH hosted AS (
            SELECT funded.s, funded.year, first, named.host,
                funded.year > coalesce(last_named, first) AS is_past_the_last
            FROM funded ASOF LEFT JOIN named ON funded.s = named.s AND funded.year >= named.year)
        SELECT s, year,
            coalesce(if(is_past_the_last AND year > first, latest.o, NULL), host) AS new_host,
            rtrim(parts_of(s), '/') || '/transfer/' || left(md5(new_host), 16) || '>' AS transfer
        FROM hosted JOIN pairs('k:startInstitution') AS start USING (s)
        LEFT JOIN pairs('k:leadInstitution') AS latest USING (s)
        WHERE year <> first AND new_host <> start.o;

        INSERT INTO claims
        SELECT DISTINCT unnest([s, transfer, transfer, transfer]),
            unnest(['k:transfer', 'a', 'k:hostInstitution', 'k:activeYear']),
            unnest([transfer, 'k:Transfer', new_host, year::VARCHAR]), top_priority()
        FROM moved
    """)
