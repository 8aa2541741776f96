"""Runs visitors' queries in processes of their own, which can really be stopped."""

from __future__ import annotations

import io
import multiprocessing
import queue
import re
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyoxigraph import DefaultGraph, NamedNode, QueryResultsFormat, QueryTriples, RdfFormat, Store

from kaken2rdf.core.translation import N_, Message
from kaken2rdf.querying.dataset import Dataset
from kaken2rdf.querying.syntax import mistake_in
from kaken2rdf.rdf.terms import QUERY_PREFIXES
from kaken2rdf.system.workers import prepare_worker

MAX_RESULT_BYTES = 64 << 20
MAX_MEMORY_BYTES = 4 << 30
WORKERS = 4
_ESCAPED_LETTER = re.compile(r"\\(?:u00|U000000)([46][1-9A-Fa-f]|[57][0-9Aa])")
_TIMED_OUT = N_(
    "The query was stopped at the time limit of {:g} seconds. "
    "Narrow it, or start the server with a longer --timeout."
)


class QueryError(Exception):
    def __init__(self, status: int, message: Message, place: tuple[int, int] | None = None) -> None:
        """`place` is the line and the column of a mistake in the query."""
        super().__init__(status, message, place)
        self.status, self.message, self.place = status, message, place


@dataclass(frozen=True)
class Job:
    query: str
    results_type: str  # The media type for rows.
    graph_type: str  # The media type for triples.
    dataset: Dataset = field(default_factory=Dataset)
    """The dataset that the request names, which overrides the query's FROM."""


class Sandbox:
    def __init__(self, folder: Path, graph: str | None, timeout: float) -> None:
        self._folder, self._graph, self.timeout = folder, graph, timeout
        self._idle: queue.LifoQueue[_Worker | None] = queue.LifoQueue()
        self._all: set[_Worker] = set()
        for _ in range(WORKERS - 1):
            self._idle.put(None)
        self._idle.put(self._start())

    def _start(self) -> _Worker:
        worker = _Worker(self._folder, self._graph)
        self._all.add(worker)
        return worker

    def run(self, job: Job) -> tuple[str, bytes]:
        """Run a query in an idle worker, and return the answer's media type and content."""
        try:
            worker = self._idle.get(timeout=2)
        except queue.Empty:
            message = Message("{} queries are running already. Try again shortly.", WORKERS)
            raise QueryError(503, message) from None
        try:
            worker = worker or self._start()
            return worker.run(job, self.timeout)
        finally:
            if worker and not worker.alive:
                self._all.discard(worker)
                worker = None
            self._idle.put(worker)

    def close(self) -> None:
        for worker in list(self._all):
            worker.kill()


class _Worker:
    def __init__(self, folder: Path, graph: str | None) -> None:
        context = multiprocessing.get_context("spawn")  # The server has threads, so no fork.
        self._pipe, child_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(child_end, folder, graph), daemon=True)
        self._process.start()
        child_end.close()
        self._ready, self.alive = False, True

    def run(self, job: Job, timeout: float) -> tuple[str, bytes]:
        try:
            self._ready = self._ready or self._pipe.recv()
            self._pipe.send(job)
            if not self._pipe.poll(timeout):
                self.kill()
                raise QueryError(503, Message(_TIMED_OUT, timeout))
            answer: tuple[str, bytes] | QueryError = self._pipe.recv()
        except (EOFError, OSError):
            self.kill()
            message = Message("The query was stopped: it passed the memory or nesting limit.")
            raise QueryError(503, message) from None
        if isinstance(answer, QueryError):
            raise answer
        return answer

    def kill(self) -> None:
        self.alive = False
        self._process.kill()
        self._process.join()


class _Limited(io.BytesIO):
    def write(self, data: Any) -> int:
        if self.tell() > MAX_RESULT_BYTES:
            raise OSError("the result is too large")
        return super().write(data)


def _serve(pipe: Any, folder: Path, graph: str | None) -> None:
    prepare_worker()
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # A stricter limit is in force already.
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    store = Store.read_only(str(folder))
    with suppress(EOFError):
        pipe.send(True)
        while job := pipe.recv():
            try:
                pipe.send(_answer(store, graph, job))
            except QueryError as error:
                pipe.send(error)


def _refuse_service(query: str) -> None:
    """Refuse SERVICE. The real parser finds it: misspelling the word breaks only such a query."""
    plain = _ESCAPED_LETTER.sub(lambda match: chr(int(match[1], 16)), query)
    misspelt, count = re.subn("(?i)servic(?=e)", lambda match: match[0] + "x", plain)
    if count:
        try:
            Store().query(misspelt, prefixes=QUERY_PREFIXES)
        except SyntaxError as error:
            mistake = mistake_in(misspelt, error)
            if re.match("(?i)servicxe", misspelt[mistake.at :]) or plain != query:
                raise QueryError(400, Message("SERVICE is refused here.")) from None
            raise _invalid(query, error) from None


def _invalid(query: str, error: SyntaxError) -> QueryError:
    mistake = mistake_in(query, error)
    return QueryError(400, mistake.message(query), mistake.place(query))


def _answer(store: Store, graph: str | None, job: Job) -> tuple[str, bytes]:
    _refuse_service(job.query)
    output = _Limited()
    try:
        if dataset := job.dataset or Dataset.of(job.query):
            answer = dataset.run(store, job.query)
        else:
            default = NamedNode(graph) if graph else DefaultGraph()
            answer = store.query(job.query, prefixes=QUERY_PREFIXES, default_graph=default)
        if isinstance(answer, QueryTriples):
            answer.serialize(output, RdfFormat.from_media_type(job.graph_type))
            return job.graph_type, output.getvalue()
        answer.serialize(output, QueryResultsFormat.from_media_type(job.results_type))
        return job.results_type, output.getvalue()
    except SyntaxError as error:
        raise _invalid(job.query, error) from None
    except ValueError as error:
        raise QueryError(400, Message("The query failed: {}", str(error))) from None
    except (OSError, RuntimeError, MemoryError) as error:
        if output.tell() > MAX_RESULT_BYTES:
            limit = MAX_RESULT_BYTES >> 20
            text = Message("The query was stopped at the size limit of {} MB. Add a LIMIT.", limit)
            raise QueryError(413, text) from None
        raise QueryError(400, Message("The query failed: {}", str(error))) from None
