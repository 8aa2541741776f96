"""Cuts the sorted statements at subject boundaries, so that workers can format them apart."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from kaken2rdf.link.spool import PAIR_SEPARATOR
from kaken2rdf.write.writers import WRITERS

CHUNK_BYTES = 2 << 20


@dataclass(frozen=True)
class Chunk:
    statements: Path
    start: int
    end: int
    syntax: str
    graph: str | None


@dataclass(frozen=True)
class Formatted:
    path: Path
    end: int
    triples: int
    classes: Counter[str]


def subject_ranges(path: Path, size: int = CHUNK_BYTES) -> Iterator[tuple[int, int]]:
    """Byte ranges of about `size` that never split the lines of one subject."""
    total, start = path.stat().st_size, 0
    with path.open("rb") as stream:
        while start < total:
            stream.seek(start + size)
            stream.readline()
            subject = stream.readline().partition(b"\t")[0] + b"\t"
            end = stream.tell()
            while (line := stream.readline()).startswith(subject):
                end += len(line)
            yield start, min(end, total)
            start = end


def read_range(path: Path, start: int, end: int) -> list[str]:
    with path.open("rb") as stream:
        stream.seek(start)
        return stream.read(end - start).decode().split("\n")[:-1]


def format_chunk(chunk: Chunk) -> Formatted:
    subjects: dict[str, list[str]] = {}
    last, bodies = "", list[str]()
    for line in read_range(chunk.statements, chunk.start, chunk.end):
        iri, _, body = line.partition("\t")
        if iri != last:
            last = iri
            subjects[iri] = bodies = []
        bodies.append(body)
    writer, texts, triples = WRITERS[chunk.syntax](chunk.graph), [], 0
    types = []
    for iri, bodies in subjects.items():
        pairs = sorted(set(PAIR_SEPARATOR.join(bodies).split(PAIR_SEPARATOR)))
        triples += len(pairs)
        types.append(pairs[0])  # `a k:…` sorts before every other pair.
        texts.append(writer.subject(iri, pairs).encode())
    path = chunk.statements.with_name(f"{chunk.start}.text")
    path.write_bytes(writer.separator.encode().join([b""] * (chunk.start > 0) + texts))
    classes = Counter({pair[2:]: n for pair, n in Counter(types).items() if pair.startswith("a ")})
    return Formatted(path, chunk.end, triples, classes)
