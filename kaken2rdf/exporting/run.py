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
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.stores import is_large
from kaken2rdf.publishing.part import Part
from kaken2rdf.querying.engines import Engines
from kaken2rdf.querying.parameters import Given, checked_language
from kaken2rdf.system.files import (
    Destination,
    StrPath,
    check_targets,
    content_ending,
    output_stream,
)
from kaken2rdf.system.scratch import scratch_folder
from kaken2rdf.system.workers import Workers, job_count
from kaken2rdf.writing.dump import Target, choose_syntax
from kaken2rdf.writing.formats import syntax_named, syntax_of

FORMATS = ("skg-if", "research-graph", "parquet", "graphml", *OFFICE_FORMATS, "rdf", "site")
_OF_A_PART = ("rdf", "site", "parquet", "skg-if", "research-graph")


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
    profile: str | None = None
    withhold: StrPath | None = None
    base_iri: str | None = None
    license: str | None = None
    syntax: str | None = None

    def write(self, engines: Engines, output: Destination | None) -> dict[str, int]:
        kind, language = self.format, self._checked_language()
        self.progress("Reading", 0, None)
        if kind in OFFICE_FORMATS:
            return export_for_office(kind, engines, output, self.params, self.staff, language)
        destination = sys.stdout.buffer if output is None or output == "-" else output
        path = Path(destination) if isinstance(destination, str | PathLike) else None
        if kind in ("parquet", "site") and path is None:
            name = "Parquet" if kind == "parquet" else "A site"
            raise UsageError(f"{name} is several files. Give a folder with -o.")
        if kind not in ("parquet", "site"):
            check_targets([destination], [engines.graph.path, self.withhold])
        if path:
            _check_ending(kind, path)
        if kind == "graphml":
            with output_stream(destination) as stream:
                network = self.network or NETWORKS[0]
                return export_network(network, self.params, language, engines, stream)
        return self._write_part(engines, destination, language)

    def _write_part(
        self, engines: Engines, destination: Destination, language: str
    ) -> dict[str, int]:
        part = Part(
            self.params, self.profile, self.probable, self.withhold, self.base_iri, self.license
        )
        if self.format == "site":
            from kaken2rdf.publishing.site import export_site

            first_language = language if self.lang else "ja"
            return export_site(engines, part, _folder(destination), first_language, self.progress)
        if self.format == "rdf":
            target = Target(destination, choose_syntax(destination, self.syntax, None))
            return part.write(engines, target, self.progress)
        if part.is_whole:
            return self._write_whole(engines.graph, destination, language)
        with scratch_folder(engines.graph.temp_dir) as folder:
            part.write(engines, Target(folder / "part.nt", syntax_named("nt")), self.progress)
            with OpenedGraph(folder / "part.nt", temp_dir=engines.graph.temp_dir) as graph:
                return self._write_whole(graph, destination, language)

    def _write_whole(
        self, graph: OpenedGraph, destination: Destination, language: str
    ) -> dict[str, int]:
        if self.format == "parquet":
            return export_parquet(graph, _folder(destination), self.progress)
        with output_stream(destination) as stream:
            if self.format == "research-graph":
                exporter = ResearchGraph(graph.local, language, probable=self.probable)
                return exporter.write(stream, self.progress)
            with Workers(job_count(self.jobs)) as workers:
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
        if (self.profile or self.withhold or self.base_iri) and self.format not in _OF_A_PART:
            formats = ", ".join(_OF_A_PART)
            raise UsageError(f"Only {formats} take --profile, --withhold and --base-iri.")
        if self.license and self.format not in ("rdf", "site"):
            raise UsageError("Only rdf and site take --license.")
        if self.syntax and self.format != "rdf":
            raise UsageError("Only rdf takes --format.")
        job_count(self.jobs)
        return language


def _folder(destination: Destination) -> Path:
    assert isinstance(destination, str | PathLike)
    return Path(destination)


def _check_ending(format: str, path: Path) -> None:
    syntax = syntax_of(path)
    if format == "graphml" and content_ending(path) not in (".graphml", ".xml"):
        raise UsageError(f"{path} does not name GraphML. End it in .graphml.")
    if format == "research-graph" and syntax and path.suffix.lower() != ".xml":
        raise UsageError(f"Research Graph is XML, but {path} names {syntax.name}. Use .xml.")
    if format == "skg-if" and syntax and syntax.name != "jsonld":
        raise UsageError(f"SKG-IF is JSON-LD, but {path} names {syntax.name}. End it in .jsonld.")
