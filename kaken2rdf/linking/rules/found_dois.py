"""DOIs for outputs that were reported without one: from the user's table, and from candidates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from kaken2rdf.linking.clusters import merge_with_links
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.decisions import VERDICTS
from kaken2rdf.linking.rules.given_ids import IN_A_TABLE
from kaken2rdf.linking.rules.same_work import judge_close_titles
from kaken2rdf.linking.rules.versions import SOURCES
from kaken2rdf.linking.spool import read_spool
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import (
    ALIASES,
    CLAIMS,
    LINK_FIELDS,
    LINKS,
    OPEN_CASES,
    WINNERS,
    Table,
    table_of,
)
from kaken2rdf.linking.works.profile import profiles_of
from kaken2rdf.linking.works.under_one_doi import doubts_of_typed
from kaken2rdf.mapping.evidence import (
    CandidateEntry,
    CandidateRecord,
    DoiEntry,
    DoiUse,
    GivenDoi,
    OutputEntry,
    ProductKey,
)
from kaken2rdf.rdf import iris

FOUND_DOIS = Table("found_dois", "output VARCHAR")
"""The DOIs that these rules gave to an output. No record need state them."""
_DOI_USES, _ENTRIES = table_of(DoiUse), table_of(OutputEntry)


@rule(
    given=[GivenDoi],
    reads=[ProductKey, OutputEntry, CandidateEntry],
    makes=[FOUND_DOIS],
    changes=[ALIASES, _DOI_USES, LINKS, OPEN_CASES],
)
def follow_given_dois(db: Workspace) -> None:
    """Give each output its DOI from the user's table, unless that is plainly another work's."""
    db.run(f"""
        CREATE TABLE given AS
        WITH loaded AS (
            SELECT product_iri(key) AS written, min(output) AS entry
            FROM {merged("product_key", "output")}
            WHERE written IN (SELECT output FROM given_doi) GROUP BY key)
        SELECT entry, doi, place FROM {merged("given_doi", "doi")}
        LEFT JOIN loaded ON output = written;

        INSERT INTO open_cases SELECT 'row-not-in-graph', place FROM given WHERE entry IS NULL;
        DELETE FROM given WHERE entry IS NULL OR entry = doi
    """)
    db.create("other_works", "entry VARCHAR, cause VARCHAR", _other_works(db))
    db.run(f"""
        CREATE TABLE judged AS
        SELECT *, CASE WHEN is_doi(entry) THEN 'a source gives the output ' || entry
            WHEN min(doi) OVER (PARTITION BY entry) <> max(doi) OVER (PARTITION BY entry)
                THEN 'another row gives the output another DOI'
            ELSE cause END AS problem
        FROM given LEFT JOIN other_works USING (entry);

        INSERT INTO open_cases
        SELECT DISTINCT 'clashing-identifier',
            place || ': ' || doi || ' is left out, since ' || problem
        FROM judged WHERE problem NOT NULL;

        CREATE TABLE step AS
        SELECT DISTINCT entry AS old, doi AS new FROM judged WHERE problem IS NULL;

        INSERT INTO links SELECT new, 'k:mergedEntry', old, 'user-table', '{IN_A_TABLE}' FROM step
    """)
    _give_dois(db)


def _other_works(db: Workspace) -> Iterator[tuple[str, str]]:
    """Yield each entry that is another work than its given DOI's, with the cause in words."""
    entries = db.rows(f"""
        SELECT DISTINCT * FROM (
            FROM {merged("output_entry", "output")}
            UNION ALL FROM {merged("candidate_entry", "output")})
        WHERE output IN (SELECT unnest([entry, doi]) FROM given)""")
    works, claimants = profiles_of(entries), defaultdict(list)
    for doi, entry in db.rows("SELECT DISTINCT doi, entry FROM given ORDER BY ALL"):
        if entry in works:
            claimants[doi].append(works[entry])
    for doi, claiming in claimants.items():
        cause = "it is the DOI of “{}”" if doi in works else "another row gives it to “{}”"
        found = doubts_of_typed(works.get(doi), claiming)
        yield from {doubt.entry.iri: cause.format(doubt.rival.titles[0]) for doubt in found}.items()


def _give_dois(db: Workspace) -> None:
    db.run("INSERT INTO found_dois SELECT new FROM step; INSERT INTO doi_use SELECT new FROM step")
    merge_with_links(db)


@rule(
    given=[CandidateEntry],
    reads=[OutputEntry],
    changes=[FOUND_DOIS, ALIASES, _DOI_USES, VERDICTS, LINKS, LINK_FIELDS, OPEN_CASES],
)
def match_candidates(db: Workspace) -> None:
    """Give an output without a DOI that of the one candidate which is the same work.

    A near miss goes to the report only, since a candidate that matches nothing adds no statement.
    """
    db.run(f"""
        CREATE VIEW loaded AS FROM {merged("output_entry", "output")};
        CREATE TABLE offered AS FROM {merged("candidate_entry", "output")};
        CREATE TABLE described AS
        FROM offered UNION ALL FROM loaded WHERE output IN (SELECT output FROM offered);

        -- What someone typed into ORCID counts only where no registry describes the DOI.
        CREATE VIEW entries AS
        FROM described WHERE in_registry OR projects <> []
            OR output NOT IN (SELECT output FROM described WHERE in_registry)
        UNION ALL FROM loaded WHERE NOT is_doi(output);

        CREATE TABLE refusals AS
        SELECT s, o, row FROM {merged(merged("verdicts", "s"), "o")} WHERE is_merge AND NOT is_same;

        -- A refused candidate stays out of the graph, which must not make the decision "unused".
        DELETE FROM verdicts WHERE row IN (
            SELECT row FROM refusals WHERE s IN (SELECT output FROM offered)
                AND s NOT IN (SELECT output FROM {merged("doi_use", "output")}))
    """)
    if not judge_close_titles(db, "is_doi(one) <> is_doi(other)"):
        return
    db.run("""
        CREATE TABLE step AS
        SELECT other AS old, output AS new FROM outcomes WHERE rule <> 'near-miss';

        INSERT INTO links
        SELECT output, 'k:mergedEntry', other, 'found-doi', evidence FROM outcomes
        WHERE rule <> 'near-miss';
        INSERT INTO link_fields SELECT evidence, fields FROM outcomes WHERE rule <> 'near-miss';

        INSERT INTO open_cases
        SELECT DISTINCT 'doubtful-candidate', other || ' may be ' || output || ': ' || evidence
        FROM outcomes WHERE rule = 'near-miss' AND NOT is_doi(other)
    """)
    _give_dois(db)


@rule(
    given=[CandidateRecord],
    reads=[CandidateEntry, DoiUse, ALIASES],
    changes=[WINNERS, SOURCES, _ENTRIES],
)
def drop_unmatched_candidates(db: Workspace) -> None:
    """Keep a candidate's record only for an output that has no registry's record yet.

    No earlier rule may read evidence that a registry's record gives, but for the kinds that
    `mapping/doi/candidates.py` holds back.
    """
    db.run(f"""
        CREATE TABLE adopted AS FROM {merged("candidate_record", "output")}
        WHERE output IN (SELECT output FROM {merged("doi_use", "output")})
            AND output NOT IN (
                SELECT output FROM {merged("output_entry", "output")} WHERE in_registry);

        DELETE FROM winners WHERE rec IN (
            SELECT rec FROM {read_spool(db, "records")}
            WHERE key IN (SELECT key FROM candidate_record EXCEPT SELECT key FROM adopted));
        DELETE FROM sources WHERE number NOT IN (SELECT source_number FROM winners);

        INSERT INTO output_entry FROM {merged("candidate_entry", "output")}
        WHERE in_registry AND output IN (SELECT output FROM adopted)
    """)


@rule(given=[DoiUse], reads=[FOUND_DOIS, DoiEntry, ALIASES], changes=[CLAIMS])
def state_dois(db: Workspace) -> None:
    """State the found DOIs, and of each project's output with a DOI whether KAKEN reports that."""
    entries = merged(merged(merged("doi_entry", "stand_in"), "doi"), "as_written")
    db.run(f"""
        INSERT INTO claims
        SELECT DISTINCT output, 'k:doi', literal(url_decode(output[{len(iris.DOI) + 2}:-2])),
            top_priority()
        FROM {merged("found_dois", "output")};

        INSERT INTO claims
        WITH reported AS (
            SELECT stand_in FROM {entries}
            WHERE is_kakens AND stand_in IN (doi, as_written))
        SELECT DISTINCT s, 'k:doiReported', (s IN (FROM reported))::VARCHAR, top_priority()
        FROM claims WHERE p = 'schema:funding' AND is_doi(s)
    """)
