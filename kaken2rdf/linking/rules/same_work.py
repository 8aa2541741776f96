"""Merges outputs that no identifier joins, by their titles and what supports them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, count, groupby
from operator import itemgetter
from sys import intern
from typing import Any, NamedTuple

from kaken2rdf.linking.clusters import add_aliases, label_groups
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.decisions import VERDICTS
from kaken2rdf.linking.sql import listed, merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, LINK_FIELDS, LINKS, OPEN_CASES
from kaken2rdf.linking.works.grouping import Outcome, Two, group
from kaken2rdf.linking.works.profile import PAPER, PAPER_KINDS, profiles_of
from kaken2rdf.mapping.evidence import OutputEntry
from kaken2rdf.system.workers import collector_paused
from kaken2rdf.values.titles import are_close_keys

_NEIGHBOURS = 8
_ENTRIES_AT_ONCE = 500
_BLOCK_LETTERS, _BLOCK_JAPANESE = 16, 6


@rule(given=[OutputEntry], reads=[VERDICTS], changes=[ALIASES, LINKS, LINK_FIELDS, OPEN_CASES])
def merge_same_works(db: Workspace) -> None:
    """Pairs with close titles form small networks, and each network is judged by itself."""
    db.run(f"""
        CREATE VIEW entries AS FROM {merged("output_entry", "output")};
        CREATE VIEW refusals AS SELECT s, o FROM verdicts WHERE is_merge AND NOT is_same
    """)
    if not judge_close_titles(db):
        return
    db.run("""
        -- A pair that an earlier rule has listed gets no second row.
        DELETE FROM outcomes WHERE rule = 'near-miss' AND output || other IN (
            SELECT unnest([s || o, o || s]) FROM links WHERE p = 'k:possibleDuplicate');

        CREATE TABLE step AS SELECT other AS old, output AS new FROM outcomes
        WHERE rule <> 'near-miss';

        INSERT INTO links
        SELECT output, if(rule = 'near-miss', 'k:possibleDuplicate', 'k:mergedEntry'), other, rule,
            evidence
        FROM outcomes;
        INSERT INTO link_fields SELECT evidence, fields FROM outcomes;

        INSERT INTO open_cases
        SELECT DISTINCT 'ambiguous-entry', other || ' fits two outputs that are kept apart'
        FROM outcomes WHERE is_ambiguous
    """)
    add_aliases(db, "step")


def judge_close_titles(db: Workspace, condition: str = "true") -> bool:
    """Make the scratch table `outcomes`, unless no titles are close. Return whether any are.

    It reads the scratch tables `entries`, and `refusals` (s, o) with the pairs that the user
    parted. `condition` says which pairs (one, other) are judged.
    """
    db.create("candidates", "one VARCHAR, other VARCHAR, run BIGINT", _close_titles(db))
    db.run(f"DELETE FROM candidates WHERE NOT ({condition})")
    if db.is_empty("candidates"):
        return False
    label_groups(db, "SELECT DISTINCT unnest([one, other]) AS s, run AS key FROM candidates")
    columns = "output TEXT, other TEXT, rule TEXT, evidence TEXT, fields TEXT, is_ambiguous BOOLEAN"
    outcomes = db.workers.map(_judge_networks, _batches(db))
    db.create("outcomes", columns, chain.from_iterable(outcomes))
    return True


@rule(reads=[CLAIMS], changes=[LINKS])
def drop_explained_near_misses(db: Workspace) -> None:
    """Drop the near misses between a preprint and its published or other versions."""
    db.run("""
        DELETE FROM links WHERE p = 'k:possibleDuplicate'
            AND s || o IN (
                SELECT unnest([s || o, o || s]) FROM claims WHERE p = 'k:preprintOf'
                UNION ALL SELECT unnest([s || o, o || s]) FROM links WHERE p = 'k:laterVersion')
    """)


def _close_titles(db: Workspace) -> Iterator[tuple[str, str, str]]:
    """Yield pairs with close titles. Those that start or end alike meet a few sorted neighbours.

    So the work is linear, however many share a title. Among those, twins sort side by side.
    Each pair also names the run of close titles that it is in, by which networks are found quickly.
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
    new_runs = map(str, count())
    for _, block in groupby(rows, itemgetter(0)):
        recent: list[tuple[str, str, str]] = []
        for _, output, key in block:
            own_run = ""
            for earlier, earlier_key, run in recent:
                if earlier != output and (key == earlier_key or are_close_keys(key, earlier_key)):
                    own_run = run
                    yield (earlier, output, run) if earlier < output else (output, earlier, run)
            recent = [row for row in recent[-_NEIGHBOURS:] if row[0] != output or row[1] != key]
            recent.append((output, key, own_run or next(new_runs)))


class _Network(NamedTuple):
    entries: list[tuple[Any, ...]]
    pairs: list[Two]
    refused: set[Two]


def _batches(db: Workspace) -> Iterator[list[_Network]]:
    refused: dict[str, set[Two]] = {}
    for label, output, entry in db.rows("SELECT label, s, o FROM refusals JOIN grouped USING (s)"):
        refused.setdefault(label, set()).add((output, entry))
    entries = db.rows("""
        SELECT DISTINCT label, entries.* FROM entries JOIN grouped ON s = output ORDER BY label""")
    pairs = db.rows("""
        SELECT DISTINCT label, one, other FROM candidates JOIN grouped ON s = one ORDER BY label""")
    networks = zip(groupby(entries, itemgetter(0)), groupby(pairs, itemgetter(0)), strict=True)
    batch, size = [], 0
    for (label, entry_rows), (_, pair_rows) in networks:
        # One string for each IRI, rather than one for each of its pairs.
        close = [(intern(one), intern(other)) for _, one, other in pair_rows]
        batch.append(_Network([row[1:] for row in entry_rows], close, refused.get(label, set())))
        if (size := size + len(batch[-1].entries)) >= _ENTRIES_AT_ONCE:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


@collector_paused()
def _judge_networks(networks: list[_Network]) -> list[tuple[str, ...]]:
    outcomes: list[Outcome] = []
    for network in networks:
        outcomes += group(profiles_of(network.entries), network.pairs, network.refused)
    return [tuple(map(str, outcome)) for outcome in outcomes]
