"""Fills an Oxigraph store in a folder."""

from __future__ import annotations

import logging
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from traceback import clear_frames
from typing import Any

from pyoxigraph import DefaultGraph, NamedNode, Quad, RdfFormat, Store

from kaken2rdf.core.errors import Kaken2RdfError, UsageError
from kaken2rdf.core.progress import Progress
from kaken2rdf.core.translation import Message
from kaken2rdf.graph.checksums import verify_checksums
from kaken2rdf.graph.store_folder import clone, is_store, make_replaceable
from kaken2rdf.graph.stores import DamagedStoreError, GraphName, is_damage, is_filled, open_store
from kaken2rdf.loading.doubles import refuse_second_values
from kaken2rdf.loading.exchange import commit
from kaken2rdf.loading.patch_check import check_patch, require_all
from kaken2rdf.loading.patching import Patch
from kaken2rdf.loading.payload import Mode, Payload, check_count, within
from kaken2rdf.system.scratch import plain_path

_SMALLEST_BLOCK, _LARGEST_BLOCK, _BLOCKS = 16 << 20, 160 << 20, 20
"""Small blocks load quicker, but each leaves files that must be merged."""
_PATCH_BYTES = 4 << 20
_LOADERS = 2
"""Oxigraph's loader holds a block in memory, and works on one core."""


@dataclass(frozen=True)
class EmbeddedStore:
    folder: Path
    staging: Path
    progress: Progress

    def load(self, payload: Payload, mode: Mode) -> int:
        """Load and return the graph's size. The store changes in one step, or not at all."""
        with self._staged() as staging:
            size = self._stage(staging, payload, mode)
        commit(self.folder)
        return size

    def apply(self, patch: Patch) -> tuple[bool, int]:
        """Apply a patch. Return whether it was still to be applied, and the graph's size.

        The next version shares the large files of this one.
        """
        if not is_store(self.folder):
            raise UsageError(f"{self.folder} is no store yet. Load a dump before a patch.")
        graph: GraphName = NamedNode(patch.graph) if patch.graph else DefaultGraph()
        with self._staged() as staging:
            self._clone(staging)
            with _opened(staging) as handle:
                is_due = _patch(handle[0], graph, patch, self.progress)
                size = _size(handle[0], graph)
        if is_due:
            commit(self.folder)
        return is_due, size

    def _clone(self, staging: Path) -> None:
        clone(self.folder, staging, may_copy=True)
        verify_checksums(self.folder, staging)

    @contextmanager
    def _staged(self) -> Iterator[Path]:
        try:
            with plain_path(self.staging) as plain:
                yield plain
        except (OSError, RuntimeError) as error:
            if is_damage(error):
                raise DamagedStoreError.of(self.folder, error) from error
            raise Kaken2RdfError(
                f"{self.folder}: the store cannot be written ({error}), and is unchanged. "
                "Check the free space and the permissions."
            ) from error

    def _stage(self, staging: Path, payload: Payload, mode: Mode) -> int:
        graph: GraphName = NamedNode(payload.graph) if payload.graph else DefaultGraph()
        if is_store(self.folder) and mode is not Mode.REPLACE:
            self._clone(staging)
        with _opened(staging) as handle:
            if is_store(self.folder) and mode is Mode.REPLACE:
                _copy_other_graphs(self.folder, graph, handle[0])
            if mode is Mode.ADD_SAFELY and is_filled(handle[0], graph):
                refuse_second_values(
                    payload.single_values, partial(_statements, handle[0], graph), self.progress
                )
            return _fill(handle[0], graph, payload, self.progress)


@contextmanager
def _opened(folder: Path) -> Iterator[list[Store]]:
    """Yield the store in a list that is then emptied, as it closes only when unreferenced."""
    handle = [Store(folder)]
    try:
        yield handle
    except BaseException as error:
        clear_frames(error.__traceback__)
        raise
    finally:
        handle.clear()


def _patch(store: Store, graph: GraphName, patch: Patch, progress: Progress) -> bool:
    """Apply the patch if it is due. Compacting is skipped, since it would read the whole store."""
    if not patch.is_due(partial(_select, store), partial(_size, store, graph)):
        require_all(store, graph, patch.added, patch)
        return False
    check_patch(store, graph, patch)
    progress("Patching", 0, None)
    for block in patch.removed.blocks(_PATCH_BYTES):
        store.update(f"DELETE DATA {{ {within(patch.graph, block.decode())} }}")
    for block in patch.added.blocks(_PATCH_BYTES):
        store.load(block, RdfFormat.N_TRIPLES, to_graph=graph, lenient=True)
    progress("Indexing", 0, None)
    store.flush()
    return True


def _select(store: Store, query: str) -> list[Any]:
    answer: Any = store.query(query)
    return list(answer)


def _copy_other_graphs(folder: Path, graph: GraphName, store: Store) -> None:
    """Copy all graphs but this one. Damage does not stop it, since replacing is the remedy."""
    try:
        with open_store(folder) as old:
            for other in {DefaultGraph(), *old.store.named_graphs()} - {graph}:
                store.bulk_extend(old.store.quads_for_pattern(None, None, None, other))
    except DamagedStoreError:
        store.clear()
        make_replaceable(folder)
        lost = Message("{} was damaged. Load again any other graph that it held.", str(folder))
        logging.getLogger("kaken2rdf").warning(lost)


def _statements(
    store: Store, graph: GraphName, subjects: list[NamedNode], _properties: set[str]
) -> Iterator[Quad]:
    for subject in subjects:
        yield from store.quads_for_pattern(subject, None, None, graph)


def _fill(store: Store, graph: GraphName, payload: Payload, progress: Progress) -> int:
    def load(block: bytes) -> int:
        store.bulk_load(block, RdfFormat.N_TRIPLES, to_graph=graph, lenient=True)
        return block.count(b"\n")

    before, done, running = _size(store, graph), 0, deque[Future[int]]()
    size = min(max(payload.path.stat().st_size // _BLOCKS, _SMALLEST_BLOCK), _LARGEST_BLOCK)
    progress("Loading", 0, payload.triples)
    with ThreadPoolExecutor(_LOADERS) as loaders:
        for block in payload.blocks(size):
            running.append(loaders.submit(load, block))
            if len(running) == _LOADERS:
                done += running.popleft().result()
                progress("Loading", done, payload.triples)
        for last in running:
            last.result()
        progress("Indexing", 0, None)
        store.flush()
        after = loaders.submit(_size, store, graph)  # Compaction leaves a core idle.
        store.optimize()
    return check_count("The store", before, after.result(), payload)


def _size(store: Store, graph: GraphName) -> int:
    answer = store.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", default_graph=graph)
    return int(next(answer)[0].value)  # type: ignore[arg-type, call-overload, unused-ignore]
