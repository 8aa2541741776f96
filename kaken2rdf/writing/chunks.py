"""Formats one range of subjects. Ranges are independent, so workers can take one each."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from kaken2rdf.mapping.extensions import installed_sources
from kaken2rdf.rdf.terms import PAIR_SEPARATOR
from kaken2rdf.system.sorting import KeyRange
from kaken2rdf.system.workers import collector_paused
from kaken2rdf.writing.subjects import Counts, Subjects, digest_of
from kaken2rdf.writing.writers import WRITERS

CHUNK_BYTES = 1 << 20
_BYTE_FOR_BYTE = "latin-1"
"""Writers only touch ASCII, and UTF-8 sorts as its characters do, so it need not be decoded."""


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
    digest: int


@collector_paused()
def format_chunk(chunk: Chunk) -> Formatted:
    installed_sources()  # A new worker process needs their prefixes and properties.
    graph = chunk.graph and chunk.graph.encode().decode(_BYTE_FOR_BYTE)
    subjects = _sorted_subjects(chunk.subjects.lines(_BYTE_FOR_BYTE))
    digest = digest_of(subjects, _BYTE_FOR_BYTE)
    text, counts = WRITERS[chunk.syntax](graph).write(subjects)
    path = chunk.subjects.path.with_name(f"{chunk.subjects.number}.text")
    path.write_bytes(text.encode(_BYTE_FOR_BYTE))
    return Formatted(path, (chunk.subjects.number, chunk.subjects.of), counts, digest)


def _sorted_subjects(lines: list[str]) -> Subjects:
    subjects: Subjects = {}
    may_repeat = set()
    for line in lines:
        iri, _, body = line.partition("\t")
        if iri in subjects:
            subjects[iri] += body.split(PAIR_SEPARATOR)
            may_repeat.add(iri)  # No one line repeats a pair.
        else:
            subjects[iri] = body.split(PAIR_SEPARATOR)
    for iri in may_repeat:
        subjects[iri] = list(set(subjects[iri]))
    return {iri: sorted(subjects[iri]) for iri in sorted(subjects)}
