"""The tables of a store, kept in a hidden folder in it so that each is built only once."""

from __future__ import annotations

import shutil
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from kaken2rdf.core.errors import Kaken2RdfError
from kaken2rdf.store.folder import TABLES, store_files
from kaken2rdf.store.local import LocalGraph
from kaken2rdf.system.database import Database
from kaken2rdf.system.files import atomic_file, link_or_copy, sha256_of

LAYOUT = 5
"""Raise it when a table's columns or rows change. A test notices if that is forgotten."""


class KeptTables:
    """Where nothing can be kept, as on a read-only disk, nothing is, and nothing fails."""

    def __init__(self, db: Database, graph: LocalGraph, store: Path) -> None:
        self._db, self._graph = db, graph
        self._version = f"{LAYOUT}.{_stamp(graph)}"
        name = sha256(str(graph.name).encode()).hexdigest()[:8]
        self._folder = store / TABLES / f"{self._version}-{name}"

    def adopt(self, table: str) -> bool:
        """A link or a copy is read, since a load may remove the original."""
        own = self._db.folder / f"kept-{table}.parquet"
        for path in self._folder.glob(f"{table}.*.parquet"):
            with suppress(OSError):
                own.unlink(missing_ok=True)
                link_or_copy(path, own)
                # Damage inside a file would show only in some later answer, or not at all.
                if path.name == _name_of(table, own):
                    self._db.run(f"CREATE VIEW {table} AS FROM {self._db.parquet(own)}")
                    return True
                path.unlink()
        return False

    def keep(self, table: str) -> None:
        made = self._db.folder / "keeping.parquet"
        if self._graph.is_replaced():
            return
        with suppress(OSError, Kaken2RdfError):
            self._folder.mkdir(parents=True, exist_ok=True)
            for other in self._folder.parent.iterdir():
                if not other.name.startswith(self._version):
                    shutil.rmtree(other, ignore_errors=True)
            self._db.export_parquet(f"FROM {table}", made)
            with made.open("rb") as rows, atomic_file(self._folder / _name_of(table, made)) as file:
                shutil.copyfileobj(rows, file)


def _stamp(graph: LocalGraph) -> str:
    """It changes with the store, also where another program has written to it."""
    assert graph.folder is not None
    version = sha256()
    for path in sorted(store_files(graph.folder)):
        version.update(f"{path.name} {path.stat().st_size}".encode())
        if path.suffix not in (".sst", ".log"):
            version.update(path.read_bytes())
    return version.hexdigest()[:16]


def _name_of(table: str, content: Path) -> str:
    return f"{table}.{sha256_of(content)[:32]}.parquet"
