"""The tables of a dump or a store. Each is built, or taken from the cache, when it is needed."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.graph.tables.build import TEXT_INDEX, recipe_of, tables_needed_by
from kaken2rdf.graph.tables.cache import TableCache
from kaken2rdf.graph.tables.definitions import TableDefinition, pairs, properties_in
from kaken2rdf.graph.tables.older import FALLBACKS
from kaken2rdf.system.database import Database


class Tables:
    def __init__(
        self, db: Database, read_facts: Callable[[list[str]], None], cache: TableCache | None
    ) -> None:
        self.db, self._read_facts, self._cache = db, read_facts, cache
        self._ready: set[str] = set()

    def prepare(self, names: Iterable[str], progress: Progress = silent) -> None:
        """Make these tables. Building any reads the whole graph, so ask for all at once."""
        if not (wanted := set(names) - self._ready):
            return
        missing: list[str] = []
        for name in sorted(wanted):
            self._find_missing(name, missing, set())
        if of_facts := [name for name in missing if name not in TEXT_INDEX]:
            self.db.plan_joins(False)
            progress("Building tables", 0, len(of_facts))
            self._load_facts({one for name in of_facts for one in recipe_of(name).properties})
            for done, name in enumerate(of_facts, 1):
                self._build(name)
                progress("Building tables", done, len(of_facts))
            self.db.run("DROP TABLE facts")
        self.db.plan_joins(True)
        for name in missing:
            if name in TEXT_INDEX:
                self._build(name)

    def _build(self, name: str) -> None:
        recipe_of(name).build(self.db)
        self._ready.add(name)
        if self._cache:
            self._cache.keep(self.db, name)

    def documented_rows(self, table: TableDefinition) -> str:
        """Return a query for a prepared table's documented columns, in the order of its key."""
        names = [f'"{column.name}"' for column in table.columns]
        return (
            f"SELECT {', '.join(names)} FROM {table.name} ORDER BY {', '.join(names[: table.key])}"
        )

    def _find_missing(self, name: str, missing: list[str], waiting: set[str]) -> None:
        """Add the table to `missing` unless it is at hand, after the tables that it reads."""
        if name in self._ready or name in missing or name in waiting:
            return
        if self._cache and self._cache.adopt(self.db, name):
            self._ready.add(name)
            return
        for source in sorted(tables_needed_by(*recipe_of(name).queries)):
            self._find_missing(source, missing, waiting | {name})
        missing.append(name)

    def _load_facts(self, properties: set[str]) -> None:
        fallbacks = {name: sql for name, sql in FALLBACKS.items() if name in properties}
        self._read_facts(sorted({*properties, *properties_in(*fallbacks.values())}))
        for name, sql in fallbacks.items():
            unstated = pairs(f"FROM ({sql}) ANTI JOIN [{name}] USING (s)")
            self.db.run(f"INSERT INTO facts SELECT s, '{name}', o, '' FROM ({unstated})")
