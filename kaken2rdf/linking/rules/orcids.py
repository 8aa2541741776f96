"""Members' probable ORCID iDs, and the works that an ORCID record gives its owner."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product, starmap

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.authors import AUTHOR_MATCHES
from kaken2rdf.linking.rules.awards import with_projects
from kaken2rdf.linking.rules.decisions import VERDICTS
from kaken2rdf.linking.rules.researchers import DISPUTED_IDS
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import (
    ALIASES,
    CLAIMS,
    LINK_FIELDS,
    LINKS,
    OPEN_CASES,
    Table,
    table_of,
)
from kaken2rdf.mapping.evidence import (
    DoiUse,
    MemberName,
    OrcidGrant,
    OrcidName,
    OrcidWork,
    OutputEntry,
)
from kaken2rdf.values.titles import are_unrelated

ORCID_OFFERS = Table(
    "orcid_offers", "member VARCHAR, orcid VARCHAR, rule VARCHAR, evidence VARCHAR, fields VARCHAR"
)
"""An iD whose holder has the name of a member of the same project."""


@rule(given=[OrcidWork], reads=[DoiUse, OutputEntry, ALIASES], changes=[table_of(OrcidWork)])
def keep_loaded_works(db: Workspace) -> None:
    """Keep the works that are outputs. A chapter is often listed under its whole book's DOI."""
    db.run(f"""
        CREATE TABLE works AS FROM {merged("orcid_work", "output")}
        WHERE output IN (SELECT output FROM {merged("doi_use", "output")})
    """)
    db.create("unrelated", "person VARCHAR, output VARCHAR", _unrelated_works(db))
    db.run("""
        DELETE FROM orcid_work;
        INSERT INTO orcid_work FROM works ANTI JOIN unrelated USING (person, output)
    """)


def _unrelated_works(db: Workspace) -> Iterator[tuple[str, str]]:
    for person, output, listed, known in db.rows(f"""
        SELECT person, output, list(DISTINCT works.title), list(DISTINCT entries.title)
        FROM {merged("output_entry", "output")} AS entries JOIN works USING (output)
        GROUP BY ALL"""):
        if all(starmap(are_unrelated, product(listed, known))):
            yield person, output


@rule(given=[OrcidWork], reads=[ALIASES], changes=[CLAIMS])
def state_owners_as_authors(db: Workspace) -> None:
    db.run(f"""
        INSERT INTO claims
        SELECT DISTINCT output, unnest(['schema:author', 'k:source']),
            unnest([person, source_concept('orcid')]), top_priority()
        FROM {merged(merged("orcid_work", "output"), "person")}
    """)


@rule(given=[AUTHOR_MATCHES], reads=[VERDICTS, ALIASES, CLAIMS], makes=[ORCID_OFFERS])
def offer_authors_orcids(db: Workspace) -> None:
    """Offer the iD of each author whose name is a member's."""
    if not db.value("SELECT bool_or(is_orcid(author)) FROM author_matches"):
        return
    db.run(f"""
        INSERT INTO orcid_offers
        -- Where two authors of one work fit the name, the member may be the one without an iD.
        WITH other_fits AS (
            SELECT output, member, is_inferred FROM author_matches
            WHERE author = member OR (in_registry AND author IS NULL)
            UNION ALL
            SELECT s, o, unnest([true, false]) FROM {merged("verdicts", "s")} WHERE NOT is_same)
        SELECT member, author, 'author-orcid',
            written || ' in ' || output || if(is_inferred, ', by OpenAlex', ''),
            pairs([author_fields(written, output),
                if(is_inferred, 'k:evidenceSource k:source-openalex', NULL)])
        FROM author_matches ANTI JOIN other_fits USING (output, member, is_inferred)
        WHERE is_orcid(author)
            AND NOT (is_inferred AND member IN (SELECT s FROM claims WHERE p = 'k:orcid'))
        -- An iD that OpenAlex may have inferred counts only where no registry offers one.
        QUALIFY is_inferred = min(is_inferred) OVER (PARTITION BY member)
    """)


@rule(given=[OrcidGrant], reads=[OrcidName, MemberName, ALIASES, CLAIMS], changes=[ORCID_OFFERS])
def offer_grantees_orcids(db: Workspace) -> None:
    """Offer the iD of a record that lists a grant, to the one member of it with the full name."""
    db.run(f"""
        CREATE TABLE grantees AS
        SELECT person AS orcid, number, project FROM {with_projects("orcid_grant")}
        WHERE is_unique AND orcid NOT IN (SELECT old FROM aliases);

        INSERT INTO orcid_offers
        WITH fitting AS (
            SELECT orcid, number, min(o) AS member, min(name) AS name
            FROM claims JOIN grantees ON s = project
            JOIN (FROM orcid_name WHERE NOT contains(key, '.')) AS own ON own.person = orcid
            SEMI JOIN {merged("member_name", "person")} AS known
                ON known.person = o AND known.key = own.key
            WHERE p = 'k:member' GROUP BY ALL HAVING min(o) = max(o))
        SELECT member, orcid, 'orcid-funding', name || ' lists the grant ' || number || ' on ORCID',
            pairs([author_fields(name, NULL), 'k:evidenceNumber ' || literal(number),
                'k:evidenceSource k:source-orcid'])
        FROM fitting WHERE member NOT IN (SELECT s FROM claims WHERE p = 'k:orcid')
    """)


@rule(given=[ORCID_OFFERS], reads=[DISPUTED_IDS], changes=[LINKS, LINK_FIELDS, OPEN_CASES])
def link_probable_orcids(db: Workspace) -> None:
    """Link a probable iD where the researcher has only it, and it only one numbered researcher."""
    db.run("""
        CREATE TABLE judged AS
        WITH offered AS (
            SELECT member, orcid, min({evidence: evidence, rule: rule, fields: fields}) AS best
            FROM orcid_offers WHERE orcid_in(orcid) NOT IN (
                SELECT value FROM disputed_ids WHERE property = 'k:orcid')
            GROUP BY ALL)
        SELECT *, count(*) OVER (PARTITION BY member) = 1
            AND count(*) FILTER (is_erad(member)) OVER (PARTITION BY orcid) <= 1 AS is_clear
        FROM offered;

        INSERT INTO links
        SELECT member, 'k:probableOrcid', orcid, best.rule, best.evidence FROM judged
        WHERE is_clear;
        INSERT INTO link_fields SELECT best.evidence, best.fields FROM judged WHERE is_clear;

        INSERT INTO open_cases
        SELECT 'ambiguous-orcid', member || ' and ' || orcid FROM judged WHERE NOT is_clear
    """)
