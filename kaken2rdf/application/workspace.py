"""An office's folder as the app holds it: its files, its running update and its pages."""

from __future__ import annotations

import shutil
import threading
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import asdict, replace
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

from kaken2rdf.application.decisions import Decisions
from kaken2rdf.application.files import Entry, Files
from kaken2rdf.application.job import Ending, Job
from kaken2rdf.application.pages import CurrentPages, Pages
from kaken2rdf.application.results import Summary, summary_of_last_results
from kaken2rdf.core.errors import Kaken2RdfError, UsageError, machine_faults_explained
from kaken2rdf.core.resources import resource
from kaken2rdf.core.translation import Message
from kaken2rdf.mapping import decisions
from kaken2rdf.updating.folder import Folder
from kaken2rdf.updating.settings import Options, Settings

EXAMPLE_INSTITUTION = "例示大学"
_NOT_ALL_FETCHED = Message(
    "Not everything could be fetched, so the results were made without it. Check the connection "
    "to the internet, and press “Fetch and update” again: it goes on where it stopped."
)


class Workspace:
    """`fetch_options` are further arguments for an `update` that fetches."""

    def __init__(self, path: Path, fetch_options: Mapping[str, Any]) -> None:
        self.folder, self._fetch_options = Folder(path), fetch_options
        self.files, self._pages = Files(self.folder), CurrentPages(self.folder)
        self.job: Job | None = None
        self.ending: Ending | None = None
        """How the last update ended, until the user changes something."""
        self.refused: dict[str, Message] = {}
        """The uploads that were not added, and why."""
        self._lock = threading.RLock()

    @property
    def is_updating(self) -> bool:
        return self.job is not None and self.job.is_running

    @property
    def options(self) -> Options:
        return Settings(self.folder.path).options

    def entries(self) -> list[Entry]:
        return self.files.entries(self.options.path_of("staff"))

    def pages(self) -> AbstractContextManager[Pages | None]:
        return self._pages.reading(self.options, is_updating=self.is_updating)

    @contextmanager
    def changing(self) -> Iterator[Settings]:
        """Keep every update out while the files or the options change. Then save the options."""
        with self._lock, machine_faults_explained():
            if self.is_updating:
                raise UsageError(Message("An update is running. Wait for it, or cancel it."))
            with self.folder.locked():
                settings = Settings(self.folder.path)
                yield settings
                settings.save()
            self.ending = None

    @contextmanager
    def decisions(self) -> Iterator[Decisions]:
        """Yield the decisions. They may change during an update, and count in the next one."""
        others = [
            entry.path
            for entry in self.entries()
            if entry.path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx")
            and decisions.FORMAT.label in self.files.inspection_of(entry).result().records
        ]
        with self._lock, machine_faults_explained():
            yield Decisions(self.folder.data, others)

    def inputs_digest(self) -> str:
        """Return a digest that changes with the files and the options, and reads no file."""
        stamps = [(entry.name, *entry.stamp[1:]) for entry in self.entries()]
        options = asdict(self.options) | {"folder": None}
        return sha256(ascii((stamps, options)).encode()).hexdigest()

    def start_update(self, *, fetch: bool) -> None:
        with self._lock:
            if not self.is_updating:
                options = {"fetch": True, **self._fetch_options} if fetch else {}
                self.ending, self.refused = None, {}
                self.job = Job(self.folder.path, options, partial(self._end, self.inputs_digest()))

    def _end(self, inputs: str, ending: Ending) -> None:
        self.ending = ending
        if not (report := ending.report):
            with suppress(Kaken2RdfError):
                ending.problem = self._missing_institutions(str(ending.problem)) or ending.problem
            return
        if report.exit_code:
            ending.problem = _NOT_ALL_FETCHED
        notes = [*(warning.translated(report.lang) for warning in ending.warnings), *report.notes]
        summary = Summary(report.results.name, inputs, report.changes, notes)
        if not report.is_changed and (earlier := summary_of_last_results(self.folder)):
            # The files were not read again, so the earlier notes on them still apply.
            summary = replace(summary, changes=earlier.changes, notes=notes or earlier.notes)
        with suppress(Kaken2RdfError):
            summary.save(self.folder)

    def _missing_institutions(self, problem: str) -> Message | None:
        """Say in the page's terms that an update failed for chosen institutions without files."""
        inspections = map(self.files.inspection_of, self.entries())
        hosts = {name for one in inspections if one.done() for name in one.result().hosts}
        chosen = self.options.institution
        if not (names := [name for name in chosen if name in problem and name not in hosts]):
            return None
        return Message(
            "The update stopped, since your files have no project of: {}. Add their files again, "
            "or choose without them under “Choose what to report”. Then update again.",
            ", ".join(names),
        )

    def close(self) -> None:
        if self.job:
            self.job.cancel()
        self._pages.close()


class Workspaces:
    """The office's own folder, and a hidden one for the examples, so that the two never mix."""

    def __init__(self, path: Path, fetch_options: Mapping[str, Any]) -> None:
        self.own = self.shown = Workspace(path, fetch_options)
        self._examples = Workspace(self.own.folder.hidden / "examples", fetch_options)

    @property
    def shows_examples(self) -> bool:
        return self.shown is self._examples

    def show_examples(self, language: str) -> None:
        examples = self._examples
        if not examples.is_updating:
            with examples.changing() as settings:
                # Only the contents: the installed files may be read-only.
                for file in resource("examples").iterdir():
                    if file.suffix != ".md" and not (examples.folder.data / file.name).exists():
                        shutil.copyfile(file, examples.folder.data / file.name)
                if not settings.has("institution"):
                    settings.change("institution", [EXAMPLE_INSTITUTION])
                settings.change("lang", language)
            examples.start_update(fetch=False)
        self.shown = examples

    def close(self) -> None:
        self.own.close()
        self._examples.close()
