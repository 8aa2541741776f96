"""`schema:affiliation` for the members who have no record of their own."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.skimming import SKIMMED, stated
from kaken2rdf.linking.tables import CLAIMS

_READ = """k:participation k:researcher k:affiliation k:affiliatedWith k:activeYear
    k:startFiscalYear k:endFiscalYear"""


@rule(reads=[SKIMMED], changes=[CLAIMS])
def affiliate_members(db: Workspace) -> None:
    """State the institution of each member's latest post in a project.

    A person's own record decides where there is one, even if it has no current post.
    """
    db.run(f"""
        CREATE TABLE facts AS FROM {stated(_READ)};

        CREATE TABLE posts AS
        WITH last_years AS (
            SELECT s, max(try_cast(o AS INTEGER)) AS year FROM facts
            WHERE p IN ('k:activeYear', 'k:startFiscalYear', 'k:endFiscalYear') GROUP BY s)
        SELECT DISTINCT member.o AS person, employer.o AS institution,
            coalesce(of_post.year, of_project.year, 0) AS year
        FROM (FROM facts WHERE p = 'k:participation') AS part
        JOIN (FROM facts WHERE p = 'k:researcher') AS member ON part.o = member.s
        JOIN (FROM facts WHERE p = 'k:affiliation') AS post ON part.o = post.s
        JOIN (FROM facts WHERE p = 'k:affiliatedWith') AS employer ON post.o = employer.s
        LEFT JOIN last_years AS of_post ON post.o = of_post.s
        LEFT JOIN last_years AS of_project ON part.s = of_project.s
        WHERE member.o NOT IN (SELECT s FROM claims WHERE p = 'k:affiliation');

        INSERT INTO claims
        SELECT person, 'schema:affiliation', institution, top_priority() FROM posts
        SEMI JOIN (SELECT person, max(year) AS year FROM posts GROUP BY person)
            USING (person, year)
    """)
