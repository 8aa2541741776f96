"""Merges nodes that share a key, transitively, without ever joining two anchors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from kaken2rdf.linking.rule import Workspace


def merge_on_keys(db: Workspace, pairs: str, anchor: str) -> int:
    """Merge the nodes `s` of the query `pairs` (s, key), and return how many were replaced.

    Nodes for which the SQL condition `anchor` holds have an identity of their own, such as a DOI.
    The others form groups. A group joins the anchor that it touches; if it touches none or
    several, it takes its smallest IRI.

    The calling rule must declare that it changes `aliases`. Until it ends, it may read the
    scratch tables `pairs` (s, key, anchored), `grouped` (s, label) and `step` (old, new).
    """
    db.run(f"""
        CREATE OR REPLACE TABLE pairs AS
        WITH every AS (SELECT DISTINCT s, key FROM ({pairs}))
        SELECT s, key, {anchor} AS anchored FROM every
        WHERE key IN (SELECT key FROM every GROUP BY key HAVING count(*) > 1);

        CREATE OR REPLACE TABLE grouped AS
        SELECT DISTINCT s, s AS label FROM pairs WHERE NOT anchored;

        CREATE OR REPLACE TABLE step (old VARCHAR, new VARCHAR);
    """)
    if db.is_empty("grouped"):
        return 0
    while _join_groups(db):
        pass
    db.run("""
        INSERT INTO step
        WITH anchors AS (
            SELECT key, min(s) AS anchor, count(*) AS count FROM pairs WHERE anchored GROUP BY key),
        touched AS (
            SELECT label, min(anchor) AS sole_anchor
            FROM (SELECT DISTINCT label, key FROM pairs JOIN grouped USING (s))
            JOIN anchors USING (key)
            GROUP BY label HAVING min(anchor) = max(anchor) AND max(count) = 1)
        SELECT s, coalesce(sole_anchor, label) AS new FROM grouped LEFT JOIN touched USING (label)
        WHERE s <> new
    """)
    return add_aliases(db, "step")


def label_groups(db: Workspace, pairs: str) -> None:
    """Make the scratch table `grouped` (s, label): nodes that keys connect share a label."""
    db.run(f"""
        CREATE OR REPLACE TABLE pairs AS {pairs};
        CREATE OR REPLACE TABLE grouped AS SELECT DISTINCT s, s AS label FROM pairs
    """)
    while _join_groups(db):
        pass


def _join_groups(db: Workspace) -> bool:
    """Run one round of connected components, and return whether any label changed.

    A group's label is its smallest IRI so far, and hooks onto the smallest that shares a key. Each
    node then jumps to its label's label, so that a long chain takes few rounds.
    """
    db.run("""
        CREATE OR REPLACE TABLE hooks AS
        WITH labelled AS (SELECT key, label FROM pairs JOIN grouped USING (s)),
        smallest_by_key AS (SELECT key, min(label) AS smallest FROM labelled GROUP BY key)
        SELECT label, min(smallest) AS target FROM labelled JOIN smallest_by_key USING (key)
        WHERE smallest < label GROUP BY label
    """)
    if db.is_empty("hooks"):
        return False
    db.run("""
        CREATE OR REPLACE TABLE grouped AS
        WITH moved AS (
            SELECT s, coalesce(target, label) AS label FROM grouped LEFT JOIN hooks USING (label))
        SELECT moved.s, above.label FROM moved JOIN moved AS above ON moved.label = above.s
    """)
    return True


def add_aliases(db: Workspace, table: str) -> int:
    """Add a table (old, new) to the aliases, resolve the chains, and return its size."""
    db.run(f"""
        UPDATE aliases SET new = {table}.new FROM {table} WHERE aliases.new = {table}.old;
        INSERT INTO aliases FROM {table};
    """)
    return int(db.value(f"SELECT count(*) FROM {table}"))


def merge_with_links(db: Workspace) -> None:
    """Merge as the table `step` (old, new) says, and move the links that earlier rules made."""
    db.run("""
        UPDATE links SET s = new FROM step WHERE s = old;
        UPDATE links SET o = new FROM step WHERE o = old AND p <> 'k:mergedEntry';
        DELETE FROM links WHERE s = o
    """)
    add_aliases(db, "step")


def tally(db: Workspace, rule: str, count: int) -> None:
    db.run(f"INSERT INTO tally VALUES ('{rule}', {count})")


def follow_replacements(db: Workspace, pairs: Iterable[tuple[str, ...]]) -> dict[str, set[str]]:
    """Make the scratch table `step` (old, new) for each old IRI whose chains of pairs have one end.

    Return the other old IRIs, each with those that claim to replace it. Ends are handed back along
    the pairs. Two settle that an IRI is disputed, so each pair is followed twice at most.
    """
    claimed, formers = defaultdict(set), defaultdict(set)
    for former, holder in pairs:
        claimed[former].add(holder)
        formers[holder].add(former)
    ends: dict[str, set[str]] = {former: set() for former in claimed}
    pending = [(name, name) for name in formers if name not in claimed]
    while pending:
        name, end = pending.pop()
        for former in formers.get(name, ()):
            if end not in ends[former] and len(ends[former]) < 2:
                ends[former].add(end)
                pending.append((former, end))
    clear = ((old, *new) for old, new in ends.items() if len(new) == 1)
    db.create("step", "old VARCHAR, new VARCHAR", clear)
    return {old: holders for old, holders in claimed.items() if len(ends[old]) != 1}
