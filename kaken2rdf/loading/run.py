"""The public `load`."""

from __future__ import annotations

import os
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import InputError, UsageError
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.loading.addresses import Addresses
from kaken2rdf.loading.doubles import refuse_own_doubles
from kaken2rdf.loading.embedded import EmbeddedStore
from kaken2rdf.loading.exchange import sole_writer
from kaken2rdf.loading.patch_format import is_patch
from kaken2rdf.loading.patching import read_patch
from kaken2rdf.loading.payload import Mode, prepare
from kaken2rdf.loading.remote import RemoteStore
from kaken2rdf.network.http import Credentials, Http
from kaken2rdf.rdf.iris import checked_iri
from kaken2rdf.system.database import DEFAULT_MEMORY_LIMIT, open_database, parse_size
from kaken2rdf.system.files import StrPath, content_ending, is_url
from kaken2rdf.system.scratch import scratch_folder
from kaken2rdf.system.workers import job_count


@dataclass(frozen=True)
class LoadReport:
    """What `load` did.

    Attributes:
        triples: The distinct triples in the dump, or those that a patch adds.
        graph: The graph that was filled. None is the default graph.
        graph_size: The triples that the store counts in that graph now.
        removed: The triples that a patch removes. None for a dump.
        was_applied: Whether the graph had the patch already, so that nothing changed.
    """

    triples: int
    graph: str | None
    graph_size: int
    removed: int | None = None
    was_applied: bool = False


@public
def load(
    dump: StrPath,
    to: StrPath,
    *,
    graph: str | None = None,
    replace: bool = False,
    add: bool = False,
    query_url: str | None = None,
    update_url: str | None = None,
    temp_dir: StrPath | None = None,
    progress: Progress = silent,
) -> LoadReport:
    """Load a dump or a patch into the store in the folder `to`, or the server at that address.

    A load that would give a project a second amount, or any other second single value, is
    refused. `replace` empties the graph first, and `add` keeps both values.
    """
    if add and replace:
        raise UsageError("Give --replace or --add, not both.")
    if content_ending(dump) == ".ru":
        raise UsageError("SPARQL Update is for a server's own client. Give `load` the .rdfp patch.")
    if (is_a_patch := is_patch(dump)) and (add or replace):
        raise UsageError("A patch takes neither --replace nor --add.")
    mode = Mode.REPLACE if replace else Mode.ADD if add else Mode.ADD_SAFELY
    graph = graph and checked_iri(graph, "--graph")
    with ExitStack() as stack:
        # The target comes first, so that a wrong or busy one is reported at once.
        if is_url(to):
            addresses = Addresses.around(os.fspath(to), query_url, update_url)
            login = Credentials.from_environment()
            http = stack.enter_context(Http(timeout=3600, credentials=login))
            target: RemoteStore | EmbeddedStore = RemoteStore(http, addresses, progress)
        else:
            store = Path(to).resolve()
            target = EmbeddedStore(store, stack.enter_context(sole_writer(store)), progress)
        progress("Reading", 0, None)
        if not is_a_patch:
            opened = stack.enter_context(OpenedGraph(dump, temp_dir=temp_dir))
            return load_dump(opened, target, mode, graph)
        patch = read_patch(dump, graph, stack.enter_context(scratch_folder(temp_dir)))
        was_due, size = target.apply(patch)
        added, removed = patch.added.triples, patch.removed.triples
        return LoadReport(added, patch.graph, size, removed, was_applied=not was_due)


def load_dump(
    dump: OpenedGraph, target: RemoteStore | EmbeddedStore, mode: Mode, graph: str | None = None
) -> LoadReport:
    with scratch_folder(dump.temp_dir) as folder:
        with open_database(folder, parse_size(DEFAULT_MEMORY_LIMIT), job_count(None)) as db:
            payload = prepare(dump, graph, db)
            if not payload.triples:
                raise InputError(dump.path, None, "it holds no triples", "Convert again.")
            if mode is not Mode.ADD:
                refuse_own_doubles(db, payload.single_values, dump.path)
        return LoadReport(payload.triples, payload.graph, target.load(payload, mode))
