"""The pages of `serve` for an office's folder. They follow its store from update to update."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

from kaken2rdf.application.files import stamp_of
from kaken2rdf.application.guard import HOME, HOSTS
from kaken2rdf.application.inspection import Contents
from kaken2rdf.core.errors import InputError, machine_faults_explained
from kaken2rdf.core.translation import Message
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.office.conditions import NARROWING, Conditions, find_institution
from kaken2rdf.office.staff_list import read_staff
from kaken2rdf.pages.paging import address
from kaken2rdf.querying.engines import Engines
from kaken2rdf.querying.loaded import first_names, partly_loaded_hosts
from kaken2rdf.serving.answers import Answers
from kaken2rdf.serving.app import open_app
from kaken2rdf.serving.dashboard import TICK
from kaken2rdf.serving.selection import Selection
from kaken2rdf.updating.folder import Folder
from kaken2rdf.updating.settings import Options, institution_params

_QUERY_SECONDS = 30


class Pages:
    """The pages of one version of the store."""

    def __init__(self, folder: Folder, options: Options) -> None:
        people = []
        if staff := options.path_of("staff"):
            with suppress(InputError):  # The list of files says what is wrong with it.
                people = read_staff(staff)
        with machine_faults_explained(), ExitStack() as stack:
            graph = stack.enter_context(closing(OpenedGraph(folder.store, on_disk=True)))
            self._engines = Engines(graph, options.path_of("questions"))
            pages = open_app(self._engines, HOSTS, people, _QUERY_SECONDS, folder_page=HOME)
            self.app = stack.enter_context(pages)
            self.close = stack.pop_all().close
        self.readers = 0

    def contents(self) -> Contents:
        """Return the graph's hosts, categories and years, which include those of fetched files."""
        adoptions, contents = Answers(self._engines, "ja").adoptions(Selection({})), Contents()
        contents.years.update(row["key"] for row in adoptions.by_year if row["key"])
        for counts, rows in (
            (contents.hosts, adoptions.by_institution()),
            (contents.categories, adoptions.by_category),
        ):
            counts.update({row["name"]: row["projects"] for row in rows if row["name"]})
        return contents

    def warnings(self, options: Options, language: str) -> list[str]:
        """Return what the report lacks under these options, and what to download for it."""
        params = options.parameters | institution_params(options.institution)
        conditions = Conditions(self._engines, params, language)
        if conditions.mistakes():
            return []
        return conditions.warnings(TICK) + conditions.advice() + _uneven_rivals(conditions)

    def own_iris(self, options: Options) -> tuple[str, ...]:
        names = options.institution[:1]
        found = (find_institution(self._engines.tables, name, options.lang) for name in names)
        return next((institution.iris for institution in found if institution), ())


def _uneven_rivals(conditions: Conditions) -> list[str]:
    """Name the institutions that the report ranks although they lack some of its years."""
    first, last = conditions.counted_ends()
    if not (names := partly_loaded_hosts(conditions.engine, first, last, conditions.language)):
        return []
    warning = Message(
        "The report counts the projects that began in FY{0}, but the data has fewer years for: "
        "{1}. Ranks are among all institutions in your files, chosen or not. To make them fair, "
        "download the same years for these.",
        conditions.span,
        first_names(names),
    )
    return [warning.translated(conditions.language)]


def dashboard_address(iri: str, options: Options) -> str:
    """Return the address of an institution's dashboard with the remembered options.

    `chosen` stays in the address, so that taking the last option off does not bring them all back.
    """
    given = options.parameters
    conditions = {name: given[name] for name in (*NARROWING, "ends") if name in given}
    year, peers = given.get("year", [])[:1], options.institution[1:]
    return address("/thing", {"iri": iri, **conditions}, year=year, peer=peers, chosen="yes")


class CurrentPages:
    """Opens the pages anew after an update, and closes the old ones after their last reader."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._pages: Pages | None = None
        self._version: object = None

    @contextmanager
    def reading(self, options: Options, *, is_updating: bool) -> Iterator[Pages | None]:
        """Yield the pages, or None before the first update."""
        with self._lock:
            last, staff = self._folder.last, options.path_of("staff")
            version = last and (
                last.graph,
                last.store,
                staff and stamp_of(staff),
                options.questions,
            )
            if version != self._version and not (is_updating and self._pages):
                self._replace(Pages(self._folder, options) if last else None)
                self._version = version
            if pages := self._pages:
                pages.readers += 1
        try:
            yield pages
        finally:
            with self._lock:
                if pages:
                    pages.readers -= 1
                    self._close_if_unused(pages)

    def _replace(self, new: Pages | None) -> None:
        old, self._pages = self._pages, new
        if old:
            self._close_if_unused(old)

    def _close_if_unused(self, pages: Pages) -> None:
        if pages is not self._pages and not pages.readers:
            pages.close()

    def close(self) -> None:
        with self._lock:
            self._replace(None)
