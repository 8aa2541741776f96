"""The public `query`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import InputError, ServiceError, UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.graph.stores import is_damage, open_graph, open_store, temporary_store_folder
from kaken2rdf.querying import questions
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.dataset import Dataset
from kaken2rdf.querying.own_queries import OwnQuery, read_query
from kaken2rdf.querying.parameters import Given
from kaken2rdf.querying.results import Ask, QueryResult, collect
from kaken2rdf.querying.sparql_engine import SparqlEngine
from kaken2rdf.querying.syntax import mistake_in
from kaken2rdf.rdf.iris import checked_iri
from kaken2rdf.system.files import StrPath, is_url
from kaken2rdf.system.scratch import scratch_folder

if TYPE_CHECKING:
    import rdflib

ENGINES = ("tables", "sparql")


@public
def query(
    name: StrPath,
    source: StrPath | rdflib.Graph,
    *,
    params: Mapping[str, Given] | None = None,
    lang: str | None = None,
    graph: str | None = None,
    engine: str | None = None,
) -> QueryResult:
    """Run a bundled query, a `.rq` file or SPARQL text.

    `source` is a dump, a store, an endpoint's address or an `rdflib.Graph`. A parameter with a
    list of values means any of them. `engine` is `tables` or `sparql`, which give the same rows;
    the default is the tables wherever they can answer.
    """
    try:
        with answering(name, source, params or {}, lang, graph, engine, streams=False) as result:
            return result
    except UsageError as error:
        error.args = (error._translated(lang or "en"),)
        raise


@contextmanager
def answering(
    name: StrPath,
    source: StrPath | rdflib.Graph,
    params: Mapping[str, Given],
    lang: str | None,
    graph: str | None,
    engine: str | None,
    *,
    streams: bool = True,
) -> Iterator[QueryResult]:
    """The answer while its source is open, so that a long one from the tables can be streamed."""
    found = questions.question(str(name)) if os.fspath(name) in questions.names() else None
    called, text = (found.name, "") if found else read_query(name)
    asked = BoundQuestion(found, params, lang) if found else OwnQuery(called, text, params, lang)
    is_remote = is_url(source)
    if isinstance(asked, BoundQuestion) and isinstance(source, str | os.PathLike) and not is_remote:
        asked.source = os.fspath(source)
    with _as_file(source) as path:
        if _uses_tables(engine, called, bool(found and found.sql), is_remote):
            from kaken2rdf.graph.tables.source import open_tables
            from kaken2rdf.querying.table_engine import TableEngine

            assert isinstance(asked, BoundQuestion)
            with open_tables(path, graph) as tables:
                yield asked.answer(TableEngine(tables, streams=streams))
            return
        with (
            _syntax_explained(called, text or asked.sparql),
            _opened(path, graph, Dataset.of(asked.sparql)) as ask,
        ):
            result = asked.answer(SparqlEngine(ask, is_remote))
    yield result


def _uses_tables(engine: str | None, name: str, has_sql: bool, is_remote: bool) -> bool:
    if engine not in (None, *ENGINES):
        raise UsageError(f"The engine is {' or '.join(ENGINES)}, not {engine!r}.")
    if engine == "tables" and (is_remote or not has_sql):
        reason = "an endpoint has no tables" if is_remote else f"{name} has only SPARQL"
        raise UsageError(f"The tables cannot answer: {reason}. Leave out --engine.")
    return has_sql and not is_remote and engine != "sparql"


@contextmanager
def _syntax_explained(name: str, text: str) -> Iterator[None]:
    try:
        yield
    except SyntaxError as error:
        mistake = mistake_in(text, error)
        line, column = mistake.place(text)
        cause = Message("at column {0}, {1}", column, mistake.cause)
        raise InputError(name, line, cause, Message("Correct the query.")) from error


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
                if is_damage(error):
                    raise
                raise ServiceError(f"The query failed on {os.fspath(source)}: {error}") from error

        yield ask
