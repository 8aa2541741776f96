"""The public `query`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING

from kaken2rdf.core.errors import InputError, ServiceError, machine_faults_explained
from kaken2rdf.querying.asking import Question, credits_of
from kaken2rdf.querying.catalogue import Given, find_query
from kaken2rdf.querying.dataset import Dataset
from kaken2rdf.querying.hints import Ask
from kaken2rdf.querying.results import QueryResult, collect
from kaken2rdf.querying.sparql_text import form
from kaken2rdf.rdf.iris import checked_iri
from kaken2rdf.store.local import open_graph, open_store, temporary_store_folder
from kaken2rdf.system.files import StrPath, is_url
from kaken2rdf.system.scratch import scratch_folder

if TYPE_CHECKING:
    import rdflib


@machine_faults_explained()
def query(
    name: StrPath,
    source: StrPath | rdflib.Graph,
    *,
    params: Mapping[str, Given] | None = None,
    lang: str | None = None,
    graph: str | None = None,
) -> QueryResult:
    """Run a bundled query, a `.rq` file or SPARQL text.

    `source` is a dump, a store, an endpoint's address or an `rdflib.Graph`. A parameter with a
    list of values means any of them.
    """
    found = find_query(name)
    form(found.text)
    question = Question(found, params or {}, lang)
    is_remote = isinstance(source, str) and is_url(source)
    try:
        with _as_file(source) as path, _opened(path, graph, Dataset.of(question.text)) as ask:
            return question.answer(ask, None if is_remote else credits_of(ask))
    except SyntaxError as error:
        cause = f"not valid SPARQL ({str(error.msg)[:200]})"
        line = re.match(r"error at (\d+):", str(error.msg))
        raise InputError(
            found.name, int(line[1]) if line else None, cause, "Correct the query."
        ) from error


@contextmanager
def _as_file(source: StrPath | rdflib.Graph) -> Iterator[StrPath]:
    """An rdflib graph is asked by our own engine too, so that answers are alike and quick."""
    if isinstance(source, str | os.PathLike):
        yield source
        return
    with scratch_folder() as folder:
        name, syntax = ("graph.nq", "nquads") if source.context_aware else ("graph.nt", "nt")
        with (folder / name).open("wb") as stream:
            stream.write(b"# An empty file would be refused.\n")
            source.serialize(stream, format=syntax, encoding="utf-8")
        yield folder / name


@contextmanager
def _opened(source: StrPath, graph: str | None, dataset: Dataset) -> Iterator[Ask]:
    if is_url(source):
        from kaken2rdf.querying.remote import query_endpoint

        yield partial(query_endpoint, os.fspath(source), graph and checked_iri(graph, "--graph"))
        return
    if graph and dataset:  # As default-graph-uri does on an endpoint, it overrides FROM.
        dataset = Dataset((graph,), dataset.named)
    with ExitStack() as stack:
        spare = stack.enter_context(temporary_store_folder()) if dataset.default[1:] else None
        opened = stack.enter_context(
            open_store(source) if dataset and not graph else open_graph(source, graph)
        )

        def ask(text: str) -> QueryResult:
            try:
                return collect(
                    dataset.run(opened.store, text, spare) if dataset else opened.run(text)
                )
            except (OSError, RuntimeError) as error:
                raise ServiceError(f"The query failed on {os.fspath(source)}: {error}") from error

        yield ask
