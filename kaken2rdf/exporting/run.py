"""The public `export`."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.exporting.networks import NETWORKS, checked_conditions, export_network
from kaken2rdf.exporting.office import OFFICE_FORMATS, export_for_office
from kaken2rdf.exporting.parquet import export_parquet
from kaken2rdf.exporting.research_graph import ResearchGraph
from kaken2rdf.exporting.skg_if_file import write_skg_if
from kaken2rdf.graph.stores import is_large, open_graph
from kaken2rdf.querying.parameters import Given, checked_language
from kaken2rdf.system.files import (
    Destination,
    StrPath,
    check_targets,
    content_ending,
    output_stream,
)
from kaken2rdf.system.workers import Workers, job_count
from kaken2rdf.writing.formats import syntax_of

FORMATS = ("skg-if", "research-graph", "parquet", "graphml", *OFFICE_FORMATS)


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
) -> dict[str, int]:
    """Write a graph as `xlsx`, `report`, `parquet`, `graphml`, `skg-if` or `research-graph`.

    `params` and `staff`, the file of an office's staff list, are for `xlsx` and `report`. These get
    a name of their own where `output` is a folder or None. `graphml` takes `params` too, and its
    `network` is of `people`, the default, or `institutions`. `lang` is for all that show names.
    `jobs` are the processes for `skg-if`, None being one for each core. Returns how many entities
    or rows there are.
    """
    if format not in FORMATS:
        raise UsageError(f"The export formats are {', '.join(FORMATS)}, not {format!r}.")
    language, jobs = checked_language(lang or "en"), job_count(jobs)
    if network and format != "graphml":
        raise UsageError("Only graphml takes --network.")
    if format in OFFICE_FORMATS:
        progress("Reading", 0, None)
        return export_for_office(format, source, output, graph, params or {}, staff, language)
    if staff:
        raise UsageError("Only xlsx and report take --staff.")
    if params and format != "graphml":
        raise UsageError(
            f"{format} is of the whole graph. Only xlsx, report and graphml take parameters."
        )
    path = Path(output) if isinstance(output, str | PathLike) and output != "-" else None
    if format == "parquet":
        if path is None:
            raise UsageError("Parquet is several files. Give a folder with -o.")
        return export_parquet(source, path, graph, progress)
    destination = sys.stdout.buffer if output is None or output == "-" else output
    check_targets([destination], [source])
    progress("Reading", 0, None)
    if format == "graphml":
        if path and content_ending(path) not in (".graphml", ".xml"):
            raise UsageError(f"{output} does not name GraphML. End it in .graphml.")
        asked = checked_conditions(network or NETWORKS[0], params or {}, language)
        with output_stream(destination) as stream:
            return export_network(network or NETWORKS[0], asked, source, graph, stream)
    if format == "research-graph":
        if path and path.suffix.lower() != ".xml" and (syntax := syntax_of(path)):
            raise UsageError(f"Research Graph is XML, but {output} names {syntax.name}. Use .xml.")
        with output_stream(destination) as stream, open_graph(source, graph) as opened:
            return ResearchGraph(opened, language, probable=probable).write(stream, progress)
    if path and (syntax := syntax_of(path)) and syntax.name != "jsonld":
        raise UsageError(f"SKG-IF is JSON-LD, but {output} names {syntax.name}. End it in .jsonld.")
    with output_stream(destination) as stream, Workers(jobs) as workers:
        if Path(source).is_dir() or is_large(Path(source)):
            workers.start()
        # The workers end first, since they hold the store's files.
        with open_graph(source, graph) as opened, workers:
            return write_skg_if(opened, stream, workers, progress, probable=probable)
