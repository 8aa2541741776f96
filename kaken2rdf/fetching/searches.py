"""Pages through a KAKEN search, and makes sure that all of it arrived."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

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
    """Pages lie in their own folder. A refresh fills a hidden twin, and swaps when complete."""

    def __init__(self, session: Session, api: Api, params: Params, key: str) -> None:
        self._session, self._api, self._params, self._key = session, api, params, key
        name = f"search-{digest(json.dumps(params, sort_keys=True))}"
        self._final = session.folder / api.kind / name
        self._twin = self._final.with_name(f".{name}")
        self._folder = self._twin if session.refresh else self._final
        self._ids: set[str] = set()
        self._total = 0

    def run(self) -> None:
        """Two runs of one search would take each other's pages away."""
        lock = self._twin.with_suffix(BUSY_ENDING)
        created = [folder for folder in lock.parents if not folder.exists()]
        lock.parent.mkdir(parents=True, exist_ok=True)
        if (claimed := claims.claim(lock)) is None:
            raise Kaken2RdfError(
                f"{self._session.folder}: another fetch is running this search. Wait for it to end."
            )
        try:
            if (self._twin / COMPLETE_MARK).exists():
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
                    f"{len(self._ids):,} distinct records arrived, "
                    f"but KAKEN counts {self._total:,}. "
                    "It may have changed meanwhile: fetch again with --refresh."
                )
                if self._session.refresh:
                    remove_pages(self._folder, _PAGE_NAME)
                return
            self._finish()
        if not self._total:
            terms = ", ".join(
                value if isinstance(value, str) else ", ".join(value)
                for value in self._params.values()
            )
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
        """File by file, since the user may keep files among the pages. A later run finishes it."""
        (self._final / COMPLETE_MARK).unlink(missing_ok=True)
        remove_pages(self._final, _PAGE_NAME)
        for page in sorted(self._twin.glob(f"*.{self._api.format}")):
            write(self._final / page.name, page.read_bytes())
        (self._twin / COMPLETE_MARK).replace(self._final / COMPLETE_MARK)
        remove_pages(self._twin, _PAGE_NAME)

    def _harvest(self) -> None:
        first = self._first_page({}, "all")
        self._total = first.total or len(first.ids)
        if self._total <= self._api.cap:
            self._pages({}, "all", first)
        elif self._api is not GRANTS or self._params.get("o1", ["1"])[0] != "1":
            raise self._too_many("Narrow it, or fetch researchers by number or with --from GRAPH.")
        else:
            low = int(self._params.get("s1", [str(FIRST_YEAR)])[0])
            high = int(self._params.get("s2", [str(date.today().year + 2)])[0])
            for year in range(low, high + 1):
                span = {"s1": str(year), "s2": str(year), "o1": "1"}
                page = self._first_page(span, str(year))
                if (page.total or 0) > self._api.cap:
                    raise self._too_many(f"So does FY{year} alone: split it with --category.")
                self._pages(span, str(year), page)

    def _too_many(self, remedy: str) -> ServiceError:
        return ServiceError(
            f"The search finds {self._total:,} {self._api.kind}, more than the {self._api.cap:,} "
            f"that KAKEN hands out. {remedy}"
        )

    def _first_page(self, span: Params, label: str) -> Page:
        page = self._page(span, label, 1, expected=False)
        return (
            page if page.ids else self._page(span, label, 1, expected=False)
        )  # Throttling looks like zero.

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
        path: Path = self._folder / f"{label}-{start:06}.{api.format}"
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

        paging = {
            "format": api.format,
            "rw": str(api.page_size),
            "st": str(start),
            "appid": self._key,
        }
        page = session.get(
            api.service, "/opensearch/", read, {"od": api.order, **self._params, **span, **paging}
        )
        assert page is not None
        if page.ids and (page.total or 0) <= api.cap:
            session.save(path, page.content)
        return page
