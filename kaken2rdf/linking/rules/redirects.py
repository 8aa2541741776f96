"""Redirects the "lesser" IRIs that things would have had from less input, as people store them."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.decisions import VERDICTS
from kaken2rdf.linking.rules.institutions import LESSER_INSTITUTIONS
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, LINKS, Table
from kaken2rdf.mapping.evidence import DoiEntry, FormerNumber, PersonId, ProductKey, ProjectRole

LESSER_IRIS = Table("lesser_iris", "old VARCHAR, new VARCHAR")
"""None of them names a thing in this graph, and each could have meant only one."""

_OUTPUTS = f"""
    SELECT own_iri AS old, stand_in AS new FROM {merged("doi_entry", "stand_in")}
    UNION ALL SELECT as_written, stand_in FROM {merged("doi_entry", "stand_in")}
        WHERE as_written <> doi
    UNION ALL FROM aliases WHERE is_output(old) AND old = stood_for(old)
    UNION ALL SELECT output, output FROM {merged("product_key", "output")} WHERE NOT is_doi(output)
"""
# An ORCID iD without a page is only stated. With one, it named an author.
_PEOPLE = """
    FROM aliases WHERE old IN (
        SELECT person FROM person_id WHERE page NOT NULL OR NOT is_orcid(person)
        UNION ALL SELECT former FROM former_number)"""
# Within one project only, and only where no other member has the name.
_MEMBERS = f"""
    WITH members AS (SELECT s AS project, o AS person FROM claims WHERE p = 'k:member'),
    homes AS (
        SELECT DISTINCT parts_of(project) AS home, project FROM members
        UNION SELECT parts_of(old), new FROM aliases WHERE new IN (SELECT project FROM members)),
    named AS (
        SELECT home, project, name_id, person, leads_on FROM {merged("project_role", "person")}
        JOIN homes ON home_of(participation) = home WHERE name_id <> ''),
    bearers AS (
        SELECT DISTINCT project, name_id, person FROM named
        SEMI JOIN members USING (project, person))
    SELECT home || 'person/' || name_id || '>' AS old, bearers.person AS new
    FROM named JOIN bearers USING (project, name_id) WHERE leads_on
    UNION ALL SELECT person, person FROM members WHERE NOT is_erad(person)"""

_EVIDENCE = (DoiEntry, ProductKey, PersonId, FormerNumber, ProjectRole)


@rule(
    reads=[ALIASES, CLAIMS, LESSER_INSTITUTIONS, *_EVIDENCE],
    makes=[LESSER_IRIS],
    changes=[VERDICTS],
)
def find_lesser_iris(db: Workspace) -> None:
    """Keep those with one target. An IRI in use is its own target, so it is never redirected."""
    db.run(f"""
        CREATE TABLE targets AS
        SELECT DISTINCT * FROM (
            FROM ({_OUTPUTS}) UNION ALL {_PEOPLE} UNION ALL FROM ({_MEMBERS})
            UNION ALL FROM lesser_institutions);

        INSERT INTO lesser_iris FROM targets
        WHERE old <> new AND old IN (SELECT old FROM targets GROUP BY old HAVING count(*) = 1);

        UPDATE verdicts SET s = new FROM lesser_iris WHERE s = old AND NOT is_output(old);
        UPDATE verdicts SET o = new FROM lesser_iris
        WHERE o = old AND NOT is_output(old) AND NOT is_merge AND p <> 'k:probableOrcid'
    """)


@rule(reads=[ALIASES, LESSER_IRIS], changes=[CLAIMS, LINKS])
def redirect_other_iris(db: Workspace) -> None:
    """Redirect merged entries and lesser IRIs. An entry's target may have been merged since."""
    db.run("""
        UPDATE links SET s = new FROM aliases WHERE p = 'k:mergedEntry' AND s = old;
        CREATE TABLE entries AS SELECT DISTINCT o AS old, s AS new FROM links
        WHERE p = 'k:mergedEntry';
        INSERT INTO claims
        SELECT old, 'dcterms:isReplacedBy', new, top_priority()
        FROM (FROM entries UNION ALL FROM lesser_iris ANTI JOIN entries USING (old))
    """)
