"""Makes a run's new graph and the files that an office reads."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from kaken2rdf.converting.report import ConversionReport
from kaken2rdf.converting.run import Conversion
from kaken2rdf.core.errors import Kaken2RdfError
from kaken2rdf.core.progress import Progress, as_one_stage
from kaken2rdf.exporting.run import Export
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.tables.build import FOR_PAGES
from kaken2rdf.loading.difference import write_patch
from kaken2rdf.office.changes import COMPARED_TABLES, write_changes
from kaken2rdf.querying.engines import Engines
from kaken2rdf.updating.folder import CONVERSION, GRAPH, PATCH, REPORT, RESULTS, Folder
from kaken2rdf.updating.identifiers import Shares
from kaken2rdf.updating.settings import Options, institution_params
from kaken2rdf.validating.run import validate_graph
from kaken2rdf.writing.formats import syntax_named

_DOUBTS = ("#possibleDuplicate", "#doubtedDoi", "#doubtedResearcher", "#doubtedOrcid")


class Figures(NamedTuple):
    changes: dict[str, int] | None
    doubts: int
    shares: Shares


@dataclass(frozen=True)
class Results:
    """Writes into the folder's staging area. `old` is the last graph, if there is one."""

    folder: Folder
    options: Options
    old: OpenedGraph | None
    progress: Progress

    @property
    def _results(self) -> Path:
        return self.folder.staged / RESULTS

    def convert(self) -> ConversionReport:
        conversion = Conversion(
            syntax_named("ntriples"),
            base=self.options.base_iri,
            used_only=True,
            progress=self.progress,
        )
        graph = self.folder.staged / GRAPH
        return conversion.run([self.folder.data], graph, self.old, self._results / CONVERSION)

    def write(self, new: OpenedGraph, *, with_patch: bool) -> Figures:
        """Validate the new graph and write its files."""
        self._validate(new)
        if self.old and with_patch:
            self.progress("Comparing", 0, None)
            write_patch(self.old, new, self.folder.staged / PATCH)
        return self.write_documents(new)

    def write_documents(self, new: OpenedGraph) -> Figures:
        """Write the list of changes, the workbook and the report."""
        old, own, language = self.old, self.options.institution[:1], self.options.lang
        if old:  # First, since caching the new tables removes the old ones.
            old.tables.prepare(COMPARED_TABLES, self.progress)
        new.tables.prepare([*FOR_PAGES, *COMPARED_TABLES], self.progress)
        self.progress("Reporting", 0, None)
        changes, path = None, self._results / "changes.xlsx"
        if old:
            changes = write_changes(old, new, path, "xlsx", own, language)
        engines = Engines(new, self.options.path_of("questions"))
        params = self.options.parameters | institution_params(self.options.institution)
        staff = self.options.path_of("staff")
        with _each_warning_once():
            for kind, name in (("xlsx", "kaken.xlsx"), ("report", REPORT)):
                Export(kind, params, staff, language).write(engines, self._results / name)
        rows = engines.query("review", institution_params(own), None)
        doubts = sum(str(row["property"]).endswith(_DOUBTS) for row in rows)
        return Figures(changes, doubts, Shares.of(engines, self.options))

    def _validate(self, graph: OpenedGraph) -> None:
        report = validate_graph(graph, as_one_stage(self.progress, "Validating"), self.options.lang)
        if report.violations:
            first = report.findings[0]
            raise Kaken2RdfError(
                f"The new graph has {report.violations:,} violation(s), so the last results "
                f"stand. The first: {first.message} ({first.examples[0][0]})"
            )


@contextmanager
def _each_warning_once() -> Iterator[None]:
    """Drop repeated warnings, since the workbook and the report give the same ones."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        was_seen = record.getMessage() in seen
        seen.add(record.getMessage())
        return not was_seen

    logging.getLogger("kaken2rdf").addFilter(is_new)
    try:
        yield
    finally:
        logging.getLogger("kaken2rdf").removeFilter(is_new)
