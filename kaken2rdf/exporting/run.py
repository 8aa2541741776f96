"""Chooses an export, and checks its options."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.exporting.networks import NETWORKS, export_network
from kaken2rdf.exporting.office import OFFICE_FORMATS, export_for_office
from kaken2rdf.exporting.parquet import export_parquet
from kaken2rdf.exporting.research_graph import ResearchGraph
from kaken2rdf.exporting.skg_if_file import write_skg_if
from kaken2rdf.graph.stores import is_large
from kaken2rdf.querying.engines import Engines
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


@dataclass(frozen=True)
class Export:
    """The arguments of `Graph.export`."""

    format: str
    params: Mapping[str, Given]
    staff: StrPath | None = None
    lang: str | None = None
    probable: bool = False
    network: str | None = None
    jobs: int | None = 1
    progress: Progress = silent

    def write(self, engines: Engines, output: Destination | None) -> dict[str, int]:
        kind, graph = self.format, engines.graph
        language, jobs = self._checked_language(), job_count(self.jobs)
        self.progress("Reading", 0, None)
        if kind in OFFICE_FORMATS:
            return export_for_office(kind, engines, output, self.params, self.staff, language)
        path = Path(output) if isinstance(output, str | PathLike) and output != "-" else None
        if kind == "parquet":
            if path is None:
                raise UsageError("Parquet is several files. Give a folder with -o.")
            return export_parquet(graph, path, self.progress)
        destination = sys.stdout.buffer if output is None or output == "-" else output
        check_targets([destination], [graph.path])
        if path:
            _check_ending(kind, path)
        with output_stream(destination) as stream:
            if kind == "graphml":
                network = self.network or NETWORKS[0]
                return export_network(network, self.params, language, engines, stream)
            if kind == "research-graph":
                exporter = ResearchGraph(graph.local, language, probable=self.probable)
                return exporter.write(stream, self.progress)
            with Workers(jobs) as workers:
                if Path(graph.path).is_dir() or is_large(Path(graph.path)):
                    workers.start()
                return write_skg_if(
                    graph.local, stream, workers, self.progress, probable=self.probable
                )

    def _checked_language(self) -> str:
        """Check that the options fit the format, and return the language."""
        if self.format not in FORMATS:
            raise UsageError(f"The export formats are {', '.join(FORMATS)}, not {self.format!r}.")
        language = checked_language(self.lang or "en")
        if self.network and self.format != "graphml":
            raise UsageError("Only graphml takes --network.")
        if self.staff and self.format not in OFFICE_FORMATS:
            raise UsageError("Only xlsx and report take --staff.")
        if self.params and self.format not in (*OFFICE_FORMATS, "graphml"):
            raise UsageError(
                f"{self.format} is of the whole graph. "
                "Only xlsx, report and graphml take parameters."
            )
        return language


def _check_ending(format: str, path: Path) -> None:
    syntax = syntax_of(path)
    if format == "graphml" and content_ending(path) not in (".graphml", ".xml"):
        raise UsageError(f"{path} does not name GraphML. End it in .graphml.")
    if format == "research-graph" and syntax and path.suffix.lower() != ".xml":
        raise UsageError(f"Research Graph is XML, but {path} names {syntax.name}. Use .xml.")
    if format == "skg-if" and syntax and syntax.name != "jsonld":
        raise UsageError(f"SKG-IF is JSON-LD, but {path} names {syntax.name}. End it in .jsonld.")
