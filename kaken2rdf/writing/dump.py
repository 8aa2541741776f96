"""Writes a whole dump: the spooled statements in order, and then its description."""

from __future__ import annotations

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.progress import Progress
from kaken2rdf.system.files import Destination, output_stream
from kaken2rdf.system.sorting import key_ranges
from kaken2rdf.system.workers import Workers
from kaken2rdf.writing.chunks import CHUNK_BYTES, Chunk, format_chunk
from kaken2rdf.writing.description import Origin, describe
from kaken2rdf.writing.formats import Syntax, known_endings, syntax_named, syntax_of
from kaken2rdf.writing.subjects import Counts
from kaken2rdf.writing.writers import WRITERS


@dataclass(frozen=True)
class Target:
    destination: Destination
    syntax: Syntax
    graph: str | None = None


def write_dump(
    statements: Path, origin: Origin, target: Target, workers: Workers, progress: Progress
) -> Counts:
    """`statements` is a folder of packed files, whose lines are a subject, a tab and pairs."""
    writer, counts, digest = WRITERS[target.syntax.name](target.graph), Counts(), 0
    progress("Writing", 0, None)
    parts = key_ranges(statements, CHUNK_BYTES, workers)
    chunks = (Chunk(part, target.syntax.name, target.graph) for part in parts)
    with output_stream(target.destination) as stream:
        stream.write(writer.header().encode())
        for formatted in workers.map(format_chunk, chunks):
            with formatted.path.open("rb") as text:
                shutil.copyfileobj(text, stream, 1 << 20)
            formatted.path.unlink()
            if formatted.counts.properties:
                stream.write(writer.separator.encode())
            counts, digest = counts + formatted.counts, digest + formatted.digest
            progress("Writing", *formatted.done)
        description, description_counts = writer.write(describe(origin, counts, digest))
        stream.write((description + writer.footer()).encode())
    return counts + description_counts


def choose_syntax(destination: Destination, name: str | None, graph: str | None) -> Syntax:
    if name or not isinstance(destination, str | os.PathLike):
        syntax = syntax_named(name or ("trig" if graph else "turtle"))
    elif found := syntax_of(destination):
        syntax = found
    else:
        raise UsageError(
            f"{os.fspath(destination)}: its ending names no RDF format. "
            f"Use {known_endings()}, or give --format."
        )
    if graph is not None and not syntax.names_graphs:
        raise UsageError(
            f"{syntax.name} cannot name a graph. With --graph, write .nq, .trig or .jsonld."
        )
    return syntax
