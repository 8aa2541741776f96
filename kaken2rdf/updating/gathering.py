"""`--fetch`: the masters, and the records that an institution's projects lack."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, serialize

from kaken2rdf.converting.run import convert
from kaken2rdf.core.progress import Progress
from kaken2rdf.fetching.run import fetch
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.querying.engines import Engines
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import expand
from kaken2rdf.updating.folder import Folder
from kaken2rdf.updating.settings import institution_params


def fetch_missing(
    folder: Folder, institutions: Sequence[str], service: Mapping[str, Any], progress: Progress
) -> list[str]:
    """Fetch for the first institution, as peers are only counted. Return the problems."""
    fetched = folder.data / "fetched"
    graph, wanted = folder.staged / "so-far.nt", folder.staged / "wanted.nt"
    problems, is_stale = fetch("masters", fetched, progress=progress, **service).problems, True
    # The grants' XML names the DOIs, so it comes first.
    for kind, list_wanted in (("grants", _grants), ("dois", _dois)):
        if is_stale:
            convert(folder.data, graph, used_only=True, no_text=True, progress=progress)
        with OpenedGraph(graph) as opened:
            triples = list(list_wanted(Engines(opened), institution_params(institutions[:1])))
        is_stale = False
        if triples:
            serialize(triples, wanted, RdfFormat.N_TRIPLES)
            report = fetch(kind, fetched, from_graph=wanted, progress=progress, **service)
            problems, is_stale = problems + report.problems, bool(report.saved)
    return problems


def _triple(subject: object, name: str, value: object) -> Triple:
    term = NamedNode(expand(str(value))) if name == "rdf:type" else Literal(str(value))
    return Triple(NamedNode(str(subject)), NamedNode(expand(name)), term)


def _grants(engines: Engines, params: dict[str, list[str]]) -> Iterator[Triple]:
    for row in engines.query("source-coverage", params, None):
        if row["hasXml"] == "no":
            is_row = not str(row["project"]).startswith(iris.PROJECT)
            yield _triple(row["project"], "rdf:type", "k:Project")
            own_id = row["number"] if is_row else str(row["project"]).split("/")[-2]
            yield _triple(row["project"], "k:csvNumber" if is_row else "k:recordId", own_id)


def _dois(engines: Engines, params: dict[str, list[str]]) -> Iterator[Triple]:
    """Yield the DOIs, and the award numbers by which Crossref finds unreported works."""
    for row in engines.query("source-coverage", params, None):
        yield _triple(row["project"], "k:awardNumber", row["number"])
    for row in engines.query("project-outputs", params, None):
        if row["doi"]:
            yield _triple(row["output"], "k:doi", row["doi"])
