"""The store of an office's folder. It is derived from the dump, and rebuilt when it is wrong."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from pyoxigraph import DefaultGraph, NamedNode, Quad, RdfFormat, Store, serialize

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.progress import Progress
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.store_folder import is_store, make_replaceable
from kaken2rdf.graph.stores import open_store
from kaken2rdf.graph.tables.cache import TableCache
from kaken2rdf.loading.embedded import EmbeddedStore
from kaken2rdf.loading.exchange import sole_writer
from kaken2rdf.loading.payload import BLANK_NODE, Mode
from kaken2rdf.loading.run import load, load_dump
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import RDF, K, shorten
from kaken2rdf.system.scratch import scratch_folder

_FROM_RESEARCHMAP = f"ASK {{ ?thing <{K}source> <{K}source-researchmap> }}"
_STATED_SIZE = "SELECT ?n { [] a void:Dataset ; void:triples ?n }"
_OF_THE_DESCRIPTION = re.compile(rb"D <[^>]*/dataset[>/]")
_A_PERSON = f"> <{RDF}type> <{K}Researcher> .".encode()


def rebuild_store(store: Path, dump: OpenedGraph, progress: Progress) -> int:
    """Load the dump into new files, and return the number of triples in the store.

    What the user added is kept if the store can be read and holds this dump. In the store of
    another dump it cannot be told from what is out of date.
    """
    progress("Loading", 0, None)
    make_replaceable(store)
    with scratch_folder() as scratch:
        added = scratch / "added.nt"
        _save_additions(store, dump, added)
        with sole_writer(store.resolve()) as staging:
            target = EmbeddedStore(store.resolve(), staging, progress)
            report = load_dump(dump, target, Mode.REPLACE)
        if added.exists() and added.stat().st_size:
            report = load(added, store, add=True, progress=progress)
    return report.graph_size


def _save_additions(store: Path, dump: OpenedGraph, target: Path) -> None:
    if not is_store(store):
        return
    try:
        with open_store(store) as old:
            # A plain scan stops at damage, which a count would not in a store without checksums.
            size = sum(1 for _ in old.store.quads_for_pattern(None, None, None, DefaultGraph()))
            if [(str(size),)] == list(old.values(_STATED_SIZE)):
                return
            if _digests(old.store) == _digests(dump.store.store):
                serialize(_additions(old.store, dump.store.store), target, RdfFormat.N_TRIPLES)
    except InputError:
        target.unlink(missing_ok=True)


def hand_over_tables(store: Path, size: int, tables: TableCache) -> None:
    """Give the store its dump's tables, so that `serve` starts at once, unless it was added to."""
    with open_store(store) as graph:
        if [(str(size),)] == list(graph.values(_STATED_SIZE)):
            TableCache.in_store(store, graph).keep_those_of(tables)


def _digests(store: Store) -> set[Any]:
    stated = store.quads_for_pattern(None, NamedNode(f"{K}contentDigest"), None, DefaultGraph())
    return {quad.object for quad in stated}


def _additions(old: Store, dump: Store) -> Iterator[Any]:
    """Yield what the user added, but no edit of a single value of the dump, such as an amount."""

    def is_an_edit(quad: Quad) -> bool:
        is_ours = next(dump.quads_for_pattern(quad.subject, None, None), None) is not None
        return is_ours and shorten(quad.predicate.value) in model.limited_properties()

    for quad in old.quads_for_pattern(None, None, None, DefaultGraph()):
        if quad not in dump and not is_an_edit(quad) and not re.match(BLANK_NODE, str(quad)):
            yield quad.triple


def must_forget(store: Path, patch: Path) -> bool:
    """Whether the patch may remove what someone has withdrawn. A patched store keeps such text."""
    has_researchmap = False
    with suppress(InputError), open_store(store) as opened:
        has_researchmap = bool(opened.run(_FROM_RESEARCHMAP))
    with patch.open("rb") as lines:
        removed = (line for line in lines if line.startswith(b"D "))
        return any(
            _A_PERSON in line or (has_researchmap and not _OF_THE_DESCRIPTION.match(line))
            for line in removed
        )


def export_store(store: Path, target: Path) -> None:
    """Write the store's graph as N-Triples, in place of a dump that was lost."""
    with open_store(store) as opened:
        opened.store.dump(target, RdfFormat.N_TRIPLES, from_graph=DefaultGraph())
