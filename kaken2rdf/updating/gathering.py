"""`--fetch`: the masters, and the records and identifiers that an institution's projects lack."""

from __future__ import annotations

from contextlib import ExitStack
from typing import NamedTuple

from kaken2rdf.converting.run import convert
from kaken2rdf.core.translation import N_, Message
from kaken2rdf.fetching.doi_search import NEEDS_KEY
from kaken2rdf.fetching.download import Download, key_for
from kaken2rdf.fetching.wanted import Wanted, wanted_by
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.updating.folder import Folder
from kaken2rdf.updating.settings import Options

_NOT_FOUND = {
    "grants": N_("KAKEN has no record of {0:,} project(s), such as {1}."),
    "dois": N_("No registry has a record of {0:,} DOI(s), such as {1}."),
    "orcid": N_("ORCID has no public record of {0:,} iD(s), such as {1}."),
}


class Fetched(NamedTuple):
    problems: list[str]
    notes: list[Message]


def fetch_missing(folder: Folder, options: Options, download: Download) -> Fetched:
    """Fetch for the first institution, as peers are only counted."""
    problems = download.run("masters", Wanted()).problems
    not_found: dict[str, list[str]] = {}
    notes = []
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
            not_found[kind] = report.not_found
            japanese = sum(entry.is_for_cinii for entry in wanted.without_doi)
            if japanese and not key_for(kind):
                notes.append(Message(NEEDS_KEY, japanese))
            if report.saved:
                stack.close()
                graph = None
    notes += [Message(_NOT_FOUND[kind], len(ids), ids[0]) for kind, ids in not_found.items() if ids]
    return Fetched(list(dict.fromkeys(problems)), notes)
