"""Writes the SKG-IF entities as one JSON-LD file. Workers can each describe a batch of things."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

from pyoxigraph import NamedNode, Store

from kaken2rdf.core.progress import Progress
from kaken2rdf.exporting.skg_if import CLASSES, CONTEXT, Exporter
from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.graph.things import instances
from kaken2rdf.system.workers import Workers

BATCH_THINGS = 1000
_Batch = tuple[str, list[str]]


class _Written(NamedTuple):
    iri: str
    entity_type: str
    is_shared: bool
    """Other batches may describe it too."""
    text: bytes


def write_skg_if(
    graph: LocalGraph, stream: IO[bytes], workers: Workers, progress: Progress, *, probable: bool
) -> dict[str, int]:
    if workers.started and graph.folder:
        name = graph.name.value if isinstance(graph.name, NamedNode) else None
        describe = partial(_from_folder, graph.folder, name, probable)
        described = workers.map(describe, _batches(graph))
    else:
        described = map(partial(_describe, graph, probable), _batches(graph))
    counts: Counter[str] = Counter()
    shared: set[str] = set()
    stream.write(b'{"@context": ["%s"], "@graph": [' % CONTEXT.encode())
    for batch in described:
        for entity in batch:
            if entity.iri not in shared:
                stream.write((b",\n" if counts else b"\n") + entity.text)
                counts[entity.entity_type] += 1
            if entity.is_shared:
                shared.add(entity.iri)
        progress("Exporting", counts.total(), None)
    stream.write(b"\n]}\n")
    return dict(counts)


def _batches(graph: LocalGraph) -> Iterator[_Batch]:
    for class_name in CLASSES:
        things = instances(graph, class_name)
        while batch := [thing.iri for thing in islice(things, BATCH_THINGS)]:
            yield class_name, batch


def _describe(graph: LocalGraph, probable: bool, batch: _Batch) -> list[_Written]:
    exporter = Exporter(graph, probable=probable)
    written = []
    for entity in exporter.entities(*batch):
        iri, text = entity["local_identifier"], json.dumps(entity, ensure_ascii=False).encode()
        written.append(_Written(iri, entity["entity_type"], iri in exporter.minted, text))
    return written


@lru_cache(maxsize=1)
def _opened(folder: Path, name: str | None) -> LocalGraph:
    graph = LocalGraph(Store.read_only(str(folder)), folder)
    graph.name = NamedNode(name) if name else graph.name
    return graph


def _from_folder(folder: Path, name: str | None, probable: bool, batch: _Batch) -> list[_Written]:
    return _describe(_opened(folder, name), probable, batch)
