"""Brings an OpenAlex work to the output that is known under another of its DOIs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from kaken2rdf.linking.clusters import add_aliases
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.decisions import VERDICTS
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, LINK_FIELDS, LINKS
from kaken2rdf.linking.works.judge import UNSUPPORTED, Verdict, judge
from kaken2rdf.linking.works.profile import profiles_of
from kaken2rdf.mapping.evidence import DoiUse, OutputEntry, SecondDoi

_ONLY_BY_OPENALEX = Verdict(["OpenAlex's work"], obstacle=UNSUPPORTED)


@rule(
    given=[SecondDoi], reads=[DoiUse, OutputEntry, VERDICTS], changes=[ALIASES, LINKS, LINK_FIELDS]
)
def follow_second_dois(db: Workspace) -> None:
    """Merge where the same-work rule agrees, since OpenAlex errs. Other pairs are near misses.

    A work whose own DOI another record gives too stays apart, as two DOIs do anywhere.
    """
    db.run(f"""
        CREATE TABLE uses AS
        SELECT output, count(*) AS records FROM {merged("doi_use", "output")} GROUP BY output;

        CREATE TABLE twins AS
        SELECT DISTINCT output, doi, records = 1 AS is_only_openalexs
        FROM {merged(merged("second_doi", "output"), "doi")} JOIN uses USING (output)
        WHERE output <> doi AND output || doi NOT IN (
            SELECT unnest([s || o, o || s]) FROM verdicts WHERE is_merge AND NOT is_same)
    """)
    columns = "s VARCHAR, p VARCHAR, o VARCHAR, evidence TEXT, fields TEXT"
    db.create("outcomes", columns, _outcomes(db))
    db.run("""
        INSERT INTO links SELECT s, p, o, 'second-doi', evidence FROM outcomes;
        INSERT INTO link_fields SELECT evidence, fields FROM outcomes;
        CREATE TABLE step AS SELECT o AS old, s AS new FROM outcomes WHERE p = 'k:mergedEntry'
    """)
    add_aliases(db, "step")


def _outcomes(db: Workspace) -> Iterator[tuple[str, ...]]:
    entries = db.rows(f"""
        SELECT DISTINCT * FROM {merged("output_entry", "output")}
        WHERE output IN (SELECT unnest([output, doi]) FROM twins)""")
    works = profiles_of(entries)
    others: dict[str, list[str]] = defaultdict(list)
    movable = set()
    for output, doi, is_only_openalexs in db.rows("FROM twins ORDER BY ALL"):
        if output in works and doi in works:
            others[output].append(doi)
            if is_only_openalexs:
                movable.add(output)
    for output, dois in others.items():
        work = replace(works[output], has_doi=output not in movable)
        verdicts = {doi: judge(works[doi], work) for doi in dois}
        matches = {doi: v for doi, v in verdicts.items() if v and v.is_same}
        if len(matches) == 1 and movable.isdisjoint(matches):
            doi, match = matches.popitem()
            yield doi, "k:mergedEntry", output, *match.evidence(work)
            continue
        for doi, verdict in verdicts.items():
            refusal = verdict if verdict and not verdict.is_same else _ONLY_BY_OPENALEX
            yield doi, "k:possibleDuplicate", output, *refusal.evidence(work)
