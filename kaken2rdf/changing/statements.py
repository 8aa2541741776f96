"""The statements in which two dumps differ, as an RDF Patch or as SPARQL Update."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path

from kaken2rdf.core.errors import InputError, UsageError
from kaken2rdf.loading.payload import BLANK_NODE, within
from kaken2rdf.loading.remote import UPDATE_TRIPLES
from kaken2rdf.rdf.terms import K
from kaken2rdf.store import patches
from kaken2rdf.store.dumps import spool_triples
from kaken2rdf.system.database import Database
from kaken2rdf.system.files import StrPath
from kaken2rdf.system.sorting import key_ranges
from kaken2rdf.system.workers import Workers

_RANGE_BYTES = 16 << 20
_REMOVED, _ADDED = "1", "2"
"""In the order in which they are applied."""


@dataclass(frozen=True)
class Difference:
    old: patches.Version
    new: patches.Version
    graph: str | None
    removed: int
    added: int
    folder: Path

    def _lines(self) -> Iterator[tuple[str, str]]:
        for part in key_ranges(self.folder, _RANGE_BYTES, Workers(1)):
            yield from ((row[0], row.partition("\t")[2]) for row in sorted(part.lines()))

    def as_patch(self) -> Iterator[str]:
        yield patches.header(self.old, self.new)
        end = f"<{self.graph}> .\n" if self.graph else ".\n"
        for side, line in self._lines():
            yield f"{'A' if side == _ADDED else 'D'} {line[:-1]}{end}"
        yield patches.FOOTER

    def as_update(self) -> Iterator[str]:
        yield f"# From {self.old.name}\n# to {self.new.name}\n"
        between = ""
        for side, rows in groupby(self._lines(), itemgetter(0)):
            while lines := "".join(f"{line}\n" for _, line in islice(rows, UPDATE_TRIPLES)):
                data = within(self.graph, f"\n{lines}")
                yield f"{between}{'INSERT' if side == _ADDED else 'DELETE'} DATA {{ {data}}}\n"
                between = ";\n"


def difference(old: StrPath, new: StrPath, db: Database) -> Difference:
    """Lines are compared by their text, in a grouping that spills to disk."""
    graphs = {_spooled(old, db, "older"), _spooled(new, db, "newer")}
    db.run(f"""
        CREATE TABLE lines AS
        SELECT line, bit_or(side) AS sides FROM (
            SELECT line, {_REMOVED} AS side FROM older UNION ALL SELECT line, {_ADDED} FROM newer)
        GROUP BY line HAVING sides <> 3 OR contains(line, '> <{K}contentDigest> "')
    """)
    versions = [_version(db, "older", _REMOVED), _version(db, "newer", _ADDED)]
    db.run("DELETE FROM lines WHERE sides = 3")
    blank = db.value(f"SELECT min(sides) FROM lines WHERE regexp_matches(line, '{BLANK_NODE}')")
    if blank:
        name, cause = str((old, new)[blank - 1]), "it has blank nodes, which a patch cannot name"
        raise InputError(name, None, cause, "Give a graph that `kaken2rdf convert` wrote.")
    folder = db.folder / "differing"
    db.export_packed("SELECT sides || split_part(line, ' ', 1), line FROM lines", folder)
    counts = dict(db.rows("SELECT sides::VARCHAR, count(*) FROM lines GROUP BY ALL"))
    graph = graphs.pop() if len(graphs) == 1 else None
    removed, added = counts.get(_REMOVED, 0), counts.get(_ADDED, 0)
    return Difference(versions[0], versions[1], graph, removed, added, folder)


def _spooled(dump: StrPath, db: Database, view: str) -> str | None:
    names = spool_triples(dump, db, view)
    if len(names) > 1:
        raise UsageError(f"{dump} holds several graphs. Compare two dumps that `convert` wrote.")
    return next(iter(names), "") or None


def _version(db: Database, view: str, side: str) -> patches.Version:
    pattern = f'^<[^ ]+> <{K}contentDigest> "([0-9a-f]{{32}})"'
    stated = f"""SELECT regexp_extract(line, '{pattern}', 1) AS d
        FROM lines WHERE sides & {side} > 0 AND d <> ''"""
    if len(digests := list(db.rows(stated))) == 1:
        size = db.value(f"SELECT count(*) FROM {view}")
        return patches.Version(patches.STATED + digests[0][0], size)
    size, total = next(
        db.rows(
            f"SELECT count(*), bit_xor(md5_number(line)) FROM (SELECT DISTINCT line FROM {view})"
        )
    )
    return patches.Version(f"{patches.COMPUTED}{(total or 0) % (1 << 128):032x}", size)
