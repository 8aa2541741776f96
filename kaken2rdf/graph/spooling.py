"""Converts a dump to N-Triples with one serialization for each term, which DuckDB can scan."""

from __future__ import annotations

import gzip
import shutil
from collections.abc import Iterator
from pathlib import Path

from pyoxigraph import NamedNode, Quad, RdfFormat, Triple, serialize

from kaken2rdf.graph.dumps import Dump
from kaken2rdf.graph.plain_lines import LONGEST_PLAIN, are_plain
from kaken2rdf.system.database import Database, byte_slice
from kaken2rdf.system.files import StrPath, tail_of


def create_triples_view(db: Database, spool: Path, view: str) -> None:
    """Create a view of an N-Triples file, with the columns s, p, o and line."""
    db.longest_row = max(db.longest_row, longest_line(spool))
    db.run(f"""
        CREATE VIEW {view} AS
        SELECT words[1] AS s, words[2] AS p, line,
            if(len(words) = 4, words[3], {byte_slice("line", "strlen(s) + strlen(p) + 3", -3)}) AS o
        FROM (SELECT line, string_split(line, ' ') AS words FROM {_lines(db, spool)})""")


def unpack_own_dump(path: StrPath, spool: Path) -> set[str]:
    """Unpack a dump that `convert` wrote as gzipped N-Triples. It names no graph."""
    with gzip.open(path) as text, spool.open("wb") as stream:
        shutil.copyfileobj(text, stream, 1 << 20)
    return set()


def _lines(db: Database, spool: Path) -> str:
    return db.reader([spool] if spool.stat().st_size else [], "line VARCHAR")


def write_ntriples(path: StrPath, spool: Path, db: Database) -> set[str]:
    """Write a dump of any format as N-Triples, and return the names of its graphs."""
    names: set[str] = set()

    def triples_of(quads: Iterator[Quad]) -> Iterator[Triple]:
        for quad in quads:
            names.add(quad.graph_name.value if isinstance(quad.graph_name, NamedNode) else "")
            yield quad.triple

    if not _write_without_parser(Dump(path), db, spool):
        dump = Dump(path)
        statements = triples_of(dump.quads()) if dump.format.supports_datasets else dump.quads()
        with spool.open("wb") as stream:
            serialize(statements, stream, RdfFormat.N_TRIPLES)
    return names


def _write_without_parser(dump: Dump, db: Database, spool: Path) -> bool:
    if dump.format == RdfFormat.TURTLE:
        return dump.spell_out(spool, db.threads)
    if dump.format != RdfFormat.N_TRIPLES or not dump.copy_lines(spool):
        return False
    if (longest := longest_line(spool)) > LONGEST_PLAIN:
        return False
    db.longest_row = max(db.longest_row, longest)
    return are_plain(db, _lines(db, spool))


def longest_line(path: Path, block: int = 1 << 18) -> int:
    """Return an upper bound on a line's length, from the longest run of blocks without a break."""
    longest = run = 0
    with path.open("rb") as stream:
        for start in range(0, path.stat().st_size, block):
            stream.seek(start)
            run = 0 if stream.readline(block).endswith(b"\n") else run + 1
            longest = max(longest, run)
    return (longest + 2) * block


def last_lines(db: Database, view: str) -> str:
    """Return the end of a view's N-Triples, where `convert` puts the dump's description."""
    return tail_of(db.folder / f"{view}.nt").decode(errors="replace")
