"""A dump or an embedded store, opened for reading, and one graph chosen in it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from pyoxigraph import DefaultGraph, NamedNode, Store

from kaken2rdf.core.errors import InputError, Kaken2RdfError, UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.graph.checksums import verify_checksums
from kaken2rdf.graph.dumps import Dump
from kaken2rdf.graph.store_folder import is_store, one_version
from kaken2rdf.rdf.iris import checked_iri
from kaken2rdf.rdf.terms import QUERY_PREFIXES
from kaken2rdf.system.files import COMPRESSED_ENDINGS, StrPath
from kaken2rdf.system.scratch import plain_path, scratch_folder

IN_MEMORY_BYTES = 100 << 20
GraphName = NamedNode | DefaultGraph
_REMEDY = "Make one with `kaken2rdf update` or `kaken2rdf load GRAPH --to FOLDER`, or give a dump."
_DAMAGE = re.compile(r"corrupt|checksum|no such file.*(?:\.sst|MANIFEST)|\.sst.*cannot find", re.I)


class DamagedStoreError(InputError):
    """A file of the store is missing, or is not as it was written."""

    @classmethod
    def of(cls, store: StrPath, error: Exception) -> DamagedStoreError:
        # The library names the file in a temporary folder, where the user would not find it.
        detail = re.sub(r"\S*[/\\](?=\d+\.sst|MANIFEST)", "", str(error))[:200].strip()
        remedy = Message(
            "In an office's folder, `kaken2rdf update` rebuilds it. Otherwise run "
            "`kaken2rdf load DUMP --to STORE --replace`."
        )
        return cls(os.fspath(store), None, Message("the store is damaged ({})", detail), remedy)


def is_damage(error: BaseException) -> bool:
    return isinstance(error, OSError | RuntimeError) and _DAMAGE.search(str(error)) is not None


@dataclass
class LocalGraph:
    store: Store
    folder: Path | None
    """Where other processes can open the same version."""
    is_replaced: Callable[[], bool] = lambda: False
    """Whether a load has replaced this version, which makes what was read from it unreliable."""
    name: GraphName = field(default_factory=DefaultGraph)

    def run(self, query: str) -> Any:
        """Run a SPARQL query, with the chosen graph as its default graph."""
        return self.store.query(query, prefixes=QUERY_PREFIXES, default_graph=self.name)

    def values(self, query: str) -> Iterator[tuple[str, ...]]:
        """Yield the rows of a SELECT as plain strings, with "" for what is unbound."""
        for solution in self.run(query):
            yield tuple(term.value if term is not None else "" for term in solution)


def is_filled(store: Store, name: GraphName) -> bool:
    return next(store.quads_for_pattern(None, None, None, name), None) is not None


def check_source(source: StrPath) -> None:
    """Raise unless the path is a store, or a file that starts like a dump."""
    if not os.path.isdir(source):
        Dump(source)
    elif not is_store(Path(source)):
        raise InputError(os.fspath(source), None, "this folder is not a store", _REMEDY)


@contextmanager
def open_store(source: StrPath, *, on_disk: bool = False) -> Iterator[LocalGraph]:
    """Open a store, or load a dump: a small one into memory, a large one into a temporary store."""
    path = Path(source)
    with ExitStack() as stack:
        if path.is_dir():
            check_source(path)
            opened = LocalGraph(Store(), *stack.enter_context(one_version(path)))
        elif on_disk or is_large(path):
            opened = LocalGraph(Store(), stack.enter_context(temporary_store_folder()))
        else:
            opened = LocalGraph(Store(), None)
        try:
            with store_errors_explained(path, lambda: opened.is_replaced()):
                _open(opened, path)
                yield opened
        finally:
            opened.store = Store()  # Closes the files, which Windows cannot delete while open.


@contextmanager
def temporary_store_folder() -> Iterator[Path]:
    with scratch_folder() as scratch, plain_path(scratch) as plain:
        yield plain / "store"


def is_large(dump: Path) -> bool:
    compression_ratio = 15 if dump.suffix.lower() in COMPRESSED_ENDINGS else 1
    return dump.is_file() and dump.stat().st_size * compression_ratio > IN_MEMORY_BYTES


def _open(opened: LocalGraph, source: Path) -> None:
    if not source.is_dir():
        opened.store = Store(opened.folder)
        Dump(source).load_into(opened.store)
        if opened.folder is None:
            return
        opened.store.flush()
        opened.store = Store()
    elif opened.folder:
        verify_checksums(source, opened.folder)
    try:
        opened.store = Store.read_only(str(opened.folder))
    except (OSError, RuntimeError) as error:
        if is_damage(error):
            raise
        cause = f"the store cannot be opened ({error})"
        raise InputError(str(source), None, cause, _REMEDY) from error


@contextmanager
def store_errors_explained(source: StrPath, is_replaced: Callable[[], bool]) -> Iterator[None]:
    """Raise a clear error if the store is damaged, or if a load replaced it while it was read."""
    replaced = Kaken2RdfError(f"{source} was loaded anew while it was read. Run the command again.")
    try:
        yield
    except Exception as error:
        if is_replaced():
            raise replaced from None
        if is_damage(error) and os.path.isdir(source):
            raise DamagedStoreError.of(source, error) from error
        raise
    if is_replaced():
        raise replaced


def choose_graph(store: Store, graph: str | None, source: str) -> GraphName:
    """Return the graph to read. If none is named and only one has data, it is that one."""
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
