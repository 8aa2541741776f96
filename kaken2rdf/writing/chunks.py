"""Formats one range of subjects. Ranges are independent, so workers can take one each."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from kaken2rdf.linking.spool import PAIR_SEPARATOR
from kaken2rdf.system.sorting import KeyRange
from kaken2rdf.writing.description import Counts
from kaken2rdf.writing.writers import WRITERS

CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Chunk:
    subjects: KeyRange
    syntax: str
    graph: str | None


@dataclass(frozen=True)
class Formatted:
    path: Path
    done: tuple[int, int]
    counts: Counts


def format_chunk(chunk: Chunk) -> Formatted:
    subjects: dict[str, str] = {}
    further: dict[str, list[str]] = defaultdict(list)
    for line in chunk.subjects.lines():
        iri, _, body = line.partition("\t")
        if subjects.setdefault(iri, body) is not body:
            further[iri].append(body)
    writer, texts, written = WRITERS[chunk.syntax](chunk.graph), [], []
    for iri in sorted(subjects):
        if iri in further:
            pairs = list(
                set(PAIR_SEPARATOR.join([subjects[iri], *further[iri]]).split(PAIR_SEPARATOR))
            )
        else:
            pairs = subjects[iri].split(PAIR_SEPARATOR)  # No one line repeats a pair.
        pairs.sort()
        written += pairs
        texts.append(writer.subject(iri, pairs).encode())
    path = chunk.subjects.path.with_name(f"{chunk.subjects.number}.text")
    path.write_bytes(writer.separator.encode().join(texts))
    return Formatted(path, (chunk.subjects.number, chunk.subjects.of), Counts.of(written))
