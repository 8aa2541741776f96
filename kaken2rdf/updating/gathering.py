"""`--fetch`: the masters, and the records and identifiers that an institution's projects lack."""

from __future__ import annotations

from contextlib import ExitStack

from kaken2rdf.converting.run import convert
from kaken2rdf.fetching.download import Download
from kaken2rdf.fetching.wanted import Wanted, wanted_by
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.updating.folder import Folder
from kaken2rdf.updating.settings import Options


def fetch_missing(folder: Folder, options: Options, download: Download) -> list[str]:
    """Fetch for the first institution, as peers are only counted. Return the problems."""
    problems = download.run("masters", Wanted()).problems
    # Each step names what the next one fetches: grants have DOIs, whose authors have iDs, whose
    # records have further DOIs.
    kinds = ["grants", "dois", "orcid", "dois"] if options.orcid else ["grants", "dois"]
    path, graph = folder.staged / "so-far.nt", None
    with ExitStack() as stack:
        for step, kind in enumerate(kinds):
            if graph is None:
                convert(folder.data, path, used_only=True, no_text=True, progress=download.progress)
                graph = stack.enter_context(OpenedGraph(path))
            search = step == kinds.index("dois")
            wanted = wanted_by(graph, kind, options.institution[:1], search=search)
            report = download.run(kind, wanted)
            problems += report.problems
            if report.saved:
                stack.close()
                graph = None
    return list(dict.fromkeys(problems))
