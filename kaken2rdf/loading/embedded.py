"""Fills an Oxigraph store in a folder."""

from __future__ import annotations

import shutil
from pathlib import Path

from pyoxigraph import DefaultGraph, NamedNode, RdfFormat, Store

from kaken2rdf.errors import Kaken2RdfError, UsageError
from kaken2rdf.loading.payload import Payload, check_count
from kaken2rdf.progress import Progress
from kaken2rdf.store.local import GraphName, is_store

_CHUNK_TRIPLES = 1_000_000


def check_folder(folder: Path) -> None:
    _finish_swap(folder)
    if folder.exists() and not (
        folder.is_dir() and (is_store(folder) or not any(folder.iterdir()))
    ):
        raise UsageError(f"{folder} exists and is not a store. Give a new or empty folder.")


def _beside(folder: Path, purpose: str) -> Path:
    return folder.with_name(f".{folder.name}.{purpose}")


def _finish_swap(folder: Path) -> None:
    """A run that was killed between its two renames left the old store under another name."""
    if _beside(folder, "old").is_dir() and not folder.exists():
        _beside(folder, "old").rename(folder)
    shutil.rmtree(_beside(folder, "old"), ignore_errors=True)


def load_embedded(payload: Payload, folder: Path, *, replace: bool, progress: Progress) -> int:
    """Returns the size of the graph. A new or replaced store is built beside the folder."""
    graph: GraphName = NamedNode(payload.graph) if payload.graph else DefaultGraph()
    fresh = _beside(folder, "new")
    try:
        # Opening for writing takes the store's lock, which keeps other loads out.
        old = Store(folder) if is_store(folder) else None
        if old is not None and not replace:
            return _fill(old, graph, payload, progress)
        shutil.rmtree(fresh, ignore_errors=True)
        fresh.mkdir(parents=True)
        store = Store(fresh)
        if old is not None:
            for other in {DefaultGraph(), *old.named_graphs()} - {graph}:
                store.bulk_extend(old.quads_for_pattern(None, None, None, other))
        size = _fill(store, graph, payload, progress)
        del store, old
        if folder.exists():
            folder.rename(_beside(folder, "old"))
        fresh.rename(folder)
        return size
    except (OSError, RuntimeError) as error:
        raise Kaken2RdfError(
            f"{folder}: the store cannot be written ({error}). "
            "Stop other programs that use it, and check the free space."
        ) from error
    finally:
        shutil.rmtree(fresh, ignore_errors=True)
        _finish_swap(folder)


def _fill(store: Store, graph: GraphName, payload: Payload, progress: Progress) -> int:
    before, done = _size(store, graph), 0
    for lines in payload.chunks(_CHUNK_TRIPLES, 200 << 20):
        progress("Loading", done, payload.triples)
        store.bulk_load(b"".join(lines), RdfFormat.N_TRIPLES, to_graph=graph, lenient=True)
        done += len(lines)
    progress("Indexing", 0, None)
    store.flush()
    store.optimize()
    return check_count("The store", before, _size(store, graph), payload)


def _size(store: Store, graph: GraphName) -> int:
    answer = store.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", default_graph=graph)
    return int(next(answer)[0].value)  # type: ignore[arg-type, call-overload, unused-ignore]
