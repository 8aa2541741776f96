"""Pages through a KAKEN search, and makes sure that all of it arrived."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from kaken2rdf.core.errors import Kaken2RdfError, ServiceError
from kaken2rdf.fetching.replies import Page, grant_page, researcher_page
from kaken2rdf.fetching.session import Params, Session, remove_pages, write
from kaken2rdf.network.http import ThrottledError
from kaken2rdf.rdf.iris import digest
from kaken2rdf.reading.inputs import BUSY_ENDING, COMPLETE_MARK
from kaken2rdf.system import claims

FIRST_YEAR = 1960
_PAGE_NAME = r"(?:all|\d{4})-\d{6}\.(?:xml|json)"


@dataclass(frozen=True)
class Api:
    kind: str
    service: str
    format: str
    page_size: int
    cap: int
    """The service refuses a start index above this."""
    order: str
    """An order in which new records disturb the paging least."""
    read: Callable[[bytes], Page]


GRANTS = Api("grants", "kaken", "xml", 500, 200_000, "3", grant_page)
RESEARCHERS = Api("researchers", "nrid", "json", 100, 1000, "2", researcher_page)


class Search:
    """Saves one search's pages in a folder. A refresh fills a hidden one, and then swaps."""

    def __init__(self, session: Session, api: Api, params: Params, key: str) -> None:
        self._session, self._api, self._params, self._key = session, api, params, key
        name = f"search-{digest(json.dumps(params, sort_keys=True))}"
        self._final = session.folder / api.kind / name
        self._staging = self._final.with_name(f".{name}")
        self._folder = self._staging if session.refresh else self._final
        self._ids: set[str] = set()
        self._total = 0

    def run(self) -> None:
        """Search under a lock, since two runs of one search would take each other's pages away."""
        lock = self._staging.with_suffix(BUSY_ENDING)
        created = [folder for folder in lock.parents if not folder.exists()]
        lock.parent.mkdir(parents=True, exist_ok=True)
        if (claimed := claims.claim(lock)) is None:
            problem = f"{self._session.folder}: another fetch is running this search"
            raise Kaken2RdfError(f"{problem}. Wait for it to end.")
        try:
            if (self._staging / COMPLETE_MARK).exists():
                self._swap()
            self._run()
        finally:
            claims.release(lock, claimed)
            with suppress(OSError):
                for folder in created:
                    folder.rmdir()

    def _run(self) -> None:
        report, done = self._session.report, self._final / COMPLETE_MARK
        if done.exists() and not self._session.refresh:
            self._total = json.loads(done.read_bytes())["records"]
            report.reused += len(list(self._final.glob(f"*.{self._api.format}")))
            report.records += self._total
        else:
            self._harvest()
            report.records += len(self._ids)
            if len(self._ids) < self._total:
                report.problems.append(
                    f"{len(self._ids):,} distinct records arrived, but KAKEN counts "
                    f"{self._total:,}. It may have changed meanwhile: fetch again with --refresh."
                )
                if self._session.refresh:
                    remove_pages(self._folder, _PAGE_NAME)
                return
            self._finish()
        if not self._total:
            values = self._params.values()
            terms = ", ".join(v if isinstance(v, str) else ", ".join(v) for v in values)
            report.not_found.append(f"any {self._api.kind} for {terms}")
            logging.getLogger(__name__).warning(
                "KAKEN gave zero results for %s. That may be throttling, which looks the same: "
                "if you expect records, run the command again in a few minutes.",
                terms,
            )

    def _finish(self) -> None:
        if not self._total:
            return  # A throttled service says zero too, so zero settles nothing.
        state = {"search": self._params, "records": len(self._ids)}
        write(self._folder / COMPLETE_MARK, json.dumps(state, ensure_ascii=False).encode())
        if self._folder != self._final:
            self._swap()

    def _swap(self) -> None:
        """Move a refresh in file by file, to spare the user's files. A later run can finish it."""
        (self._final / COMPLETE_MARK).unlink(missing_ok=True)
        remove_pages(self._final, _PAGE_NAME)
        for page in sorted(self._staging.glob(f"*.{self._api.format}")):
            write(self._final / page.name, page.read_bytes())
        (self._staging / COMPLETE_MARK).replace(self._final / COMPLETE_MARK)
        remove_pages(self._staging, _PAGE_NAME)

    def _harvest(self) -> None:
        first = self._first_page({}, "all")
        self._total = first.total or len(first.ids)
        if self._total <= self._api.cap:
            self._pages({}, "all", first)
        elif self._api is not GRANTS or self._params.get("o1", ["1"])[0] != "1":
            remedy = "Narrow it, or fetch researchers by number or with --from GRAPH."
            raise self._too_many_error(remedy)
        else:
            low = int(self._params.get("s1", [str(FIRST_YEAR)])[0])
            high = int(self._params.get("s2", [str(date.today().year + 2)])[0])
            for year in range(low, high + 1):
                span = {"s1": str(year), "s2": str(year), "o1": "1"}
                page = self._first_page(span, str(year))
                if (page.total or 0) > self._api.cap:
                    raise self._too_many_error(f"So does FY{year} alone: split it with --category.")
                self._pages(span, str(year), page)

    def _too_many_error(self, remedy: str) -> ServiceError:
        return ServiceError(
            f"The search finds {self._total:,} {self._api.kind}, more than the {self._api.cap:,} "
            f"that KAKEN hands out. {remedy}"
        )

    def _first_page(self, span: Params, label: str) -> Page:
        page = self._page(span, label, 1, expected=False)
        # Throttling looks like zero results, so ask once more.
        return page if page.ids else self._page(span, label, 1, expected=False)

    def _pages(self, span: Params, label: str, page: Page) -> None:
        start, total = 1, page.total or 0
        while page.ids:
            self._ids.update(page.ids)
            self._session.progress("Fetching", len(self._ids), self._total)
            start += len(page.ids)
            if start > min(total, self._api.cap):
                return
            page = self._page(span, label, start, expected=True)

    def _page(self, span: Params, label: str, start: int, *, expected: bool) -> Page:
        api, session = self._api, self._session
        path = self._folder / f"{label}-{start:06}.{api.format}"
        if path.exists():
            session.report.reused += 1
            return api.read(path.read_bytes())

        def read(content: bytes) -> Page:
            page = api.read(content)
            if not page.ids and (expected or page.total):
                raise ThrottledError(
                    f"zero records at {start:,} in the middle of a harvest, which may be throttling"
                )
            return page

        paging = {"format": api.format, "rw": str(api.page_size), "st": str(start)}
        params = {"od": api.order, **self._params, **span, **paging, "appid": self._key}
        page = session.get(api.service, "/opensearch/", read, params)
        assert page is not None
        if page.ids and (page.total or 0) <= api.cap:
            session.save(path, page.content)
        return page
