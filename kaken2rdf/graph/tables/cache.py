"""Caches tables in a hidden folder, so that each is built only once for a graph."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from kaken2rdf.core.errors import Kaken2RdfError
from kaken2rdf.graph.store_folder import TABLES, store_files
from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.system.database import Database
from kaken2rdf.system.files import atomic_file, link_or_copy, sha256_of

LAYOUT = 10
"""Raise it when a table's columns or rows change. A test notices if that is forgotten."""


@dataclass(frozen=True)
class TableCache:
    """Saves tables as Parquet. If it cannot write, as on a read-only disk, nothing fails."""

    home: Path
    stamp: str
    """Identifies the version of the data. Caching a table removes those of every other version."""
    graph: str = ""
    is_outdated: Callable[[], bool] = lambda: False

    @classmethod
    def in_store(cls, store: Path, graph: LocalGraph) -> TableCache:
        """Return a store's cache. The stamp changes whenever any program writes to the store."""
        assert graph.folder is not None
        stamp = sha256()
        for path in sorted(store_files(graph.folder)):
            stamp.update(f"{path.name} {path.stat().st_size}".encode())
            if path.suffix not in (".sst", ".log"):
                stamp.update(path.read_bytes())
        return cls(store / TABLES, stamp.hexdigest(), str(graph.name), graph.is_replaced)

    @property
    def _version(self) -> str:
        return f"{LAYOUT}.{self.stamp[:16]}"

    @property
    def _folder(self) -> Path:
        return self.home / f"{self._version}-{sha256(self.graph.encode()).hexdigest()[:8]}"

    def adopt(self, db: Database, table: str) -> bool:
        """Add a cached table to `db`, if any. It reads a copy, as a load may remove the file."""
        copy = db.folder / f"kept-{table}.parquet"
        for path in self._folder.glob(f"{table}.*.parquet"):
            with suppress(OSError):
                copy.unlink(missing_ok=True)
                link_or_copy(path, copy)
                # Damage inside a file would show only in some later answer, or not at all.
                if path.name == _name_of(table, copy):
                    db.run(f"CREATE VIEW {table} AS FROM {db.parquet(copy)}")
                    return True
                path.unlink()
        return False

    def keep(self, db: Database, table: str) -> None:
        temp = db.folder / "keeping.parquet"
        if self.is_outdated():
            return
        with suppress(OSError, Kaken2RdfError):
            self._prepare_folder()
            db.export_parquet(f"FROM {table}", temp)
            with temp.open("rb") as rows, atomic_file(self._folder / _name_of(table, temp)) as file:
                shutil.copyfileobj(rows, file)

    def keep_those_of(self, other: TableCache) -> None:
        """Take over the tables of another cache, which must be of the same statements."""
        with suppress(OSError):
            self._prepare_folder()
            for path in other._folder.glob("*.parquet"):
                if not (self._folder / path.name).exists():
                    link_or_copy(path, self._folder / path.name)

    def _prepare_folder(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        for other in self.home.iterdir():
            if not other.name.startswith(self._version):
                shutil.rmtree(other, ignore_errors=True)


def _name_of(table: str, content: Path) -> str:
    return f"{table}.{sha256_of(content)[:32]}.parquet"
