"""Streams a dump in any of the formats, compressed or not, through a strict parser."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, cast

from pyoxigraph import NamedNode, Quad, RdfFormat, Triple, parse, serialize

from kaken2rdf.database import Database
from kaken2rdf.errors import InputError
from kaken2rdf.files import StrPath
from kaken2rdf.read.decoding import Decoder
from kaken2rdf.read.inputs import Document, InputFile, Opener
from kaken2rdf.write.formats import known_endings, syntax_of

SPOOL_NAME = "triples.nt"
_REMEDY = "Give a graph that `kaken2rdf convert` wrote; convert source files first."


class _Chunks(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


@contextmanager
def open_dump(path: StrPath) -> Iterator[tuple[IO[bytes], RdfFormat]]:
    """A parser's complaint inside the block becomes an error that names the file and the line."""
    name, syntax = os.fspath(path), syntax_of(path)
    if os.path.isdir(name):
        raise InputError(name, None, "this is a folder, not a dump", _REMEDY)
    if not os.path.isfile(name):
        raise InputError(name, None, "no such file", "Check the name and the path.")
    rdf_format = syntax and RdfFormat.from_media_type(syntax.media_type)
    if not rdf_format:
        raise InputError(name, None, f"its ending is none of {known_endings()}", _REMEDY)
    documents = Opener(InputFile(name, os.path.getsize(name))).documents()
    document = next(documents, None)
    if not isinstance(document, Document) or not os.path.getsize(name):
        raise InputError(name, None, "the file is empty", _REMEDY)
    try:
        yield cast("IO[bytes]", _Chunks(iter(Decoder(name, document.stream)))), rdf_format
    except SyntaxError as error:
        raise InputError(
            name, error.lineno, f"not valid {rdf_format.name} ({error.msg})", _REMEDY
        ) from error
    finally:
        del documents


def spool_triples(path: StrPath, db: Database) -> set[str]:
    """Create the view `triples` (s, p, o as in N-Triples), and return the dump's graph names."""
    names: set[str] = set()

    def flattened(quads: Iterator[Quad]) -> Iterator[Triple]:
        for quad in quads:
            names.add(quad.graph_name.value if isinstance(quad.graph_name, NamedNode) else "")
            yield quad.triple

    spool = db.folder / SPOOL_NAME
    with open_dump(path) as (stream, rdf_format):
        quads = parse(stream, rdf_format, base_iri=Path(path).resolve().as_uri())
        serialize(
            flattened(quads) if rdf_format.supports_datasets else quads, spool, RdfFormat.N_TRIPLES
        )
    db.longest_row = _longest_line(spool)
    lines = db.reader([spool] if spool.stat().st_size else [], "line VARCHAR")
    db.run(f"""
        CREATE VIEW triples AS
        SELECT split_part(line, ' ', 1) AS s, split_part(line, ' ', 2) AS p,
            line[length(s) + length(p) + 3 : -3] AS o, line
        FROM {lines}""")
    return names


def _longest_line(path: Path, block: int = 1 << 18) -> int:
    """An upper bound, from the longest run of blocks without a line break."""
    longest = run = 0
    with path.open("rb") as stream:
        while data := stream.read(block):
            run = 0 if b"\n" in data else run + 1
            longest = max(longest, run)
    return (longest + 2) * block
