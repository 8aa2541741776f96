"""An office's folder, and how a run's files take their places in it.

A run makes everything in a hidden folder, and last writes its record there. From then on each
step can be repeated, so that the next run finishes what a kill has left.
"""

from __future__ import annotations

import gzip
import json
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from itertools import count
from pathlib import Path
from typing import get_type_hints

from kaken2rdf.core.errors import Kaken2RdfError, UsageError
from kaken2rdf.core.progress import Progress, as_one_stage
from kaken2rdf.core.translation import N_, Message
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.store_folder import fingerprint
from kaken2rdf.graph.tables.cache import TableCache
from kaken2rdf.rdf.terms import K
from kaken2rdf.system import claims
from kaken2rdf.system.files import atomic_file, sha256_of

GRAPH, PATCH, RESULTS, _RECORD = "graph.nt.gz", "changes.rdfp", "results", "state.json"
CONVERSION, REPORT = "conversion.json", "report.html"


@dataclass(frozen=True)
class Record:
    """What is remembered of a successful run."""

    inputs: str
    """A digest of the files' names and contents."""
    options: str
    graph: str
    """The SHA-256 of the dump."""
    results: str
    """The name of its folder in `results`."""
    projects: int
    to_review: int
    store: str = ""
    """The fingerprint of the store's files. Earlier releases recorded none."""
    shares: dict = field(default_factory=dict)  # type: ignore[type-arg]
    """The counts of `identifiers.Shares`. Earlier releases recorded none."""
    conversion: str = ""
    """A digest of what decides the graph beside the files. Earlier releases recorded none."""


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.data, self.store = path, path / "data", path / "store"
        self.fetched = self.data / "fetched"
        self.graph, self.results = path / GRAPH, path / RESULTS
        self.hidden = path / ".kaken2rdf"
        self.staged = self.hidden / "next"

    def table_cache(self, digest: str) -> TableCache:
        return TableCache(self.hidden / "tables", digest)

    def open_graph(self, path: Path, digest: str) -> OpenedGraph:
        """Open a dump that a run wrote. Its tables are cached for the store and the next run."""
        return OpenedGraph(path, is_own=True, table_cache=self.table_cache(digest))

    def create(self) -> None:
        """Make the folder if it is new. Raise if its path cannot be an office's folder."""
        if self.path.exists() and not self.path.is_dir():
            raise UsageError(Message("{} is a file. Give a folder.", str(self.path)))
        home = self.path.resolve()
        if home.name in ("data", "store", RESULTS) and (home.parent / self.hidden.name).is_dir():
            raise UsageError(Message("Give the folder that holds data: {}", str(home.parent)))
        self.hidden.mkdir(parents=True, exist_ok=True)
        self.data.mkdir(exist_ok=True)

    @contextmanager
    def locked(self) -> Iterator[None]:
        self.create()
        if (claimed := claims.claim(self.hidden / "lock")) is None:
            raise Kaken2RdfError(
                Message("{}: another update is running here. Wait for it to end.", str(self.path))
            )
        try:
            yield
        finally:
            if not self.pending:
                shutil.rmtree(self.staged, ignore_errors=True)
            claims.release(self.hidden / "lock", claimed)

    @property
    def last(self) -> Record | None:
        return _read(self.hidden / _RECORD)

    @property
    def pending(self) -> Record | None:
        return _read(self.staged / _RECORD)

    @property
    def was_updated(self) -> bool:
        """Whether `update` has run here, even if its hidden folder has been lost since."""
        return bool(self.last or self.pending or any(self.results.glob(f"*/{CONVERSION}")))

    @property
    def is_store_unchanged(self) -> bool:
        last = self.last
        return bool(last and last.store and last.store == fingerprint(self.store))

    def check_graph(self) -> bool:
        """Return whether a run recorded the dump. Raise unless any other is a whole one of ours."""
        if not self.graph.exists():
            return False
        if sha256_of(self.graph) in {run.graph for run in (self.last, self.pending) if run}:
            return True
        if not _is_whole_dump(self.graph):
            raise UsageError(
                Message(
                    "{} is damaged, or is no graph that `update` wrote. Put back a good copy if "
                    "you have one, since it holds the redirects. Otherwise move it away. Then run "
                    "again.",
                    str(self.graph),
                )
            )
        return False

    def begin(self) -> None:
        """Start an empty staging folder. Raise if the store is not one that `update` made."""
        if self.store.is_file() or (any(self.store.glob("*")) and not self.was_updated):
            message = N_("{} is not as `update` left it, and is kept. Move it away, and run again.")
            raise UsageError(Message(message, str(self.store)))
        shutil.rmtree(self.staged, ignore_errors=True)
        (self.staged / RESULTS).mkdir(parents=True)

    def free_name(self) -> str:
        """Return an unused name. Results are never replaced, as people edit and keep them open."""
        names = (f"{date.today()}-{n}" if n > 1 else str(date.today()) for n in count(1))
        return next(name for name in names if not (self.results / name).exists())

    def commit(self, record: Record) -> None:
        _write(self.staged / _RECORD, record)

    def rebuild_store(self, last: Record, progress: Progress) -> None:
        """Load the last dump into a new store, and record its fingerprint."""
        from kaken2rdf.updating.store import hand_over_tables, rebuild_store

        with self.open_graph(self.graph, last.graph) as graph:
            size = rebuild_store(self.store, graph, progress)
        hand_over_tables(self.store, size, self.table_cache(last.graph))
        _write(self.hidden / _RECORD, replace(last, store=fingerprint(self.store)))

    def finish(self, progress: Progress, graph: OpenedGraph | None = None) -> None:
        """Put the staged `graph` and files in place. The store is first, as likeliest to fail."""
        record = self.pending
        assert record is not None
        if (self.staged / GRAPH).exists():
            self.check_graph()
            with graph or self.open_graph(self.staged / GRAPH, record.graph) as staged:
                self._load(staged, record.graph, progress)
            record = replace(record, store=fingerprint(self.store))
            self.commit(record)
        if (self.staged / RESULTS / REPORT).exists():
            self.results.mkdir(exist_ok=True)
            if (self.results / record.results).exists():
                record = replace(record, results=self.free_name())
                self.commit(record)
            (self.staged / RESULTS).rename(self.results / record.results)
        if (self.staged / GRAPH).exists():
            (self.staged / GRAPH).replace(self.graph)
        (self.staged / _RECORD).replace(self.hidden / _RECORD)

    def _load(self, graph: OpenedGraph, digest: str, progress: Progress) -> None:
        from kaken2rdf.loading.run import load
        from kaken2rdf.updating.store import hand_over_tables, must_forget, rebuild_store

        patch, needs_new_files = self.staged / PATCH, True
        if patch.exists() and self.is_store_unchanged:
            needs_new_files = must_forget(self.store, patch)
            size = load(patch, self.store, progress=as_one_stage(progress, "Loading")).graph_size
        if needs_new_files:
            size = rebuild_store(self.store, graph, progress)
        hand_over_tables(self.store, size, self.table_cache(digest))


def _is_whole_dump(path: Path) -> bool:
    """Whether gzip's checksum holds and the file ends with a dump's description."""
    end = b""
    try:
        with gzip.open(path) as text:
            while block := text.read(1 << 20):
                end = end[-(1 << 20) :] + block
    except (OSError, EOFError, zlib.error):
        return False
    return f"<{K}converterVersion>".encode() in end and end.endswith(b".\n")


def _write(path: Path, record: Record) -> None:
    with atomic_file(path) as stream:
        stream.write(json.dumps(asdict(record), indent=2).encode())


def _read(path: Path) -> Record | None:
    """Return the record, or None if it is missing or damaged. All of it can be worked out again."""
    try:
        record = Record(**json.loads(path.read_bytes()))
    except (FileNotFoundError, IsADirectoryError, ValueError, TypeError, RecursionError):
        return None
    types = get_type_hints(Record)
    is_typed = all(type(value) is types[name] for name, value in asdict(record).items())
    return record if is_typed and re.fullmatch(r"[\d-]+", record.results) else None
