"""The public `open` and its `Graph`, and the functions that open a graph for one call."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import UsageError, error_message
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.stores import check_source
from kaken2rdf.querying.engines import Engines
from kaken2rdf.querying.own_sql import answer_sql
from kaken2rdf.querying.parameters import Given
from kaken2rdf.querying.result import QueryResult
from kaken2rdf.rdf.iris import checked_iri
from kaken2rdf.system.files import Destination, StrPath, is_url

if TYPE_CHECKING:
    import rdflib


@dataclass(frozen=True)
class QuestionInfo:
    """A question that a graph can be asked by name.

    Attributes:
        name: What to give to `query`.
        title: What it asks.
        parameters: The names that it takes in `params`.
        columns: The names of its columns. A user's `.rq` file declares none.
    """

    name: str
    title: str
    parameters: tuple[str, ...]
    columns: tuple[str, ...]


class Graph:
    """An opened graph, as `kaken2rdf.open` returns it. Close it, or use it in a `with` block.

    It builds its tables and its store on first use and keeps them, so later calls are quick. Use it
    from one thread at a time.
    """

    _engines: Engines | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the memory and remove the temporary files. Earlier results stay readable."""
        if self._engines:
            self._engines.graph.close()
        self._engines = None

    @property
    def questions(self) -> dict[str, QuestionInfo]:
        """The bundled questions and your own, by name."""
        with self._in_use() as engines:
            return {
                name: QuestionInfo(
                    name,
                    question.title,
                    tuple(parameter.name for parameter in question.parameters),
                    tuple(column.name for column in question.columns),
                )
                for name, question in sorted(engines.questions.items())
            }

    @public
    def query(
        self,
        name: StrPath,
        *,
        params: Mapping[str, Given] | None = None,
        lang: str | None = None,
        engine: str | None = None,
    ) -> QueryResult:
        """Run a question, a `.rq` file or SPARQL text.

        A parameter with a list of values means any of them. `engine` is `tables` or `sparql`, which
        give the same rows. The default is the tables wherever they can answer.
        """
        with self._in_use() as engines:
            try:
                answer = engines.query(name, params or {}, lang, engine, streams=False)
            except UsageError as error:
                error.args = (error_message(error, lang or "en"),)
                raise
        return QueryResult(answer.variables, answer, answer.hints)

    @public
    def sql(self, statement: str, *, params: Mapping[str, Given] | None = None) -> QueryResult:
        """Run one SELECT in DuckDB's SQL on the documented tables, which it can only read.

        `params` gives a value to each `$name` in it.
        """
        with self._in_use() as engines:
            answer = answer_sql(engines.graph, statement, "the SQL", params or {})
        return QueryResult(answer.variables, answer, answer.hints)

    @public
    def export(
        self,
        format: str,
        output: Destination | None = None,
        *,
        probable: bool = False,
        params: Mapping[str, Given] | None = None,
        staff: StrPath | None = None,
        network: str | None = None,
        lang: str | None = None,
        jobs: int | None = 1,
        progress: Progress = silent,
        profile: str | None = None,
        withhold: StrPath | None = None,
        base_iri: str | None = None,
        license: str | None = None,
        syntax: str | None = None,
    ) -> dict[str, int]:
        """Write the graph in one of the formats of `kaken2rdf export`.

        `params` and `staff`, the file of an office's staff list, are for `xlsx` and `report`. These
        get a name of their own where `output` is a folder or None. `graphml` takes `params` too,
        and its `network` is of `people`, the default, or `institutions`. `lang` is for all that
        show names. `jobs` are the processes for `skg-if`, None being one for each core. Returns how
        many entities or rows there are.

        `rdf`, `site`, `parquet`, `skg-if` and `research-graph` write the projects that meet
        `params`, or else the whole graph. `profile="public"` keeps only what may be published,
        `withhold` is a file of researcher numbers to leave out, and `base_iri` moves our own IRIs.
        `license` is for `rdf` and `site`. `syntax` is the RDF format, if no ending names it.
        """
        from kaken2rdf.exporting.run import Export

        options = Export(
            format,
            params or {},
            staff,
            lang,
            probable,
            network,
            jobs,
            progress,
            profile,
            withhold,
            base_iri,
            license,
            syntax,
        )
        with self._in_use() as engines:
            return options.write(engines, output)

    @contextmanager
    def _in_use(self) -> Iterator[Engines]:
        if self._engines is None:
            raise UsageError("The graph is not open. Open it with `kaken2rdf.open`.")
        with self._engines.graph.errors_explained():
            yield self._engines


def _open(source: StrPath | rdflib.Graph, name: str | None, questions: StrPath | None) -> Graph:
    graph = Graph()
    graph._engines = Engines(OpenedGraph(source, name), questions)
    return graph


@public
def open(  # noqa: A001
    source: StrPath | rdflib.Graph, *, graph: str | None = None, questions: StrPath | None = None
) -> Graph:
    """Open a dump, a store, an endpoint's address or an `rdflib.Graph`.

    `graph` is the named graph to read. `questions` is a folder of your own `.toml` and `.rq` files.
    """
    if isinstance(source, str | os.PathLike) and not is_url(source):
        check_source(source)
    return _open(source, graph and checked_iri(graph, "graph"), questions)


@public
def query(
    name: StrPath,
    source: StrPath | rdflib.Graph,
    *,
    params: Mapping[str, Given] | None = None,
    lang: str | None = None,
    graph: str | None = None,
    engine: str | None = None,
    questions: StrPath | None = None,
) -> QueryResult:
    """Open a source, run one query on it, and close it. See `open` and `Graph.query`."""
    with _open(source, graph, questions) as opened:
        return opened.query(name, params=params, lang=lang, engine=engine)


@public
def export(
    format: str,
    source: StrPath,
    output: Destination | None = None,
    *,
    probable: bool = False,
    graph: str | None = None,
    params: Mapping[str, Given] | None = None,
    staff: StrPath | None = None,
    network: str | None = None,
    lang: str | None = None,
    jobs: int | None = 1,
    progress: Progress = silent,
    questions: StrPath | None = None,
    profile: str | None = None,
    withhold: StrPath | None = None,
    base_iri: str | None = None,
    license: str | None = None,
    syntax: str | None = None,
) -> dict[str, int]:
    """Open a dump or a store, export it, and close it. See `open` and `Graph.export`."""
    with _open(source, graph, questions) as opened:
        return opened.export(
            format,
            output,
            probable=probable,
            params=params,
            staff=staff,
            network=network,
            lang=lang,
            jobs=jobs,
            progress=progress,
            profile=profile,
            withhold=withhold,
            base_iri=base_iri,
            license=license,
            syntax=syntax,
        )
