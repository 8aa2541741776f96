"""One run of `update`: finds what is out of date in the folder, and makes it anew."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.progress import Progress
from kaken2rdf.core.translation import N_, Message
from kaken2rdf.core.version import VERSION
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.reading.inputs import InputFile, list_files
from kaken2rdf.system.files import StrPath, sha256_of
from kaken2rdf.system.scratch import scratch_folder
from kaken2rdf.updating.folder import CONVERSION, GRAPH, RESULTS, Folder, Record
from kaken2rdf.updating.identifiers import Shares
from kaken2rdf.updating.notes import OWNER_FILE, notes_on
from kaken2rdf.updating.settings import Options, Settings

if TYPE_CHECKING:
    from kaken2rdf.converting.report import ConversionReport
    from kaken2rdf.fetching.download import Download

_SITE_RENEWED = N_("The site is in {0}. Serve that folder at {1}")
_REBUILT = N_("The store was missing, damaged or changed, and was rebuilt from the graph.")
_REBUILT_ONCE = N_("The store was rebuilt once, so that damage can be noticed.")
_GRAPH_LOST = N_("The last graph is gone, so its redirects are lost and no changes are listed.")
_OTHER_GRAPH = N_(
    "The graph was not the last run's. Redirects and changes follow from it, and it is kept as {} "
    "among the results."
)
_FOUND_GRAPH = N_(
    "The folder already had a graph, as after restoring a backup. It was carried on, and is kept "
    "as {} among the results."
)


@dataclass(frozen=True)
class UpdateReport:
    """What `update` did.

    Attributes:
        is_changed: False if the last results and the store still stand.
        results: The folder with the workbook, the report and the list of changes.
        projects: How many projects the graph has.
        to_review: The possible duplicates and doubted identifiers that no decision has settled.
        lang: The folder's language.
        changes: As `diff` counts them. None if there was nothing to compare with.
        notes: What the user should look into.
        exit_code: 1 if `fetch` could not get everything.
        identifiers: The shares of articles with a DOI and of leaders with an ORCID iD, and the
            next step that would raise them, as sentences.
    """

    is_changed: bool
    results: Path
    projects: int
    to_review: int
    lang: str
    changes: dict[str, int] | None = None
    notes: list[str] = field(default_factory=list)
    exit_code: int = 0
    identifiers: list[str] = field(default_factory=list)


def _contents(paths: Iterable[StrPath], root: Path) -> list[tuple[str, str]]:
    """Return each file's name and digest. Its size and time would not show every change."""
    return [
        (os.fspath(path).removeprefix(os.fspath(root)), sha256_of(Path(path)))
        for path in paths
        if os.path.isfile(path)
    ]


def _digest(*things: object) -> str:
    return sha256(ascii(things).encode()).hexdigest()


class Renewal:
    def __init__(self, folder: Folder, options: Options, progress: Progress) -> None:
        self._folder, self._options, self._progress = folder, options, progress
        self._notes: list[Message] = []
        self._changes: dict[str, int] | None = None

    def run(self, settings: Settings, download: Download | None) -> UpdateReport:
        """Do the update. Without a `download`, nothing is fetched."""
        folder = self._folder
        problems: list[str] = []
        if is_changed := folder.pending is not None:
            folder.finish(self._progress)
            self._note(N_("An interrupted update was finished: {}"), self._results())
        stray = N_("{} is outside data, and is not read. Give a staff list with --staff.")
        self._notes += [Message(stray, name) for name in self._strays()]
        if not self._files():
            settings.save()
            raise UsageError(
                Message("Put your downloads from KAKEN into {}, and run again.", str(folder.data))
            )
        if download:
            from kaken2rdf.updating.gathering import fetch_missing

            folder.begin()
            problems, fetch_notes = fetch_missing(folder, self._options, download)
            self._notes += fetch_notes
            self._notes += [Message("Not fetched: {}", problem) for problem in problems]
        is_changed |= self._renew(settings)
        is_changed |= self._renew_site()
        last, language = folder.last, self._options.lang
        assert last is not None
        notes = [note.translated(language) for note in self._notes]
        shares = Shares.recorded(last.shares)
        lines = shares.lines(folder, self._options) if shares else []
        return UpdateReport(
            is_changed,
            Path(self._results()),
            last.projects,
            last.to_review,
            language,
            self._changes,
            notes,
            exit_code=int(bool(problems)),
            identifiers=[line.translated(language) for line in lines],
        )

    def _results(self) -> str:
        return str(self._folder.results / last.results) if (last := self._folder.last) else ""

    def _files(self) -> list[InputFile]:
        files = list_files([self._folder.data])
        return [file for file in files if not Path(file.path).name.startswith(OWNER_FILE)]

    def _strays(self) -> list[str]:
        files = (p for p in self._folder.path.iterdir() if p.suffix.lower() in (".xml", ".csv"))
        lists = (self._options.path_of("staff"), self._options.path_of("withhold"))
        return sorted(str(path) for path in files if path not in lists)

    def _renew_site(self) -> bool:
        if not self._options.site:
            if self._options.withhold:
                self._note(N_("--withhold applies only to the site. Give --site too."))
            return False
        from kaken2rdf.updating.publishing import SITE, renew_site

        if is_renewed := renew_site(self._folder, self._options, self._progress):
            self._note(_SITE_RENEWED, str(self._folder.path / SITE), self._options.base_iri)
        return is_renewed

    def _renew(self, settings: Settings) -> bool:
        """Make anew whatever is out of date, and return whether anything was."""
        folder = self._folder
        is_last_graph = folder.check_graph()
        is_changed = is_last_graph and self._mend_store()
        last, options = folder.last, self._digest_of_options()
        inputs = _digest(_contents((file.path for file in self._files()), folder.data))
        if not (is_last_graph and Path(self._results()).is_dir()):
            last = None
        self._note_open_workbooks(folder.data, Message("Changes that are not saved were not read."))
        if last and (last.inputs, last.options) == (inputs, options):
            settings.save()
        elif last and last.inputs == inputs and (report := self._conversion_that_stands(last)):
            folder.begin()
            self._report_again(settings, replace(last, options=options), report)
            is_changed = True
        else:
            folder.begin()
            reusable = last if last and last.options == options else None
            is_changed |= self._convert(settings, reusable, (inputs, options), is_last_graph)
        return is_changed

    def _digest_of_options(self) -> str:
        files = [staff] if (staff := self._options.path_of("staff")) else []
        if folder := self._options.path_of("questions"):
            files += sorted(folder.glob("*"))
        return _digest(VERSION, self._options, _contents(files, self._folder.path))

    def _digest_of_conversion(self) -> str:
        return _digest(VERSION, self._options.base_iri)

    def _conversion_that_stands(self, last: Record) -> ConversionReport | None:
        """Return the last conversion's report, if the same files would give the same graph."""
        from kaken2rdf.converting.report import saved_report

        is_same = last.conversion == self._digest_of_conversion()
        return saved_report(Path(self._results(), CONVERSION)) if is_same else None

    def _report_again(self, settings: Settings, record: Record, report: ConversionReport) -> None:
        """Write new results from the last graph, since only the report's options have changed."""
        from kaken2rdf.updating.results import Results

        folder = self._folder
        shutil.copyfile(Path(self._results(), CONVERSION), folder.staged / RESULTS / CONVERSION)
        self._notes += notes_on(report)
        self._note_on_new_results(report)
        opened = partial(folder.open_graph, folder.graph, record.graph)
        with opened() as old, opened() as graph:  # Comparing them closes the old one.
            results = Results(folder, self._options, old, self._progress)
            self._changes, doubts, shares = results.write_documents(graph)
        settings.save()
        record = replace(record, to_review=doubts, shares=asdict(shares))
        folder.commit(replace(record, results=folder.free_name()))
        folder.finish(self._progress)

    def _note_on_new_results(self, report: ConversionReport) -> None:
        if self._folder.last:
            self._note_open_workbooks(Path(self._results()), Message("It stays as it is."))
        kinds = report.warning_counts
        # These two follow from a removed file or a decision, and need no look.
        if count := kinds.total() - kinds["gone-thing"] - kinds["split-thing"]:
            self._note(N_("conversion.json lists {:,} warning(s)."), count)

    def _convert(
        self,
        settings: Settings,
        reusable: Record | None,
        digests: tuple[str, str],
        is_last_graph: bool,
    ) -> bool:
        """Return whether there are new results. `reusable` is the last record, if it may stay."""
        from kaken2rdf.updating.results import Results

        folder = self._folder
        with ExitStack() as stack:
            found = self._previous_graph(stack, is_last_graph)
            # Only a changed option can have changed the base.
            old = found if reusable or not found else self._at_present_base(stack, found)
            results = Results(folder, self._options, old, self._progress)
            report = results.convert()
            self._notes += notes_on(report)
            digest, new = sha256_of(folder.staged / GRAPH), None
            if reusable and reusable.graph == digest:
                (folder.staged / GRAPH).unlink()
                # The results keep the earlier conversion's report, which may now lack a warning.
                record = replace(reusable, inputs=digests[0], conversion="")
            else:
                self._note_on_new_results(report)
                new = stack.enter_context(folder.open_graph(folder.staged / GRAPH, digest))
                self._changes, doubts, shares = results.write(
                    new, with_patch=is_last_graph and old is found
                )
                projects = report.things["k:Project"]
                record = Record(*digests, digest, folder.free_name(), projects, doubts)
                conversion = self._digest_of_conversion()
                record = replace(record, shares=asdict(shares), conversion=conversion)
            settings.save()
            folder.commit(record)
            folder.finish(self._progress, new)
        return new is not None

    def _mend_store(self) -> bool:
        """Rebuild the store from the last dump unless it is as the last run left it."""
        folder, last = self._folder, self._folder.last
        if folder.is_store_unchanged or not last or folder.store.is_file():
            return False
        folder.rebuild_store(last, self._progress)
        self._note(_REBUILT if last.store else _REBUILT_ONCE)
        return True

    def _previous_graph(self, stack: ExitStack, is_last_graph: bool) -> OpenedGraph | None:
        """Open the graph whose redirects are carried on, and with which the new one is compared."""
        from kaken2rdf.updating.store import export_store

        folder, path = self._folder, self._folder.graph
        if is_last_graph and folder.last:
            return stack.enter_context(folder.open_graph(path, folder.last.graph))
        if path.exists() and not folder.last and folder.was_updated:
            self._note(N_("The last run's record was lost. Its graph was carried on."))
        elif path.exists():
            shutil.copyfile(path, folder.staged / RESULTS / f"replaced-{GRAPH}")
            self._note(_OTHER_GRAPH if folder.last else _FOUND_GRAPH, f"replaced-{GRAPH}")
        elif folder.is_store_unchanged:
            path = stack.enter_context(scratch_folder()) / "old.nt"
            export_store(folder.store, path)
            self._note(N_("The last graph was gone, and was recovered from the store."))
        else:
            if folder.was_updated:
                self._note(_GRAPH_LOST)
            return None
        return stack.enter_context(OpenedGraph(path))

    def _at_present_base(self, stack: ExitStack, graph: OpenedGraph) -> OpenedGraph:
        """Return the graph, moved if the base has changed, so that a new base changes no more."""
        from kaken2rdf.updating.publishing import base_of_dump, move_to_base

        if base_of_dump(graph) in (None, self._options.base_iri):
            return graph
        path = stack.enter_context(scratch_folder()) / "moved.nt"
        move_to_base(graph, self._options.base_iri, path, self._progress)
        self._note(N_("The graph's own IRIs now start with {}"), self._options.base_iri)
        return stack.enter_context(OpenedGraph(path))

    def _note_open_workbooks(self, folder: Path, consequence: Message) -> None:
        for owner in sorted(folder.rglob(f"{OWNER_FILE}*")):
            name = str(owner.with_name(owner.name.removeprefix(OWNER_FILE)))
            self._note(N_("{0} is open in Excel. {1}"), name, consequence)

    def _note(self, english: str, *values: object) -> None:
        self._notes.append(Message(english, *values))
