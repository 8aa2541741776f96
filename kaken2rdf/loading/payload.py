"""A dump that has been parsed to its end, and is ready to be sent in pieces."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from pyoxigraph import RdfFormat, Triple, parse

from kaken2rdf.core.errors import InputError, ServiceError, UsageError
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.spooling import last_lines
from kaken2rdf.loading.doubles import export_single_values
from kaken2rdf.rdf.terms import RDF, expand
from kaken2rdf.system.database import Database

SAMPLES = 20
BLANK_NODE = "^([^ ]+ [^ ]+ )?_:"


class Mode(Enum):
    ADD_SAFELY = auto()
    """Add, unless a project would get two values where it may have one."""
    ADD = auto()
    REPLACE = auto()


@dataclass(frozen=True)
class Statements:
    path: Path
    """N-Triples."""
    triples: int
    graph: str | None
    samples: list[str]
    """Some statements from all over the file, to look for afterwards."""

    def parsed(self) -> Iterator[Triple]:
        return (quad.triple for quad in parse(path=self.path, format=RdfFormat.N_TRIPLES))

    def blocks(self, size: int) -> Iterator[bytes]:
        """Yield whole lines, about `size` bytes at a time."""
        with self.path.open("rb") as stream:
            while block := stream.read(size):
                yield block + stream.readline()

    def chunks(self, most_lines: int, most_bytes: int) -> Iterator[list[bytes]]:
        lines: list[bytes] = []
        size = 0
        with self.path.open("rb") as stream:
            for line in stream:
                lines.append(line)
                size += len(line)
                if len(lines) >= most_lines or size >= most_bytes:
                    yield lines
                    lines, size = [], 0
        if lines:
            yield lines


@dataclass(frozen=True)
class Payload(Statements):
    single_values: Path


def within(graph: str | None, pattern: str) -> str:
    return f"GRAPH <{graph}> {{ {pattern} }}" if graph else pattern


def prepare(dump: OpenedGraph, graph: str | None, db: Database) -> Payload:
    """Parse the whole dump, so that a broken one fails before the store is touched."""
    names = dump.add_triples_view(db)
    if graph is None and len(names) > 1:
        raise UsageError(
            f"{dump.path} holds several graphs. Give --graph to load them all into one."
        )
    lines, blank, samples = next(
        db.rows(f"""
            SELECT count(*),
                bool_or(if(contains(line, '_:'), regexp_matches(line, '{BLANK_NODE}'), false)),
                arg_min(line, hash(line), {SAMPLES}) FILTER (contains(line, '> <{RDF}type> <'))
            FROM triples""")
    )
    if blank:
        cause = "it has blank nodes, which a second load would duplicate"
        raise InputError(dump.path, None, cause, "Use the store's own loader for this file.")
    triples = lines - repeats(db, "triples", lines)
    graph = graph or next(iter(names), "") or None
    single_values = export_single_values(db)
    return Payload(db.folder / "triples.nt", triples, graph, samples or [], single_values)


def repeats(db: Database, view: str, lines: int) -> int:
    """Count the repeated lines. A dump as large as it says is `convert`'s own, and has none."""
    if f'dataset> <{expand("void:triples")}> "{lines}"' in last_lines(db, view):
        return 0
    # Only lines that share a hash can be equal, and only their text says whether they are.
    return int(
        db.value(f"""
            SELECT coalesce(sum(copies - 1), 0) FROM (
                SELECT count(*) AS copies FROM {view} WHERE hash(line) IN (
                    SELECT hash(line) FROM {view} GROUP BY ALL HAVING count(*) > 1)
                GROUP BY line)""")
    )


def check_count(store: str, before: int, after: int, payload: Payload) -> int:
    """Return `after`, or raise unless the graph grew by the dump's count less any overlap."""
    if not max(before, payload.triples) <= after <= before + payload.triples:
        raise ServiceError(
            f"{store} counts {after:,} triples after loading {payload.triples:,} into a graph "
            f"of {before:,}. The load is not complete: check the store's log and load again."
        )
    return after
