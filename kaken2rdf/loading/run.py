"""The public `load`."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from kaken2rdf.database import DEFAULT_MEMORY_LIMIT, open_database, parse_size
from kaken2rdf.errors import InputError
from kaken2rdf.files import StrPath, is_url, scratch_folder
from kaken2rdf.loading.embedded import check_folder, load_embedded
from kaken2rdf.loading.payload import prepare
from kaken2rdf.loading.remote import Addresses, load_remote
from kaken2rdf.progress import Progress, silent
from kaken2rdf.rdf.iris import checked_iri
from kaken2rdf.workers import job_count


@dataclass(frozen=True)
class LoadReport:
    triples: int
    """Distinct triples in the dump."""
    graph: str | None
    """The graph that was filled. None is the default graph."""
    graph_size: int
    """Triples that the store counts in that graph now."""


def load(
    dump: StrPath,
    to: StrPath,
    *,
    graph: str | None = None,
    replace: bool = False,
    query_url: str | None = None,
    update_url: str | None = None,
    temp_dir: StrPath | None = None,
    progress: Progress = silent,
) -> LoadReport:
    """Load a dump into the store in the folder `to`, or into the server at the address `to`."""
    graph = graph and checked_iri(graph, "--graph")
    addresses = Addresses.around(os.fspath(to), query_url, update_url) if is_url(to) else None
    if addresses is None:
        check_folder(Path(to).resolve())
    with scratch_folder(temp_dir) as folder:
        progress("Reading", 0, None)
        with open_database(folder, parse_size(DEFAULT_MEMORY_LIMIT), job_count(None)) as db:
            payload = prepare(dump, graph, db)
        if not payload.triples:
            raise InputError(os.fspath(dump), None, "it holds no triples", "Convert again.")
        if addresses:
            size = load_remote(payload, addresses, replace=replace, progress=progress)
        else:
            size = load_embedded(payload, Path(to).resolve(), replace=replace, progress=progress)
    return LoadReport(payload.triples, payload.graph, size)
