"""A dump or an embedded store, opened for reading, and one graph chosen in it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from pyoxigraph import DefaultGraph, NamedNode, Store

from kaken2rdf.errors import InputError, UsageError
from kaken2rdf.files import COMPRESSED_ENDINGS, StrPath, scratch_folder
from kaken2rdf.rdf.iris import checked_iri
from kaken2rdf.rdf.terms import PREFIXES
from kaken2rdf.store.dumps import open_dump

IN_MEMORY_BYTES = 100 << 20
GraphName = NamedNode | DefaultGraph


@dataclass
class LocalGraph:
    store: Store
    name: GraphName
    folder: Path | None

    def run(self, query: str) -> Any:
        """The chosen graph is the query's default graph."""
        if isinstance(self.name, DefaultGraph):
            return self.store.query(query, prefixes=PREFIXES)
        return self.store.query(query, prefixes=PREFIXES, default_graph=self.name)

    def values(self, query: str) -> Iterator[tuple[str, ...]]:
        """The rows of a SELECT as plain strings, with "" for what is unbound."""
        for solution in self.run(query):
            yield tuple(term.value if term is not None else "" for term in solution)


def is_store(folder: Path) -> bool:
    return (folder / "CURRENT").is_file()


def is_filled(store: Store, name: GraphName) -> bool:
    return next(store.quads_for_pattern(None, None, None, name), None) is not None


@contextmanager
def open_graph(
    source: StrPath, graph: str | None = None, *, on_disk: bool = False
) -> Iterator[LocalGraph]:
    """A small dump is held in memory, a large one in a temporary store."""
    path = Path(source)
    with scratch_folder() as scratch:
        folder: Path | None = path
        if path.is_dir():
            store = _open_store(path)
        else:
            packed = path.suffix.lower() in COMPRESSED_ENDINGS
            large = path.is_file() and path.stat().st_size * (15 if packed else 1) > IN_MEMORY_BYTES
            folder = scratch / "store" if large or on_disk else None
            store = _load(path, folder)
        opened = LocalGraph(store, _choose(store, graph, os.fspath(source)), folder)
        del store
        try:
            yield opened
        finally:
            opened.store = Store()  # Closes the files, which Windows cannot delete while open.


def _open_store(folder: Path) -> Store:
    remedy = "Make one with `kaken2rdf load GRAPH --to FOLDER`, or give a dump."
    if not is_store(folder):
        raise InputError(str(folder), None, "this folder is not a store", remedy)
    try:
        return Store.read_only(str(folder))
    except (OSError, RuntimeError) as error:
        raise InputError(
            str(folder), None, f"the store cannot be opened ({error})", remedy
        ) from error


def _load(path: Path, folder: Path | None) -> Store:
    store = Store(folder)
    with open_dump(path) as (stream, rdf_format):
        store.bulk_load(stream, rdf_format, base_iri=path.resolve().as_uri())
    if folder is None:
        return store
    store.flush()
    del store
    return Store.read_only(str(folder))


def _choose(store: Store, graph: str | None, source: str) -> GraphName:
    """Data in a named graph would look absent, so the only filled graph is the default."""
    wanted: GraphName = NamedNode(checked_iri(graph, "--graph")) if graph else DefaultGraph()
    if is_filled(store, wanted):
        return wanted
    named = (name for name in store.named_graphs() if isinstance(name, NamedNode))
    filled = list(islice((name for name in named if is_filled(store, name)), 10))
    if not graph and len(filled) < 2:
        return filled[0] if filled else wanted
    names = ", ".join(sorted(name.value for name in filled)) or "none"
    problem = f"has no graph {graph}" if graph else "holds several graphs"
    raise UsageError(f"{source} {problem}. Its named graphs, for --graph: {names}.")
