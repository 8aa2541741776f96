"""What a DOI stands for: another DOI, or, for an entry that is another work, nothing."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from kaken2rdf.linking.clusters import add_aliases, follow_replacements
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, LINK_FIELDS, LINKS, OPEN_CASES, Table
from kaken2rdf.linking.works.judge import Difference
from kaken2rdf.linking.works.profile import TALK, profile_of
from kaken2rdf.linking.works.under_one_doi import doubts
from kaken2rdf.mapping.evidence import DoiAlias, DoiEntry, DoiUse, OutputEntry
from kaken2rdf.rdf.evidence import evidence_fields

DOUBTED_DOIS = Table(
    "doubted_dois", "stand_in VARCHAR, doi VARCHAR, rule VARCHAR, evidence VARCHAR, fields VARCHAR"
)
"""Entries that lost their DOI."""


@rule(given=[DoiAlias], changes=[ALIASES, LINKS, LINK_FIELDS])
def follow_doi_aliases(db: Workspace) -> None:
    follow_replacements(db, db.rows("SELECT alias, prime FROM doi_alias"))
    add_aliases(db, "step")
    db.run("""
        INSERT INTO links
        SELECT new, 'k:mergedEntry', old, 'doi-alias', 'An alias by Crossref: ' || old
        FROM step;
        INSERT INTO link_fields
        SELECT 'An alias by Crossref: ' || old, 'k:evidenceWork ' || old FROM step
    """)


@rule(given=[DoiEntry], reads=[DoiUse, OutputEntry], changes=[ALIASES], makes=[DOUBTED_DOIS])
def check_dois(db: Workspace) -> None:
    """Each entry takes its DOI's IRI, unless that DOI plainly belongs to another work."""
    db.run(f"""
        CREATE VIEW registered AS
        SELECT stand_in, own_iri, if(output IS NULL, doi, as_written) AS doi FROM doi_entry
        LEFT JOIN (SELECT DISTINCT output FROM doi_use)
            ON as_written <> doi AND as_written = output;

        CREATE TABLE claimed AS SELECT DISTINCT * FROM {merged("registered", "doi")};

        CREATE VIEW titled AS
        SELECT coalesce(doi, new, output) AS work, output_entry.* FROM output_entry
        LEFT JOIN claimed ON output = stand_in LEFT JOIN aliases ON output = old
        WHERE is_doi(output)
    """)
    db.create("doubts", DOUBTED_DOIS.columns, _doubts(db))
    db.run("""
        INSERT INTO doubted_dois FROM doubts;
        INSERT INTO aliases
        SELECT stand_in, if(stand_in IN (SELECT stand_in FROM doubts), own_iri, doi) FROM claimed
    """)


def _doubts(db: Workspace) -> Iterator[tuple[str, ...]]:
    """Yield the entries that lose their DOI. Skip the many DOIs with one title and a record."""
    rows = db.rows(f"""
        WITH recorded AS (SELECT work FROM titled WHERE output = stood_for(output)),
        forms AS (
            SELECT DISTINCT work, title_key, kind = '{TALK}',
                if(work IN (FROM recorded), [], [volume, issue, first_page, first_day])
            FROM titled)
        SELECT DISTINCT *, output = stood_for(output) FROM titled
        WHERE work IN (SELECT work FROM forms GROUP BY work HAVING count(*) > 1) ORDER BY work""")
    for doi, doi_rows in groupby(rows, itemgetter(0)):
        entries: dict[str, list[OutputEntry]] = {}
        for _, *fields, is_record in doi_rows:
            entries.setdefault("" if is_record else fields[0], []).append(OutputEntry(*fields))
        works = {iri: profile_of(iri, entries[iri]) for iri in sorted(entries)}
        for entry, rival, difference in doubts(works.pop("", None), list(works.values())):
            title, other = entry.titles[0], rival.titles[0]
            evidence = f"“{title}” is reported with {doi}, which is “{other}”"
            fields = [("k:evidenceTitle", title), ("k:evidenceOtherTitle", other)]
            rule_name = "unrelated-title"
            if difference is not Difference.TITLE:
                rule_name, evidence = "shared-doi", f"{evidence} and differs in {difference}"
                fields.append(("k:differsIn", difference))
            yield entry.iri, doi, rule_name, evidence, evidence_fields(*fields)


@rule(given=[DOUBTED_DOIS], reads=[ALIASES], changes=[LINKS, LINK_FIELDS, OPEN_CASES])
def report_doubted_dois(db: Workspace) -> None:
    """Report the entries that lost their DOI, unless a later merge has given it back."""
    db.run(f"""
        CREATE TABLE remaining AS
        FROM {merged(merged("doubted_dois", "stand_in"), "doi")} WHERE stand_in <> doi;

        INSERT INTO links
        SELECT stand_in, 'k:doubtedDoi', doi, rule, evidence FROM remaining;
        INSERT INTO link_fields
        SELECT evidence, pairs([fields, 'k:evidenceWork ' || doi]) FROM remaining;
        INSERT INTO open_cases SELECT DISTINCT 'wrong-doi', evidence FROM remaining
    """)
