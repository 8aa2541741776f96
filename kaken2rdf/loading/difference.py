"""The statements in which two dumps differ, as an RDF Patch or as SPARQL Update."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from kaken2rdf.core.errors import InputError, UsageError
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.loading import patch_format
from kaken2rdf.loading.common_lines import drop_common
from kaken2rdf.loading.payload import BLANK_NODE, repeats, within
from kaken2rdf.loading.remote import UPDATE_TRIPLES
from kaken2rdf.rdf.terms import K
from kaken2rdf.system.database import Database, scratch_database
from kaken2rdf.system.files import Destination, output_stream
from kaken2rdf.system.sorting import key_ranges
from kaken2rdf.system.workers import Workers

_RANGE_BYTES = 8 << 20
_BYTE_FOR_BYTE = "latin-1"
_STATES_DIGEST = f'> <{K}contentDigest> "'


@dataclass
class Side:
    """One of the two dumps."""

    file: str
    name: str
    graph: str | None
    own: Path
    """The lines that the other lacks, in order."""
    count: int = 0
    size: int = 0

    @property
    def version(self) -> patch_format.Version:
        return patch_format.Version(self.name, self.size)

    def add(self, ours: set[str], theirs: set[str]) -> None:
        own = sorted(ours - theirs)
        if any("_:" in line and re.match(BLANK_NODE, line) for line in own):
            cause = "it has blank nodes, which a patch cannot name"
            raise InputError(self.file, None, cause, "Give a graph that `kaken2rdf convert` wrote.")
        with self.own.open("ab") as stream:
            stream.write("".join(f"{line}\n" for line in own).encode(_BYTE_FOR_BYTE))
        self.count, self.size = self.count + len(own), self.size + len(ours)

    def lines(self) -> Iterator[str]:
        with self.own.open("rb") as stream:
            yield from map(bytes.decode, stream)


@dataclass(frozen=True)
class Difference:
    old: Side
    new: Side

    @property
    def _graph(self) -> str | None:
        return self.new.graph if self.new.graph == self.old.graph else None

    def as_patch(self) -> Iterator[str]:
        return patch_format.patch_lines(self.old.version, self.new.version, self._changes)

    def _changes(self) -> Iterator[str]:
        end = f"<{self._graph}> .\n" if self._graph else ".\n"
        for code, side in (("D", self.old), ("A", self.new)):
            yield from (f"{code} {line[:-2]}{end}" for line in side.lines())

    def as_update(self) -> Iterator[str]:
        yield f"# From {self.old.version.name}\n# to {self.new.version.name}\n"
        between = ""
        for verb, lines in (("DELETE", self.old.lines()), ("INSERT", self.new.lines())):
            while data := "".join(islice(lines, UPDATE_TRIPLES)):
                yield f"{between}{verb} DATA {{\n{within(self._graph, data)}}}\n"
                between = ";\n"


def write_patch(
    old: OpenedGraph, new: OpenedGraph, destination: Destination, format: str = "rdfp"
) -> tuple[int, int]:
    """Write `rdfp` or `ru`, and return how many triples it adds and removes."""
    with scratch_database(new.temp_dir) as db, output_stream(destination) as stream:
        difference = _difference(old, new, db)
        pieces = difference.as_patch() if format == "rdfp" else difference.as_update()
        stream.writelines(map(str.encode, pieces))
    return difference.new.count, difference.old.count


def _difference(old: OpenedGraph, new: OpenedGraph, db: Database) -> Difference:
    """Compare the dumps range by range, to bound the memory. Equal lines fall in one range."""
    views = ["older", "newer"]
    first, first_repeats = _spooled(old, db, views[0])
    second, second_repeats = _spooled(new, db, views[1])
    if not (first_repeats or second_repeats):
        rests = [db.folder / f"{view}.rest" for view in views]
        first.size = second.size = drop_common([db.folder / f"{v}.nt" for v in views], rests)
        views = [db.reader([rest] if rest.stat().st_size else [], "line VARCHAR") for rest in rests]
    both = db.folder / "both"
    db.export_packed("SELECT line, 0 FROM {} UNION ALL SELECT line, 1 FROM {}".format(*views), both)
    for part in key_ranges(both, _RANGE_BYTES, Workers(1)):
        rows = part.lines(_BYTE_FOR_BYTE)
        older, newer = ({row[:-2] for row in rows if row[-1] == side} for side in "01")
        first.add(older, newer)
        second.add(newer, older)
    return Difference(first, second)


def _spooled(dump: OpenedGraph, db: Database, view: str) -> tuple[Side, bool]:
    """Make a view of the dump's lines. Return its `Side`, and whether it repeats a line."""
    names = dump.add_triples_view(db, view)
    if len(names) > 1:
        raise UsageError(f"{dump.path} holds several graphs. Compare two that `convert` wrote.")
    sql = f"SELECT count(*), min(line, 2) FILTER (contains(line, '{_STATES_DIGEST}')) FROM {view}"
    size, digests = next(db.rows(sql))
    pattern = f'.*{_STATES_DIGEST}([0-9a-f]{{32}})" [.]'
    if stated := re.fullmatch(pattern, "\n".join(digests or ())):
        name = patch_format.STATED + stated[1]
    else:
        total = db.value(f"SELECT sum(md5_number_lower(line)) FROM {view}") or 0
        name = f"{patch_format.COMPUTED}{total % (1 << 128):032x}"
    graph = next(iter(names), "") or None
    side = Side(dump.path, name, graph, db.folder / f"{view}.own")
    return side, bool(repeats(db, view, size))
