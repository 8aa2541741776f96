"""`--fetch`: the masters, and the records that an institution's projects lack."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, serialize

from kaken2rdf.converting.run import convert
from kaken2rdf.core.progress import Progress
from kaken2rdf.fetching.session import FetchReport
from kaken2rdf.querying.run import query
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import expand
from kaken2rdf.updating.folder import Folder
from kaken2rdf.updating.settings import whose


def fetch_lacking(
    folder: Folder,
    institutions: Sequence[str],
    fetch: Callable[..., FetchReport],
    progress: Progress,
) -> list[str]:
    """Returns why it is incomplete. Peers are only counted, so nothing is fetched for them."""
    get = partial(fetch, output=folder.data / "fetched")
    graph, wanted = folder.staged / "so-far.nt", folder.staged / "wanted.nt"
    problems, is_stale = get("masters").problems, True
    # The grants' XML names the DOIs, so it comes first.
    for kind, list_wanted in (("grants", _grants), ("dois", _dois)):
        if is_stale:
            convert(folder.data, graph, used_only=True, no_text=True, progress=progress)
        said = list(list_wanted(graph, whose(institutions[:1])))
        is_stale = False
        if said:
            serialize(said, wanted, RdfFormat.N_TRIPLES)
            report = get(kind, from_graph=wanted)
            problems, is_stale = problems + report.problems, bool(report.saved)
    return problems


def _said(subject: object, name: str, value: object) -> Triple:
    term = NamedNode(expand(str(value))) if name == "rdf:type" else Literal(str(value))
    return Triple(NamedNode(str(subject)), NamedNode(expand(name)), term)


def _grants(graph: Path, params: dict[str, list[str]]) -> Iterator[Triple]:
    for row in query("source-coverage", graph, params=params):
        if row["hasXml"] == "no":
            is_row = not str(row["project"]).startswith(iris.PROJECT)
            yield _said(row["project"], "rdf:type", "k:Project")
            own_id = row["number"] if is_row else str(row["project"]).split("/")[-2]
            yield _said(row["project"], "k:csvNumber" if is_row else "k:recordId", own_id)


def _dois(graph: Path, params: dict[str, list[str]]) -> Iterator[Triple]:
    """With the award numbers, by which Crossref finds works that no report lists."""
    for row in query("source-coverage", graph, params=params):
        yield _said(row["project"], "k:awardNumber", row["number"])
    for row in query("project-outputs", graph, params=params):
        if row["doi"]:
            yield _said(row["output"], "k:doi", row["doi"])
