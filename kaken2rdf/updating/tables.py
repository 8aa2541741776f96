"""The tables of an office's graph, which outlast the run that built them."""

from __future__ import annotations

from kaken2rdf.graph.stores import open_graph
from kaken2rdf.graph.tables.cache import TableCache
from kaken2rdf.graph.tables.source import WithKeptTables
from kaken2rdf.system.files import StrPath
from kaken2rdf.updating.folder import Folder
from kaken2rdf.updating.store import is_as_large_as_its_dump


def with_tables(place: Folder, dump: StrPath, digest: str) -> WithKeptTables:
    """The next run compares its graph with them."""
    return WithKeptTables(dump, TableCache(place.tables, digest))


def hand_to_the_store(place: Folder, digest: str) -> None:
    """So that `serve` starts at once. A store that was added to by hand builds its own."""
    with open_graph(place.store) as graph:
        if is_as_large_as_its_dump(graph):
            TableCache.in_store(place.store, graph).keep_those_of(TableCache(place.tables, digest))
