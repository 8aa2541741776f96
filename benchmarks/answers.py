"""Times queries and pages on a store of the corpus."""

from __future__ import annotations

import shutil
import statistics
import subprocess
import time
import timeit
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import httpx

import kaken2rdf
from benchmarks import corpus
from benchmarks.measure import PRODUCT, RIVAL, measure
from benchmarks.report import gigabytes, row, table
from kaken2rdf.graph.store_folder import TABLES
from kaken2rdf.querying.questions import portable
from kaken2rdf.rdf import iris

LARGEST = corpus.institution_name(0, "ja")
_ABSENT_TOPIC = "恐竜"
"""No text has it, so each must be read to its end."""


@contextmanager
def serving(store: Path) -> Iterator[tuple[httpx.Client, float]]:
    """A client of a new server, and the seconds until that was ready."""
    started, command = time.perf_counter(), [*PRODUCT, "serve", store, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            line = ""
            for line in server.stderr or ():
                if line.startswith("Serving"):
                    break
            else:
                raise SystemExit(f"serve did not start: {line}")
            seconds = time.perf_counter() - started
            with httpx.Client(base_url=line.split()[2], timeout=None) as client:
                yield client, seconds
        finally:
            server.terminate()


def _start(store: Path) -> float:
    with serving(store) as (_, seconds):
        return seconds


def request_time(client: httpx.Client, path: str, **fields: str) -> float | str:
    started = time.perf_counter()
    reply = client.get(path, params=fields)
    seconds = time.perf_counter() - started
    return seconds if reply.is_success else f"**HTTP {reply.status_code}** after {seconds:.0f}"


def starts(store: Path, examples: Path, repeats: int) -> None:
    shutil.rmtree(store / TABLES, ignore_errors=True)
    table("Starting serve", "Seconds", "Times that on the examples")
    row("the first time", _start(store), "")
    _start(examples)
    rounds = [(_start(store), _start(examples)) for _ in range(repeats)]
    large, small = map(statistics.median, zip(*rounds, strict=True))
    row("later", large, large / small)


def pages(store: Path, records: int) -> None:
    sample = corpus.Grant(0, records)
    things = {
        "project": iris.project(sample.id),
        "researcher": iris.researcher(sample.members[0].number),
        "the largest institution": iris.minted(iris.DEFAULT_BASE, "institution", "9000000"),
        "output": iris.doi("10.5555/unreported.0"),
    }
    requests = {
        "overview": ("/", {}),
        "search, a common word": ("/search", {"q": "細胞"}),
        "search, a name": ("/search", {"q": "sato kazuko"}),
        "search, page 1,000 of everything": ("/search", {"page": "1000"}),
        "all projects": ("/projects", {}),
        "projects on a topic": ("/projects", {"topic": "細胞"}),
        **{name: ("/thing", {"iri": iri[1:-1]}) for name, iri in things.items()},
        "query form": ("/queries/project-outputs", {}),
        "ontology": ("/ontology", {}),
        "VoID": ("/.well-known/void", {}),
        "workbook of the largest institution": ("/workbook", {"institution": LARGEST}),
    }
    with serving(store) as (client, _):
        table("Page", "Seconds, first request")
        for name, (path, fields) in requests.items():
            row(name, request_time(client, path, **fields))


def narrowed_queries(store: Path, records: int) -> None:
    """Through the forms, so that the server's limits apply."""
    sample = corpus.Grant(7, records)
    choices = (
        {},
        {"institution": LARGEST},
        {"institution": LARGEST, "topic": _ABSENT_TOPIC},
        {"project": sample.number},
        {"researcher": sample.members[0].number},
    )
    table(f"Seconds at {records:,}", *(" and ".join(fields) or "nothing" for fields in choices))
    with serving(store) as (client, _):
        for name, query in portable().items():
            times = (
                request_time(client, f"/queries/{name}", run="", **fields)
                if fields.keys() <= {one.name for one in query.parameters} and (fields or query.sql)
                else ""
                for fields in choices
            )
            row(name, *times)


def whole_queries(store: Path, records: int) -> None:
    """From opening the store to the last row, with the tables kept."""
    _start(store)
    table(f"The whole graph of {records:,}", "Rows", "SPARQL", "Tables", "Ratio")
    for name, question in portable().items():
        rows, sparql = _answered(name, store, "sparql")
        tables = min(_answered(name, store, "tables")[1] for _ in "12") if question.sql else ""
        row(name, f"{rows:,}", sparql, tables, tables and sparql / tables)


def _answered(name: str, store: Path, engine: str) -> tuple[int, float]:
    started = time.perf_counter()
    return len(kaken2rdf.query(name, store, engine=engine)), time.perf_counter() - started


def largest_workbook(store: Path, book: Path) -> None:
    _start(store)
    ours = measure(*PRODUCT, "export", "xlsx", store, "--institution", LARGEST, "-o", book)
    alone = subprocess.run([*RIVAL, "plain_xlsxwriter", book], capture_output=True, check=True)
    table("The largest institution's workbook", "XlsxWriter alone", "Ratio", "Memory")
    seconds = float(alone.stdout)
    row(ours.seconds, seconds, ours.seconds / seconds, gigabytes(ours.memory))


def repeated_questions(dump: Path, repeats: int) -> None:
    """Time a question by the dump's path, and on a graph that has answered it before."""

    def seconds(ask: Callable[[], object]) -> float:
        return statistics.median(timeit.repeat(ask, number=1, repeat=repeats))

    table("Question", "By path", "On an opened graph", "Ratio")
    with kaken2rdf.open(dump) as graph:
        for name in ("projects", "funding-by-year", "project-outputs", "researcher-ids"):
            graph.query(name)
            by_path = seconds(partial(kaken2rdf.query, name, dump))
            again = seconds(partial(graph.query, name))
            row(name, by_path, again, by_path / again)
