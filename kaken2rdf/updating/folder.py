"""An office's folder, and how a run's files take their places in it.

A run makes everything in a hidden folder, and last writes its record there. From then on each
step can be repeated, so that the next run finishes what a kill has left.
"""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import date
from itertools import count
from pathlib import Path

from kaken2rdf.core.errors import Kaken2RdfError, UsageError
from kaken2rdf.core.progress import Progress
from kaken2rdf.core.words import Said
from kaken2rdf.store.folder import is_store
from kaken2rdf.system import claims
from kaken2rdf.system.files import StrPath, atomic_file, sha256_of

GRAPH, PATCH, RESULTS, _RECORD = "graph.nt.gz", "changes.rdfp", "results", "state.json"


@dataclass(frozen=True)
class Record:
    """Of a good run."""

    inputs: str
    """A digest of the files' names, sizes and times."""
    options: str
    graph: str
    """The SHA-256 of the dump."""
    results: str
    """The name of its folder in `results`."""
    projects: int
    to_review: int


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.data, self.store = path, path / "data", path / "store"
        self.graph, self.results = path / GRAPH, path / RESULTS
        self._own = path / ".kaken2rdf"
        self.staged, self.tables = self._own / "next", self._own / "tables"

    @contextmanager
    def locked(self) -> Iterator[None]:
        if self.path.exists() and not self.path.is_dir():
            raise UsageError(Said("{} is a file. Give a folder.", str(self.path)))
        home = self.path.resolve()
        if home.name == self.data.name and (home.parent / self._own.name).is_dir():
            raise UsageError(Said("Give the folder that holds data: {}", str(home.parent)))
        self._own.mkdir(parents=True, exist_ok=True)
        if (claimed := claims.claim(self._own / "lock")) is None:
            said = Said("{}: another update is running here. Wait for it to end.", str(self.path))
            raise Kaken2RdfError(said)
        try:
            self.data.mkdir(exist_ok=True)
            yield
        finally:
            if not self.pending:
                shutil.rmtree(self.staged, ignore_errors=True)
            claims.release(self._own / "lock", claimed)

    @property
    def last(self) -> Record | None:
        return _read(self._own / _RECORD)

    @property
    def pending(self) -> Record | None:
        return _read(self.staged / _RECORD)

    def check_graph(self) -> None:
        ours = {record.graph for record in (self.last, self.pending) if record}
        if self.graph.exists() and sha256_of(self.graph) not in ours:
            raise _not_ours(self.graph)

    def begin(self) -> None:
        """Whatever would be overwritten must be as the last run left it."""
        self.check_graph()
        is_taken = self.store.is_file() or any(self.store.glob("*"))
        if is_taken and not (self.last and is_store(self.store)):
            raise _not_ours(self.store)
        shutil.rmtree(self.staged, ignore_errors=True)
        (self.staged / RESULTS).mkdir(parents=True)

    def free_name(self) -> str:
        """Results are never replaced, since people edit them and keep them open."""
        names = (f"{date.today()}{f'-{n}' * (n > 1)}" for n in count(1))
        return next(name for name in names if not (self.results / name).exists())

    def commit(self, record: Record) -> None:
        with atomic_file(self.staged / _RECORD) as stream:
            stream.write(json.dumps(asdict(record), indent=2).encode())

    def finish(self, progress: Progress, graph: StrPath | None = None) -> None:
        """The store comes first, as the likeliest step to fail. `graph` is the staged one."""
        record = self.pending
        assert record is not None
        self.check_graph()
        if (self.staged / GRAPH).exists():
            self._load(graph or self.staged / GRAPH, progress)
            if (self.staged / RESULTS).exists():
                self.results.mkdir(exist_ok=True)
                if (self.results / record.results).exists():
                    record = replace(record, results=self.free_name())
                    self.commit(record)
                (self.staged / RESULTS).rename(self.results / record.results)
            (self.staged / GRAPH).replace(self.graph)
        (self.staged / _RECORD).replace(self._own / _RECORD)

    def _load(self, graph: StrPath, progress: Progress) -> None:
        from kaken2rdf.loading.run import load

        if not (is_store(self.store) and (self.staged / PATCH).exists()):
            load(graph, self.store, replace=True, progress=progress)
            return
        try:
            load(self.staged / PATCH, self.store, progress=progress)
        except UsageError as error:
            raise _not_ours(self.store) from error


def _not_ours(path: Path) -> UsageError:
    return UsageError(
        Said("{} is not as `update` left it, and is kept. Move it away, and run again.", str(path))
    )


def _read(path: Path) -> Record | None:
    try:
        return Record(**json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return None
