"""A graph that has been opened. It owns what is costly to make, and makes each on first use."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Self

from kaken2rdf.core.errors import Kaken2RdfError, UsageError
from kaken2rdf.graph.spooling import create_triples_view, unpack_own_dump, write_ntriples
from kaken2rdf.graph.stores import LocalGraph, choose_graph, open_store, store_errors_explained
from kaken2rdf.system.database import Database, database_errors_explained, scratch_database
from kaken2rdf.system.files import StrPath, is_url, link_or_copy
from kaken2rdf.system.scratch import scratch_folder

if TYPE_CHECKING:
    import rdflib

    from kaken2rdf.graph.tables.cache import TableCache
    from kaken2rdf.graph.tables.tables import Tables
    from kaken2rdf.graph.tables.user_sql import UserSql


class OpenedGraph:
    """A dump, a store, an endpoint or an rdflib graph. `name` chooses one of its named graphs.

    `is_own` says that `update` wrote the dump, so that its lines need no check. The tables of a
    dump outlast the run only if it has a `table_cache`.
    """

    def __init__(
        self,
        source: StrPath | rdflib.Graph,
        name: str | None = None,
        *,
        is_own: bool = False,
        table_cache: TableCache | None = None,
        on_disk: bool = False,
        temp_dir: StrPath | None = None,
    ) -> None:
        self.name, self.is_remote = name, is_url(source)
        self._is_own, self._table_cache = is_own, table_cache
        self._on_disk, self.temp_dir = on_disk, temp_dir
        self._resources = ExitStack()
        self._graph_names: set[str] | None = None
        self._store: LocalGraph | None = None
        self.label = "graph.ttl"
        """What to call it in a command that a hint suggests."""
        if isinstance(source, str | os.PathLike):
            self.path = os.fspath(source)
            self.label = self.label if self.is_remote else self.path
        else:
            self.path = self._save(source)
        self._version = self._version_of_dump()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        try:
            with self.errors_explained():
                if error:
                    raise error
        finally:
            self.close()

    def close(self) -> None:
        if self._store:
            self._store.is_replaced = lambda: False  # Nothing more is read from it.
        self._resources.close()

    @contextmanager
    def errors_explained(self) -> Iterator[None]:
        """Turn the faults of the store and of the database into errors that name a remedy."""
        with (
            store_errors_explained(self.path, self._is_replaced),
            database_errors_explained(self.temp_dir),
        ):
            yield

    def _is_replaced(self) -> bool:
        return self._store is not None and self._store.is_replaced()

    @cached_property
    def folder(self) -> Path:
        return self._resources.enter_context(scratch_folder(self.temp_dir))

    def _save(self, graph: rdflib.Graph) -> str:
        """Write an rdflib graph to a file, so that our own engines answer for it too."""
        name, syntax = ("graph.nq", "nquads") if graph.context_aware else ("graph.nt", "nt")
        with (self.folder / name).open("wb") as stream:
            stream.write(b"# An empty file would be refused.\n")
            graph.serialize(stream, format=syntax, encoding="utf-8")
        return str(self.folder / name)

    def _version_of_dump(self) -> tuple[int, int] | None:
        stat = os.stat(self.path) if os.path.isfile(self.path) else None
        return stat and (stat.st_size, stat.st_mtime_ns)

    def _check_unchanged(self) -> None:
        """The store and the tables are made at different times, and must be of one dump."""
        if self._version_of_dump() != self._version:
            raise Kaken2RdfError(f"{self.path} has changed since it was opened. Open it again.")

    def add_triples_view(self, db: Database, view: str = "triples") -> set[str]:
        """Show a dump's statements to a database, and return the names of the dump's graphs.

        The dump is decoded only once, however many databases ask.
        """
        decoded, lines = self.folder / "decoded.nt", db.folder / f"{view}.nt"
        if self._graph_names is None:
            self._check_unchanged()
            decode = unpack_own_dump if self._is_own else partial(write_ntriples, db=db)
            self._graph_names = decode(self.path, lines)
            link_or_copy(lines, decoded)
        else:
            link_or_copy(decoded, lines)
        create_triples_view(db, lines, view)
        return self._graph_names

    @property
    def store(self) -> LocalGraph:
        """The triple store, with all of its graphs. A dump is loaded into a temporary one."""
        if self._store is None:
            self._check_unchanged()
            self._store = self._resources.enter_context(
                open_store(self.path, on_disk=self._on_disk)
            )
        return self._store

    @cached_property
    def local(self) -> LocalGraph:
        """The triple store, with the chosen graph as its default graph."""
        self.store.name = choose_graph(self.store.store, self.name, self.path)
        return self.store

    @cached_property
    def tables(self) -> Tables:
        """A dump's tables need no triple store, unless it holds several graphs."""
        from kaken2rdf.graph.tables.cache import TableCache
        from kaken2rdf.graph.tables.facts import facts_from_store, facts_from_triples
        from kaken2rdf.graph.tables.tables import Tables

        if self.is_remote:
            raise UsageError("An endpoint has no tables. Give a dump or a store.")
        db = self._resources.enter_context(scratch_database(self.temp_dir))
        is_store = Path(self.path).is_dir()
        if self._is_own:  # It has one graph, and need not be decoded if its tables are cached.
            return Tables(db, partial(self._facts_of_own_dump, db), self._table_cache)
        if not is_store and not self._on_disk:
            names = self.add_triples_view(db)
            if len(names) < 2 and (self.name is None or self.name in names):
                return Tables(db, partial(facts_from_triples, db), self._table_cache)
        cache = TableCache.in_store(Path(self.path), self.local) if is_store else None
        return Tables(db, partial(facts_from_store, db, self.local), cache)

    def _facts_of_own_dump(self, db: Database, properties: list[str]) -> None:
        from kaken2rdf.graph.tables.facts import facts_from_triples

        if not (db.folder / "triples.nt").exists():
            self.add_triples_view(db)
        facts_from_triples(db, properties)

    @cached_property
    def user_sql(self) -> UserSql:
        from kaken2rdf.graph.tables.user_sql import UserSql

        return UserSql(self.tables, self._resources.enter_context(scratch_database(self.temp_dir)))
