"""Which ids are one journal, and the journals that only an output's ISSN names."""

from __future__ import annotations

from kaken2rdf.linking.clusters import merge_on_keys, tally
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, TALLY
from kaken2rdf.mapping.evidence import JournalKey, ReportedIssn


@rule(given=[JournalKey], changes=[ALIASES, TALLY])
def merge_journals(db: Workspace) -> None:
    keys = f"SELECT journal AS s, key FROM {merged('journal_key', 'journal')}"
    tally(db, "journal-id", merge_on_keys(db, keys, "false"))


@rule(given=[ReportedIssn], reads=[JournalKey, ALIASES], changes=[CLAIMS])
def link_reported_journals(db: Workspace) -> None:
    """Link each output that has no registry's journal to the journal of its ISSN.

    A reported ISSN may be mistyped, so it merges no journals and renames none of a registry's.
    """
    db.run(f"""
        CREATE TABLE reports AS
        WITH registered AS (
            SELECT key, min(journal) AS known FROM {merged("journal_key", "journal")} GROUP BY key)
        SELECT output, issn, coalesce(known, journal) AS journal, known IS NULL AS is_new, name,
            source
        FROM {merged("reported_issn", "output")} LEFT JOIN registered ON journal = key
        WHERE output NOT IN (SELECT s FROM claims WHERE p = 'schema:isPartOf');

        CREATE TABLE chosen AS
        SELECT output, coalesce(min(journal) FILTER (NOT is_new), min(journal)) AS journal
        FROM reports GROUP BY output;

        INSERT INTO claims SELECT output, 'schema:isPartOf', journal, top_priority() FROM chosen;

        CREATE VIEW added AS FROM reports SEMI JOIN chosen USING (output, journal) WHERE is_new;

        INSERT INTO claims
        SELECT DISTINCT journal, unnest(['a', 'a', 'schema:issn', 'k:source']),
            unnest(['k:Journal', 'schema:Periodical', literal(issn), source]), top_priority()
        FROM added;

        INSERT INTO claims
        SELECT journal, 'schema:name', arg_min(name, (-uses, name)), top_priority() FROM (
            SELECT journal, name, count(DISTINCT output) AS uses FROM added WHERE name <> ''
            GROUP BY ALL)
        GROUP BY journal
    """)
