"""The public `query`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial

from kaken2rdf.core.errors import InputError, ServiceError, machine_faults_explained
from kaken2rdf.querying.catalogue import Given, bundled, find_query, values_of
from kaken2rdf.querying.dataset import Dataset
from kaken2rdf.querying.hints import Ask, why_empty
from kaken2rdf.querying.parameters import checked_language
from kaken2rdf.querying.results import QueryResult, collect
from kaken2rdf.querying.sparql_text import form
from kaken2rdf.rdf.iris import checked_iri
from kaken2rdf.store.local import open_graph, open_store, temporary_store_folder
from kaken2rdf.system.files import StrPath, is_url


@machine_faults_explained()
def query(
    name: StrPath,
    source: StrPath,
    *,
    params: Mapping[str, Given] | None = None,
    lang: str | None = None,
    graph: str | None = None,
) -> QueryResult:
    """Run a bundled query, or a `.rq` file, on a dump, a store or an endpoint's address.

    A parameter with a list of values means any of them.
    """
    found = find_query(name)
    form(found.text)
    has_labels = re.search(r"[?$]lang\b", found.text)
    given = {name: values_of(value) for name, value in (params or {}).items()}
    text = found.bound({**({"lang": lang} if lang and has_labels else {}), **given})
    try:
        with _opened(source, graph, Dataset.of(text)) as ask:
            result = ask(text)
            if not len(result) and found.name in bundled():
                language = checked_language(given.get("lang", [lang or "en"])[0])
                result.hints = why_empty(found, given, ask, language)
            return result
    except SyntaxError as error:
        cause = f"not valid SPARQL ({str(error.msg)[:200]})"
        line = re.match(r"error at (\d+):", str(error.msg))
        raise InputError(
            found.name, int(line[1]) if line else None, cause, "Correct the query."
        ) from error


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
