"""Answers the bundled questions, a user's own, and SPARQL text on one opened graph."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from typing import TYPE_CHECKING

from kaken2rdf.core.errors import InputError, ServiceError, UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.stores import is_damage, temporary_store_folder
from kaken2rdf.querying import questions
from kaken2rdf.querying.answer import Answer, collect
from kaken2rdf.querying.answering import answer_question
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.dataset import Dataset
from kaken2rdf.querying.own_queries import OwnQuery, read_query
from kaken2rdf.querying.own_questions import read_questions
from kaken2rdf.querying.parameters import Given
from kaken2rdf.querying.questions import Question
from kaken2rdf.querying.sparql_engine import SparqlEngine
from kaken2rdf.querying.syntax import mistake_in
from kaken2rdf.rdf.iris import checked_iri
from kaken2rdf.system.files import StrPath

if TYPE_CHECKING:
    from kaken2rdf.querying.table_engine import TableEngine

ENGINES = ("tables", "sparql")


class Engines:
    """`own_folder` holds a user's own questions."""

    def __init__(self, graph: OpenedGraph, own_folder: StrPath | None = None) -> None:
        self.graph, self.own_questions = graph, read_questions(own_folder)

    @cached_property
    def questions(self) -> dict[str, Question]:
        return questions.bundled() | self.own_questions

    @cached_property
    def tables(self) -> TableEngine:
        from kaken2rdf.querying.table_engine import TableEngine

        return TableEngine(self.graph)

    def query(
        self,
        name: StrPath,
        params: Mapping[str, Given],
        lang: str | None,
        engine: str | None = None,
        *,
        streams: bool = True,
    ) -> Answer:
        """Answer the question of this name, the query in this file, or this text."""
        known, key = [*questions.names(), *self.own_questions], os.fspath(name)
        if key in known:
            asked = BoundQuestion(
                self.own_questions.get(key) or questions.question(key), params, lang
            )
            asked.source = self.graph.label
            return self.answer(asked, engine, streams=streams)
        label, text = read_query(name, known)
        query = OwnQuery(label, text, params, lang)
        _uses_tables(engine, label, has_sql=False, has_sparql=True, is_remote=self.graph.is_remote)
        with _syntax_explained(label, text):
            return query.answer(self._sparql(query.sparql))

    def answer(
        self, asked: BoundQuestion, engine: str | None = None, *, streams: bool = True
    ) -> Answer:
        question = asked.question
        if asked.has_draft and (self.graph.is_remote or engine == "sparql"):
            raise UsageError(
                Message(
                    "{} compares texts, which needs the tables and cannot be done in SPARQL. Ask "
                    "it of a dump or a store, not of an endpoint, and without --engine.",
                    question.name,
                )
            )
        if _uses_tables(
            engine, question.name, bool(question.sql), bool(asked.sparql), self.graph.is_remote
        ):
            return answer_question(asked, self.tables, streams=streams)
        with _syntax_explained(question.file or question.name, asked.sparql):
            return answer_question(asked, self._sparql(asked.sparql), streams=streams)

    def _sparql(self, query: str) -> SparqlEngine:
        """Return an engine on the graphs that the query names with FROM, else the chosen one."""
        name = self.graph.name
        if self.graph.is_remote:
            from kaken2rdf.querying.remote import query_endpoint

            graph = name and checked_iri(name, "--graph")
            return SparqlEngine(partial(query_endpoint, self.graph.path, graph), is_remote=True)
        dataset = Dataset.of(query)
        if name and dataset:  # As default-graph-uri does on an endpoint, it overrides FROM.
            dataset = Dataset((name,), dataset.named)
        return SparqlEngine(partial(self._ask_locally, dataset))

    def _ask_locally(self, dataset: Dataset, text: str) -> Answer:
        opened = self.graph.store if dataset and not self.graph.name else self.graph.local
        with ExitStack() as stack:
            spare = stack.enter_context(temporary_store_folder()) if dataset.default[1:] else None
            try:
                return collect(
                    dataset.run(opened.store, text, spare) if dataset else opened.run(text)
                )
            except (OSError, RuntimeError) as error:
                if is_damage(error):
                    raise
                raise ServiceError(f"The query failed on {self.graph.path}: {error}") from error


def _uses_tables(
    engine: str | None, name: str, has_sql: bool, has_sparql: bool, is_remote: bool
) -> bool:
    if engine not in (None, *ENGINES):
        raise UsageError(f"The engine is {' or '.join(ENGINES)}, not {engine!r}.")
    if engine == "tables" and (is_remote or not has_sql):
        reason = "an endpoint has no tables" if is_remote else f"{name} has only SPARQL"
        raise UsageError(f"The tables cannot answer: {reason}. Leave out --engine.")
    if not has_sparql and (is_remote or engine == "sparql"):
        raise UsageError(f"{name} has only SQL. Ask it of a dump or a store, without --engine.")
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
