"""The tables of a dump or a store. Each is built, or taken from the store, when it is needed."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from kaken2rdf.graph.spooling import spool_triples
from kaken2rdf.graph.stores import LocalGraph, open_graph
from kaken2rdf.graph.tables.build import RECIPES, Recipe, tables_in
from kaken2rdf.graph.tables.cache import TableCache
from kaken2rdf.graph.tables.definitions import pairs, properties_in
from kaken2rdf.graph.tables.facts import facts_from_store, facts_from_triples
from kaken2rdf.graph.tables.older import FALLBACKS
from kaken2rdf.system.database import DEFAULT_MEMORY_LIMIT, Database, open_database, parse_size
from kaken2rdf.system.files import StrPath
from kaken2rdf.system.scratch import scratch_folder
from kaken2rdf.system.workers import job_count


class Tables:
    def __init__(
        self, db: Database, read_facts: Callable[[list[str]], None], kept: TableCache | None = None
    ) -> None:
        self.db, self._read_facts, self._kept = db, read_facts, kept
        self._ready: set[str] = set()

    def prepare(self, names: Iterable[str], recipes: Mapping[str, Recipe] = RECIPES) -> None:
        """Each call that builds something reads the graph once, so ask for all at once."""
        wanted, lacking, kept = set(names), [], self._kept
        for name in reversed(list(recipes)):
            if name in wanted - self._ready and not (kept and kept.adopt(self.db, name)):
                wanted |= tables_in([recipes[name].sql])
                lacking.append(name)
        if lacking:
            self.db.plan_joins(False)
            self._load_facts([recipes[name].sql for name in lacking])
            for name in reversed(lacking):
                recipes[name].build(self.db)
                if kept:
                    kept.keep(self.db, name)
            self.db.run("DROP TABLE facts")
        if wanted - self._ready:
            self._ready |= wanted
            self.db.plan_joins(True)

    def _load_facts(self, queries: list[str]) -> None:
        fallbacks = {name: FALLBACKS[name] for name in properties_in(*queries) if name in FALLBACKS}
        self._read_facts(properties_in(*queries, *fallbacks.values()))
        for name, sql in fallbacks.items():
            lacking = pairs(f"FROM ({sql}) ANTI JOIN [{name}] USING (s)")
            self.db.run(f"INSERT INTO facts SELECT s, '{name}', o, '' FROM ({lacking})")


@contextmanager
def scratch_database() -> Iterator[Database]:
    memory = parse_size(DEFAULT_MEMORY_LIMIT)
    with scratch_folder() as folder, open_database(folder, memory, job_count(None)) as db:
        yield db


def tables_of(db: Database, graph: LocalGraph, source: StrPath | None) -> Tables:
    """`source` is the store in which to keep them, if it is one."""
    is_store = source is not None and Path(source).is_dir()
    kept = TableCache.in_store(Path(source or ""), graph) if is_store else None
    return Tables(db, partial(facts_from_store, db, graph), kept)


@dataclass(frozen=True)
class WithKeptTables(os.PathLike[str]):
    """A dump without graph names, whose tables are kept like a store's."""

    dump: StrPath
    kept: TableCache

    def __fspath__(self) -> str:
        return os.fspath(self.dump)


class SharedTables(os.PathLike[str]):
    """A dump that several steps ask in turn. Its tables stay until `stack` closes."""

    def __init__(self, dump: StrPath, recipes: Mapping[str, Recipe], stack: ExitStack) -> None:
        self._dump, self._recipes, self._stack = dump, recipes, stack

    def __fspath__(self) -> str:
        return os.fspath(self._dump)

    @cached_property
    def tables(self) -> Tables:
        tables = self._stack.enter_context(open_tables(self._dump, None))
        tables.prepare(self._recipes, self._recipes)
        return tables


@contextmanager
def open_tables(source: StrPath, graph: str | None, *, keep: bool = True) -> Iterator[Tables]:
    """A dump needs no triple store, unless it holds several graphs."""
    if isinstance(source, SharedTables):
        yield source.tables
        return
    with scratch_database() as db, ExitStack() as stack:
        if isinstance(source, WithKeptTables):
            spool_triples(source.dump, db)
            yield Tables(db, partial(facts_from_triples, db), source.kept)
            return
        if not Path(source).is_dir():
            names = spool_triples(source, db)
            if len(names) < 2 and (graph is None or graph in names):
                yield Tables(db, partial(facts_from_triples, db))
                return
        opened = stack.enter_context(open_graph(source, graph))
        yield tables_of(db, opened, source if keep else None)
