"""Merges outputs that no identifier joins, by their titles and what supports them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from kaken2rdf.linking.clusters import add_aliases, label_groups
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.decisions import VERDICTS
from kaken2rdf.linking.sql import listed, merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, LINKS, OPEN_CASES
from kaken2rdf.linking.works.grouping import Outcome, Two, group
from kaken2rdf.linking.works.profile import PAPER, PAPER_KINDS, profile_of
from kaken2rdf.mapping.evidence import OutputEntry
from kaken2rdf.values.titles import are_close_keys

_NEIGHBOURS = 8
_BLOCK_LETTERS, _BLOCK_JAPANESE = 16, 6


@rule(reads=[OutputEntry, VERDICTS], changes=[ALIASES, LINKS, OPEN_CASES])
def merge_same_works(db: Workspace) -> None:
    """Pairs with close titles form small networks, and each network is judged by itself."""
    db.run(f"CREATE VIEW entries AS FROM {merged('output_entry', 'output')}")
    db.create("candidates", "one VARCHAR, other VARCHAR", _close_titles(db))
    if db.is_empty("candidates"):
        return
    db.run("CREATE OR REPLACE TABLE candidates AS SELECT DISTINCT * FROM candidates")
    label_groups(db, "SELECT unnest([one, other]) AS s, one || other AS key FROM candidates")
    columns = "output VARCHAR, other VARCHAR, rule VARCHAR, evidence VARCHAR, torn BOOLEAN"
    db.create("outcomes", columns, (tuple(map(str, outcome)) for outcome in _judged(db)))
    db.run("""
        CREATE TABLE step AS SELECT other AS old, output AS new FROM outcomes
        WHERE rule <> 'near-miss';

        INSERT INTO links
        SELECT output, if(rule = 'near-miss', 'k:possibleDuplicate', 'k:mergedEntry'), other, rule,
            evidence
        FROM outcomes;

        INSERT INTO open_cases
        SELECT DISTINCT 'ambiguous-entry', other || ' fits two outputs that are kept apart'
        FROM outcomes WHERE torn
    """)
    add_aliases(db, "step")


@rule(reads=[CLAIMS], changes=[LINKS])
def drop_explained_near_misses(db: Workspace) -> None:
    """A preprint resembles its published version, and its own other versions."""
    db.run("""
        DELETE FROM links WHERE p = 'k:possibleDuplicate'
            AND s || o IN (
                SELECT unnest([s || o, o || s]) FROM claims WHERE p = 'k:preprintOf'
                UNION ALL SELECT unnest([s || o, o || s]) FROM links WHERE p = 'k:laterVersion')
    """)


def _close_titles(db: Workspace) -> Iterator[Two]:
    """Titles that start or end alike are sorted, and each meets only its next few neighbours.

    So the work is linear, however many share a title. Among those, twins sort side by side.
    """
    db.run(f"""
        CREATE VIEW title_ends AS
        WITH ends AS (
            SELECT output, title_key AS key, year, lower(venue[:6]) AS venue,
                first_page[:12] AS page, volume[:12] AS volume, issue[:12] AS issue, first_day,
                if(kind IN ({listed(PAPER_KINDS)}), '{PAPER}', kind) AS family,
                if(strlen(key) = length(key), {_BLOCK_LETTERS}, {_BLOCK_JAPANESE}) AS size,
                unnest([false, true]) AS from_end
            FROM entries)
        SELECT family || from_end || if(from_end, right(key, size), left(key, size)) AS block,
            output, key, from_end, year, venue, page, volume, issue, first_day
        FROM ends WHERE NOT from_end OR length(key) > size;

        CREATE TABLE blocked AS SELECT DISTINCT * FROM title_ends
        WHERE block IN (
            SELECT block FROM (SELECT DISTINCT block, output FROM title_ends)
            GROUP BY block HAVING count(*) > 1)
    """)
    rows = db.rows("""
        SELECT block, output, key FROM blocked
        ORDER BY block, if(from_end, reverse(key), key),
            if(from_end, '', page), venue, year, page, volume, issue, first_day, output""")
    for _, block in groupby(rows, itemgetter(0)):
        recent: list[tuple[str, str]] = []
        for _, output, key in block:
            for earlier, its_key in recent:
                if earlier != output and (key == its_key or are_close_keys(key, its_key)):
                    yield min(earlier, output), max(earlier, output)
            recent = [
                *(one for one in recent[-_NEIGHBOURS:] if one != (output, key)),
                (output, key),
            ]


def _judged(db: Workspace) -> Iterator[Outcome]:
    refused: dict[str, set[Two]] = {}
    for label, *two in db.rows("""
        SELECT label, verdicts.s, o FROM verdicts JOIN grouped USING (s)
        WHERE is_merge AND NOT is_same"""):
        refused.setdefault(label, set()).add((two[0], two[1]))
    entries = db.rows(
        "SELECT DISTINCT label, entries.* FROM entries JOIN grouped ON s = output ORDER BY label"
    )
    pairs = db.rows(
        "SELECT label, one, other FROM candidates JOIN grouped ON s = one ORDER BY label"
    )
    networks = zip(groupby(entries, itemgetter(0)), groupby(pairs, itemgetter(0)), strict=True)
    for (label, its_entries), (_, its_pairs) in networks:
        said: dict[str, list[OutputEntry]] = {}
        for row in its_entries:
            said.setdefault(row[1], []).append(OutputEntry(*row[1:]))
        works = {iri: profile_of(iri, found) for iri, found in said.items()}
        yield from group(works, [row[1:] for row in its_pairs], refused.get(label, set()))
