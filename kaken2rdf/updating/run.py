"""The public `update`."""

from __future__ import annotations

import logging
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any

import kaken2rdf
from kaken2rdf.core.arguments import public
from kaken2rdf.core.errors import Kaken2RdfError, UsageError
from kaken2rdf.core.progress import Progress, silent
from kaken2rdf.core.translation import LANGUAGES, N_, Message
from kaken2rdf.core.version import VERSION
from kaken2rdf.graph.own_dump import OwnDump
from kaken2rdf.reading.inputs import InputFile, list_files
from kaken2rdf.reading.records import STAFF_LIST
from kaken2rdf.system.files import StrPath, sha256_of
from kaken2rdf.system.scratch import scratch_folder
from kaken2rdf.updating.folder import CONVERSION, GRAPH, PATCH, RESULTS, Folder, Record
from kaken2rdf.updating.new_folder import check_new_name
from kaken2rdf.updating.settings import Options, Settings, texts, whose

if TYPE_CHECKING:
    from kaken2rdf.converting.report import ConversionReport
    from kaken2rdf.fetching.session import FetchReport

_OWNER_FILE = "~$"
"""Starts the name of the file that Excel keeps beside an open workbook."""
_STALE = {
    "same-date-versions": N_(
        "{0:,} project(s), such as {1}, differ between exports, and the later cannot be told. "
        "Remove the older export."
    ),
    "later-row": N_(
        "For {0:,} project(s), such as {1}, a CSV is later than the XML, which still counts. "
        "Download their XML again."
    ),
}
_DOUBTS = ("#possibleDuplicate", "#doubtedDoi", "#doubtedResearcher", "#doubtedOrcid")


@dataclass(frozen=True)
class UpdateReport:
    is_changed: bool
    """False if the last results still stand."""
    results: Path
    """The folder with the workbook, the report and the list of changes."""
    projects: int
    to_review: int
    """Possible duplicates and doubted identifiers that no decision has settled."""
    lang: str
    changes: dict[str, int] | None = None
    """As `diff` counts them. None if there was nothing to compare with."""
    notes: list[str] = field(default_factory=list)
    """What the user should look into."""
    exit_code: int = 0
    """1 if `fetch` could not get everything."""


@public
def update(
    folder: StrPath,
    *,
    institution: str | Iterable[str] | None = None,
    staff: StrPath | None = None,
    lang: str | None = None,
    params: Mapping[str, object] | None = None,
    fetch: bool = False,
    mailto: str | None = None,
    api_url: str | None = None,
    delay: float = 1.0,
    progress: Progress = silent,
) -> UpdateReport:
    """Convert `folder`/data, bring its store up to date, and write an office's files.

    `institution`, `staff`, `lang` and `params` are remembered, and an empty one is forgotten.
    """
    place = Folder(Path(folder))
    if not place.path.exists():
        check_new_name(place.path, has_options=bool(institution or staff or params))
    with place.locked():
        settings = Settings(place.path)
        if institution is not None:
            named = [institution] if isinstance(institution, str) else list(institution)
            settings.change("institution", texts(named))
        settings.change("staff", staff and _remembered(Path(staff), place))
        settings.change("lang", lang and lang.lower())
        if params is not None:
            given = {name: texts(value) for name, value in params.items()}
            merged = settings.options.parameters | given
            settings.change("parameters", {name: one for name, one in merged.items() if one})
        options = _checked(settings.options, place)
        how: dict[str, Any] = {"mailto": mailto, "api_url": api_url, "delay": delay}
        get = partial(kaken2rdf.fetch, progress=progress, **how) if fetch else None
        return _Run(place, options, progress).run(settings, get)


def _remembered(staff: Path, place: Folder) -> str:
    """So that the folder can be moved."""
    path, home = staff.resolve(), place.path.resolve()
    return (path.relative_to(home) if path.is_relative_to(home) else path).as_posix()


def _checked(options: Options, place: Folder) -> Options:
    if options.lang not in LANGUAGES:
        raise UsageError(f"The language is en or ja, not {options.lang!r}.")
    staff = (place.path / options.staff).resolve()
    if options.staff and not staff.is_file():
        raise UsageError(
            Message(
                "The staff list {} is not there. Give its place with --staff FILE, or go on "
                'without it with --staff "".',
                str(staff),
            )
        )
    if options.staff and staff.is_relative_to(place.data.resolve()):
        said = Message("A staff list must not enter the graph. Move {} out of data.", staff.name)
        raise UsageError(said)
    return options


def _contents(paths: Iterable[StrPath], root: Path) -> list[tuple[str, str]]:
    """Each file's name and digest. Its size and time do not show every change."""
    return [
        (os.fspath(path).removeprefix(os.fspath(root)), sha256_of(Path(path)))
        for path in paths
        if os.path.isfile(path)
    ]


def _digest(*things: object) -> str:
    return sha256(ascii(things).encode()).hexdigest()


class _Run:
    def __init__(self, place: Folder, options: Options, progress: Progress) -> None:
        self._place, self._options, self._progress = place, options, progress
        self._staff = place.path / options.staff if options.staff else None
        self._notes: list[Message] = []
        self._changes: dict[str, int] | None = None
        self._warnings = 0

    def run(self, settings: Settings, fetch: Callable[..., FetchReport] | None) -> UpdateReport:
        place, problems = self._place, []
        if is_changed := place.pending is not None:
            place.finish(self._progress)
            self._notes.append(Message("An interrupted update was finished: {}", self._results()))
        stray = N_("{} is outside data, and is not read. Give a staff list with --staff.")
        self._notes += [Message(stray, name) for name in self._strays()]
        if not self._files():
            settings.save()
            raise UsageError(
                Message("Put your downloads from KAKEN into {}, and run again.", str(place.data))
            )
        if fetch:
            from kaken2rdf.updating.gathering import fetch_lacking

            place.begin()
            institutions = self._options.institution
            problems = fetch_lacking(place, institutions, fetch, self._progress)
            self._notes += [Message("Not fetched: {}", problem) for problem in problems]
        is_changed |= self._renew(settings)
        last, language = place.last, self._options.lang
        assert last is not None
        notes = [note.translated(language) for note in self._notes]
        figures = last.projects, last.to_review, language, self._changes
        return UpdateReport(is_changed, Path(self._results()), *figures, notes, int(bool(problems)))

    def _results(self) -> str:
        return str(self._place.results / last.results) if (last := self._place.last) else ""

    def _files(self) -> list[InputFile]:
        files = list_files([self._place.data])
        return [file for file in files if not Path(file.path).name.startswith(_OWNER_FILE)]

    def _strays(self) -> list[str]:
        files = (p for p in self._place.path.iterdir() if p.suffix.lower() in (".xml", ".csv"))
        return sorted(str(path) for path in files if path != self._staff)

    def _renew(self, settings: Settings) -> bool:
        place = self._place
        is_last_graph = place.check_graph()
        was_rebuilt = is_last_graph and self._mend_store()
        last = place.last
        inputs = _digest(_contents((file.path for file in self._files()), place.data))
        staff = self._staff and _contents([self._staff], place.path)
        options = _digest(VERSION, self._options, staff)
        stands = bool(last and last.options == options)
        stands = stands and is_last_graph and Path(self._results()).is_dir()
        self._note_open_workbooks(place.data, Message("Changes that are not saved were not read."))
        if last and stands and last.inputs == inputs:
            settings.save()
            if was_rebuilt:
                self._hand_tables_over(last.graph)
            return was_rebuilt
        place.begin()
        with scratch_folder() as scratch:
            old = self._previous_graph(scratch, is_last_graph)
            new = OwnDump(place.staged / GRAPH, scratch / "new.nt")
            report = self._convert(old, new)
            graph = sha256_of(new.packed)
            if last and (stands := stands and last.graph == graph):
                new.packed.unlink()
                record = replace(last, inputs=inputs)
            else:
                if last:
                    self._note_open_workbooks(Path(self._results()), Message("It stays as it is."))
                projects, doubts = report.things["k:Project"], self._write(old, new, graph)
                record = Record(inputs, options, graph, place.free_name(), projects, doubts)
            settings.save()
            place.commit(record)
            place.finish(self._progress, new)
        if was_rebuilt or not stands:
            self._hand_tables_over(graph)
        return was_rebuilt or not stands

    def _hand_tables_over(self, digest: str) -> None:
        from kaken2rdf.updating.tables import hand_to_the_store

        hand_to_the_store(self._place, digest)

    def _mend_store(self) -> bool:
        """Rebuild the store from the last dump unless it is as the last run left it."""
        place, last = self._place, self._place.last
        if place.is_store_as_left or not last or place.store.is_file():
            return False
        from kaken2rdf.updating.store import rebuild_store

        rebuild_store(place.store, place.graph, self._progress)
        place.record_store()
        if last.store:
            self._notes.append(
                Message(
                    "The store was missing, damaged or changed, and was rebuilt from the graph."
                )
            )
        else:
            self._notes.append(
                Message("The store was rebuilt once, so that damage can be noticed.")
            )
        return True

    def _previous_graph(self, scratch: Path, is_last_graph: bool) -> StrPath | None:
        """The dump whose redirects are carried on, and with which the new one is compared."""
        place = self._place
        if is_last_graph:
            return OwnDump(place.graph, scratch / "old.nt")
        if place.graph.exists() and not place.last:
            self._notes.append(Message("The last run's record was lost. Its graph was carried on."))
            return place.graph
        if place.graph.exists():
            copy = shutil.copyfile(place.graph, place.staged / RESULTS / f"replaced-{GRAPH}")
            self._notes.append(
                Message(
                    "The graph was not the last run's. Redirects and changes follow from it, "
                    "and it is kept as {} among the results.",
                    Path(copy).name,
                )
            )
            return place.graph
        if place.is_store_as_left:
            from kaken2rdf.updating.store import export_store

            export_store(place.store, scratch / "from-store.nt")
            self._notes.append(
                Message("The last graph was gone, and was recovered from the store.")
            )
            return scratch / "from-store.nt"
        if place.was_updated:
            self._notes.append(
                Message(
                    "The last graph is gone, so its redirects are lost and no changes are listed."
                )
            )
        return None

    def _note_open_workbooks(self, folder: Path, consequence: Message) -> None:
        for owner in sorted(folder.rglob(f"{_OWNER_FILE}*")):
            name = str(owner.with_name(owner.name.removeprefix(_OWNER_FILE)))
            self._notes.append(Message("{0} is open in Excel. {1}", name, consequence))

    def _convert(self, old: StrPath | None, new: OwnDump) -> ConversionReport:
        place = self._place
        report = kaken2rdf.convert(
            place.data,
            new,
            used_only=True,
            previous=old,
            report=place.staged / RESULTS / CONVERSION,
            progress=self._progress,
        )
        for skipped in report.skipped_files:
            if skipped.message == STAFF_LIST:
                self._notes.append(
                    Message(
                        "{} looks like a staff list, and was not read. Move it out of data, and "
                        "give it with --staff.",
                        skipped.file,
                    )
                )
            elif not Path(skipped.file).name.startswith((".", _OWNER_FILE, "README.")):
                self._notes.append(Message("{} holds no data that can be read.", skipped.file))
        for kind, said in _STALE.items():
            if count := report.warning_counts[kind]:
                first = next(one.message for one in report.warnings if one.kind == kind)
                self._notes.append(Message(said, count, first.split()[0]))
        self._warnings = report.warning_counts.total() - report.warning_counts["gone-thing"]
        return report

    def _write(self, old: StrPath | None, new: OwnDump, digest: str) -> int:
        """Returns how many doubts there are to review."""
        from kaken2rdf.graph.tables.source import SharedTables
        from kaken2rdf.office.changes import WITH_REDIRECTS
        from kaken2rdf.updating.tables import with_tables

        place, progress = self._place, self._progress
        if self._warnings:
            self._notes.append(Message("conversion.json lists {:,} warning(s).", self._warnings))
        checked = kaken2rdf.validate(new, lang=self._options.lang, progress=progress)
        if checked.violations:
            raise Kaken2RdfError(
                f"The new graph has {checked.violations:,} violation(s), so the last results "
                f"stand. The first: {checked.findings[0].message} "
                f"({checked.findings[0].examples[0][0]})"
            )
        with ExitStack() as stack, _each_warning_once():
            earlier = old
            if isinstance(old, OwnDump) and place.last:
                earlier = with_tables(place, old, place.last.graph)
            shared = SharedTables(with_tables(place, new, digest), WITH_REDIRECTS, stack)
            doubts = self._answer(earlier, shared)
        if isinstance(old, OwnDump):
            kaken2rdf.diff(old, new, place.staged / PATCH, progress=progress)
        return doubts

    def _answer(self, old: StrPath | None, new: StrPath) -> int:
        """The old graph comes first, so that its tables are gone before the new ones are built."""
        options, results = self._options, self._place.staged / RESULTS
        own, language = options.institution[:1], options.lang
        if old:
            found = kaken2rdf.diff(
                old, new, results / "changes.xlsx", institution=own, lang=language
            )
            self._changes = found.changes
        for kind, name in (("xlsx", "kaken.xlsx"), ("report", "report.html")):
            kaken2rdf.export(
                kind,
                new,
                results / name,
                params=options.parameters | whose(options.institution),
                staff=self._staff,
                lang=language,
                progress=self._progress,
            )
        rows = kaken2rdf.query("review", new, params=whose(own), lang=language)
        return sum(str(row["property"]).endswith(_DOUBTS) for row in rows)


@contextmanager
def _each_warning_once() -> Iterator[None]:
    """The workbook and the report have the same to say."""
    told: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        was_told = record.getMessage() in told
        told.add(record.getMessage())
        return not was_told

    logging.getLogger("kaken2rdf").addFilter(is_new)
    try:
        yield
    finally:
        logging.getLogger("kaken2rdf").removeFilter(is_new)
