"""The two public functions that convert."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from kaken2rdf.converting.batches import Outcome, Settings, cut_batches, map_batch
from kaken2rdf.converting.previous import add_redirects
from kaken2rdf.converting.report import ConversionReport, add_warning, save_report
from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import InputError, UsageError
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.graph.dumps import Dump
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.linking.run import Linked, link
from kaken2rdf.mapping.sources import all_formats
from kaken2rdf.rdf import model
from kaken2rdf.rdf.iris import DEFAULT_BASE, checked_base, checked_iri, checked_license
from kaken2rdf.rdf.terms import empty_graph
from kaken2rdf.reading.documents import holds_records
from kaken2rdf.reading.inputs import InputFile, list_files
from kaken2rdf.reading.records import Notice
from kaken2rdf.reading.side_files import has_side_name
from kaken2rdf.system.database import DEFAULT_MEMORY_LIMIT, open_database, parse_size
from kaken2rdf.system.files import (
    Destination,
    StrPath,
    check_targets,
    check_writable,
)
from kaken2rdf.system.scratch import scratch_folder
from kaken2rdf.system.workers import Workers, job_count
from kaken2rdf.writing.description import Origin
from kaken2rdf.writing.dump import Target, choose_syntax, write_dump
from kaken2rdf.writing.formats import Syntax

if TYPE_CHECKING:
    import rdflib

MAX_BAD_RECORDS = 100_000
_LINK_WARNINGS = (
    "disputed-identifier",
    "conflicting-dois",
    "same-date-versions",
    "wrong-doi",
    "wrong-identifier",
    "clashing-identifier",
    "contradicting-decisions",
    "unused-decision",
    "ambiguous-row",
    "later-row",
)


@public
def convert(
    inputs: StrPath | Iterable[StrPath],
    output: Destination | None = None,
    *,
    format: str | None = None,
    base_iri: str = DEFAULT_BASE,
    graph: str | None = None,
    no_text: bool = False,
    used_only: bool = False,
    license: str | None = None,
    previous: StrPath | None = None,
    report: StrPath | None = None,
    strict: bool = False,
    keep_going: bool = False,
    jobs: int | None = None,
    memory_limit: str = DEFAULT_MEMORY_LIMIT,
    temp_dir: StrPath | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> ConversionReport:
    """Convert files, folders, archives or `-` into one RDF dump.

    `output` is a path, a binary stream, or None for standard output. The other arguments are
    the options of `kaken2rdf convert`. On any error an earlier output file stays as it was.
    """
    destination = sys.stdout.buffer if output is None or output == "-" else output
    conversion = Conversion(
        choose_syntax(destination, format, graph),
        None if graph is None else checked_iri(graph, "--graph"),
        checked_license(license),
        checked_base(base_iri),
        memory_limit, no_text, used_only, strict, keep_going, jobs, temp_dir, scheduler, progress,
    )  # fmt: skip
    if previous is not None:
        check_targets([report], [previous])
        Dump(previous)  # A wrong name is reported before the work.
    paths = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
    with nullcontext() if previous is None else OpenedGraph(previous, temp_dir=temp_dir) as earlier:
        return conversion.run(paths, destination, earlier, report)


@dataclass(frozen=True)
class Conversion:
    """The checked options of `convert`."""

    syntax: Syntax
    graph: str | None = None
    license: str | None = None
    base: str = DEFAULT_BASE
    memory_limit: str = DEFAULT_MEMORY_LIMIT
    no_text: bool = False
    used_only: bool = False
    strict: bool = False
    keep_going: bool = False
    jobs: int | None = None
    temp_dir: StrPath | None = None
    scheduler: str | None = None
    progress: Progress = silent

    def run(
        self,
        inputs: Iterable[StrPath],
        destination: Destination,
        previous: OpenedGraph | None,
        report: StrPath | None,
    ) -> ConversionReport:
        targets = [path for path in (destination, report) if isinstance(path, str | os.PathLike)]
        files, result = _without_targets(list_files(inputs), targets), ConversionReport()
        memory = parse_size(self.memory_limit)
        with scratch_folder(self.temp_dir) as folder, Workers(job_count(self.jobs)) as pool:
            longest_row = self._read(files, folder, pool, result)
            if sum(file.stat().st_size for file in folder.iterdir()) > 1 << 19:
                pool.start()
            workers = pool if pool.started else Workers(1)
            with open_database(folder, memory, pool.jobs, longest_row) as db:
                on_step = partial(self.progress, "Linking")
                linked = link(db, self.base, on_step, workers, used_only=self.used_only)
                if previous is not None:
                    self.progress("Comparing", 0, None)
                    add_redirects(previous, db, linked.statements, self.base, result)
            _note_links(result, linked)
            origin = Origin(self.base, linked.sources, linked.newest_record, self.license)
            target = Target(destination, self.syntax, self.graph)
            counts = write_dump(linked.statements, origin, target, workers, self.progress)
        result.triples = counts.properties.total()
        result.things = Counter({n: size for n, size in counts.classes.items() if _is_reported(n)})
        result.exit_code = 1 if result.errors or (self.strict and result.warning_counts) else 0
        if report is not None:
            save_report(result, report)
        return result

    def _read(
        self, files: list[InputFile], folder: Path, pool: Workers, report: ConversionReport
    ) -> int:
        """Spool every record, and return the length that no spooled row exceeds."""
        keep_text = not self.no_text
        settings = Settings(folder, self.base, keep_text, self.keep_going, self.syntax.longest_term)
        total, longest = sum(file.size for file in files) or None, 0
        first_error: InputError | None = None
        with _readers(pool, self.scheduler) as workers:
            self.progress("Reading", 0, total)
            for outcome in workers.map(map_batch, cut_batches(files, settings)):
                first_error = first_error or next(iter(outcome.errors), None)
                if first_error and not self.keep_going:
                    raise first_error
                _note_outcome(report, outcome)
                longest = max(longest, outcome.largest)
                self.progress("Reading", outcome.position, total)
        if not report.records:
            if first_error:
                raise first_error  # An empty graph must not replace an earlier, good one.
            if len(report.skipped_files) >= len(files):
                skipped = report.skipped_files[0]
                raise UsageError(f"There is nothing to convert. {skipped.file}: {skipped.message}.")
        return longest


@public
def to_graph(
    inputs: StrPath | Iterable[StrPath],
    *,
    base_iri: str = DEFAULT_BASE,
    no_text: bool = False,
    jobs: int | None = 1,
) -> rdflib.Graph:
    """Convert into an in-memory `rdflib.Graph`. For large inputs use `convert` and `load`."""
    with scratch_folder() as folder:
        convert(inputs, folder / "graph.nt", base_iri=base_iri, no_text=no_text, jobs=jobs)
        with (folder / "graph.nt").open("rb") as dump:
            return empty_graph().parse(dump, format="nt")


def _without_targets(files: list[InputFile], targets: list[StrPath]) -> list[InputFile]:
    """Drop an earlier run's output from the input files, and refuse to overwrite a source."""
    if not files:
        raise UsageError("There is nothing to convert: the input holds no files.")
    if len({os.path.realpath(target) for target in targets}) < len(targets):
        raise UsageError("The output and the report are the same file. Give two names.")
    for target in targets:
        check_writable(target)
        if not os.path.isfile(target):
            continue
        size = os.path.getsize(target)
        for file in [f for f in files if f.size == size and os.path.isfile(f.path)]:
            if os.path.samefile(file.path, target):
                if not _is_earlier_output(file):
                    raise UsageError(f"{file.path} is also an input. Write to another file.")
                files.remove(file)
    return files


def _is_earlier_output(file: InputFile) -> bool:
    if not file.found_as or holds_records(file, all_formats()):
        return False
    with open(file.path, "rb") as stream:
        return has_side_name(file.found_as) or b"kaken2rdf" in stream.read(256)


def _readers(local: Workers, scheduler: str | None) -> Workers | nullcontext[Workers]:
    if scheduler is None:
        return nullcontext(local)
    from kaken2rdf.converting.cluster import ClusterWorkers

    return ClusterWorkers(scheduler)


def _note_outcome(report: ConversionReport, outcome: Outcome) -> None:
    report.records += outcome.records
    report.passed_over += outcome.passed_over
    for notice in outcome.notices:
        if notice.kind == "skipped-file":
            report.skipped_files.append(notice)
        elif notice.kind != "unknown-field":
            add_warning(report, notice)
        elif notice.message not in report.unknown_fields:
            add_warning(report, notice)
            report.unknown_fields[notice.message] = 0
    report.unknown_fields.update(outcome.unknown)
    for error in outcome.errors:
        message = f"{error.cause}. {error.remedy}"
        report.errors.append(Notice("error", error.file, error.line, message))
    if len(report.errors) > MAX_BAD_RECORDS:
        last = outcome.errors[-1]
        cause = f"more records are bad than the limit of {MAX_BAD_RECORDS:,} ({last.cause})"
        raise InputError(last.file, last.line, cause, "Check that this is the right file.")


def _note_links(report: ConversionReport, linked: Linked) -> None:
    report.superseded_records, report.links = linked.superseded_records, linked.links
    report.unresolved, report.unresolved_examples = linked.open_counts, linked.open_examples
    for kind in _LINK_WARNINGS:
        if kind in linked.open_counts:
            report.warnings += [Notice(kind, "", None, text) for text in linked.open_examples[kind]]
            report.warning_counts[kind] = linked.open_counts[kind]


def _is_reported(class_name: str) -> bool:
    """Whether to count this class. A project's two schema.org classes would count it again."""
    return class_name.startswith(("k:", "skos:", "void:")) or class_name in model.added_terms()
