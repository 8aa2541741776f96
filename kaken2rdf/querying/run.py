"""The public `query`."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping

from kaken2rdf.errors import InputError, ServiceError
from kaken2rdf.files import StrPath, is_url
from kaken2rdf.querying.catalogue import find_query
from kaken2rdf.querying.results import QueryResult, collect
from kaken2rdf.querying.sparql_text import form
from kaken2rdf.rdf.iris import checked_iri
from kaken2rdf.store.local import open_graph


def query(
    name: StrPath,
    source: StrPath,
    *,
    params: Mapping[str, str | int] | None = None,
    lang: str | None = None,
    graph: str | None = None,
) -> QueryResult:
    """Run a bundled query, or a `.rq` file, on a dump, a store or an endpoint's address."""
    found = find_query(name)
    form(found.text)
    has_labels = re.search(r"[?$]lang\b", found.text)
    text = found.bound({**({"lang": lang} if lang and has_labels else {}), **(params or {})})
    if is_url(source):
        from kaken2rdf.querying.remote import Endpoint

        return Endpoint(os.fspath(source), graph and checked_iri(graph, "--graph")).query(text)
    with open_graph(source, graph) as opened:
        try:
            return collect(opened.run(text))
        except SyntaxError as error:
            cause = f"not valid SPARQL ({str(error.msg)[:200]})"
            line = re.match(r"error at (\d+):", str(error.msg))
            raise InputError(
                found.name, int(line[1]) if line else None, cause, "Correct the query."
            ) from error
        except (OSError, RuntimeError) as error:
            raise ServiceError(f"{found.name} failed on {os.fspath(source)}: {error}") from error
