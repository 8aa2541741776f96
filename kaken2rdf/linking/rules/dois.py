"""What a DOI stands for: another DOI, or, where it was pasted into the wrong entry, nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, product
from operator import itemgetter

from kaken2rdf.linking.clusters import add_aliases, trail_ends
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, LINKS, OPEN_CASES, Table
from kaken2rdf.linking.works.judge import Pair
from kaken2rdf.linking.works.profile import Profile, profile_of
from kaken2rdf.mapping.evidence import DoiAlias, DoiEntry, OutputEntry
from kaken2rdf.values.titles import are_unrelated

DOUBTED_DOIS = Table(
    "doubted_dois", "stand_in VARCHAR, doi VARCHAR, title VARCHAR, rival_title VARCHAR"
)
"""Entries that lost their DOI, and the title that the DOI has elsewhere."""
_MOST_WORKS = 8


@rule(reads=[DoiAlias], changes=[ALIASES, LINKS])
def follow_doi_aliases(db: Workspace) -> None:
    primes: dict[str, set[str]] = {}
    for alias, prime in db.rows("SELECT alias, prime FROM doi_alias"):
        primes.setdefault(alias, set()).add(prime)
    if primes:
        clear = ((alias, *ends) for alias, ends in trail_ends(primes).items() if len(ends) == 1)
        db.create("step", "old VARCHAR, new VARCHAR", clear)
        add_aliases(db, "step")
        db.run("""
            INSERT INTO links
            SELECT new, 'k:mergedEntry', old, 'doi-alias', 'An alias by Crossref: ' || old FROM step
        """)


@rule(reads=[DoiEntry, OutputEntry], changes=[ALIASES], makes=[DOUBTED_DOIS])
def check_dois(db: Workspace) -> None:
    """Each entry takes its DOI's IRI, unless that DOI plainly belongs to another work."""
    if db.is_empty("doi_entry"):
        return
    db.run(f"""
        CREATE TABLE claimed AS SELECT DISTINCT * FROM {merged("doi_entry", "doi")};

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


def _doubts(db: Workspace) -> Iterator[tuple[str, str, str, str]]:
    rows = db.rows("""
        SELECT DISTINCT * FROM titled WHERE work IN (
            SELECT work FROM (SELECT DISTINCT work, title_key FROM titled)
            GROUP BY work HAVING count(*) > 1)
        ORDER BY work""")
    for doi, its_rows in groupby(rows, itemgetter(0)):
        said: dict[str, list[OutputEntry]] = {}
        for entry in (OutputEntry(*row[1:]) for row in its_rows):
            said.setdefault("" if entry.in_registry else entry.output, []).append(entry)
        for work, rival in _impostors([profile_of(iri, said[iri]) for iri in sorted(said)]):
            yield work.iri, doi, work.titles[0], rival.titles[0]


def _impostors(works: list[Profile]) -> Iterator[tuple[Profile, Profile]]:
    """The registry decides. Without its record the most entries do, and at a tie none keeps it."""
    if works[0].entries[0].in_registry:
        yield from ((work, works[0]) for work in works[1:] if _is_another_work(work, works[0]))
        return
    leaders: list[Profile] = []
    sides: dict[str, int] = {}
    for work in works:
        fits = (at for at, leader in enumerate(leaders) if not _is_another_work(work, leader))
        sides[work.iri] = next(fits, len(leaders))
        if sides[work.iri] == len(leaders) < _MOST_WORKS:
            leaders.append(work)
    if len(leaders) < 2:
        return
    (first, most), (_, next_most) = Counter(sides.values()).most_common(2)
    holders = leaders[first : first + 1] if most > next_most else []
    for work in works:
        rivals = [leader for leader in holders or leaders if _is_another_work(work, leader)]
        if rivals and not (holders and sides[work.iri] == first):
            yield work, rivals[0]


def _is_another_work(entry: Profile, holder: Profile) -> bool:
    """A book may be reported under the DOI of its chapter, so the holder's venue counts too."""
    if not all(are_unrelated(*titles) for titles in product(entry.titles, holder.titles)):
        return False
    is_its_book = "book" in entry.families and any(
        said.venue and not are_unrelated(entry.titles[0], said.venue) for said in holder.entries
    )
    return not (is_its_book or Pair(entry, holder).same_place)


@rule(reads=[DOUBTED_DOIS, ALIASES], changes=[LINKS, OPEN_CASES])
def report_doubted_dois(db: Workspace) -> None:
    """Those that no later merge has undone."""
    db.run(f"""
        CREATE TABLE standing AS
        SELECT *, '“' || title || '” is reported with ' || doi || ', which is “' || rival_title
            || '”' AS evidence
        FROM {merged(merged("doubted_dois", "stand_in"), "doi")} WHERE stand_in <> doi;

        INSERT INTO links
        SELECT stand_in, 'k:doubtedDoi', doi, 'unrelated-title', evidence FROM standing;
        INSERT INTO open_cases SELECT DISTINCT 'wrong-doi', evidence FROM standing
    """)
