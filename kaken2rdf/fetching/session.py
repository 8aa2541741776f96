"""One run of `fetch`: where the services are, the folder, and the tally."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import httpx

from kaken2rdf.core.errors import ServiceError
from kaken2rdf.core.progress import Progress
from kaken2rdf.fetching.replies import Page
from kaken2rdf.network.http import (
    Http,
    RateLimitError,
    ThrottledError,
    TryAgainError,
    excerpt,
    without_secrets,
)
from kaken2rdf.network.routes import RouteError
from kaken2rdf.rdf.iris import digest
from kaken2rdf.reading.inputs import SEARCHED
from kaken2rdf.system.files import atomic_file

SERVICES = {
    "kaken": "https://kaken.nii.ac.jp",
    "nrid": "https://nrid.nii.ac.jp",
    "jalc": "https://api.japanlinkcenter.org",
    "crossref": "https://api.crossref.org",
    "researchmap": "https://api.researchmap.jp",
    "openalex": "https://api.openalex.org",
    "cinii": "https://cir.nii.ac.jp",
    "orcid": "https://pub.orcid.org",
    "masters": "https://bitbucket.org",
    "zenodo": "https://zenodo.org",
}
KEY_HELP = (
    "Searching KAKEN needs a free application id: register as a developer at "
    "https://support.nii.ac.jp/en/cinii/api/developer and set KAKEN_APP_ID. The XML and JSON "
    "export on the KAKEN web site needs none, and neither does fetching by id."
)
OPENALEX_KEY_HELP = (
    "OpenAlex needs a free key for all but a few requests: get one at "
    "https://openalex.org/settings/api and set OPENALEX_API_KEY."
)
NOT_FOUND = ".not-found"
_TOO_FAST = re.compile(r"\brate\b|too many", re.IGNORECASE)
_MOST_CLOSED_IN_A_ROW = 20
_GIVE_UP_AFTER = 3
_SEARCH_LASTS = 90 * 24 * 3600
_HEADERS = {"orcid": {"Accept": "application/json"}}
T = TypeVar("T")
Params = Mapping[str, str | list[str]]
ReadPage = Callable[[bytes], Page]


class RefusedError(ServiceError):
    """No further request can succeed."""


@dataclass
class FetchReport:
    """What `fetch` did.

    Attributes:
        records: The records that the folder now has for this request.
        saved: The files that this run wrote.
        reused: The files that an earlier run had fetched.
        not_found: The identifiers that the service does not know.
        problems: Why the result is incomplete. It is empty if the result is complete.
        removed: The researchmap and ORCID profiles of an earlier run that are no longer public.
    """

    records: int = 0
    saved: int = 0
    reused: int = 0
    not_found: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)


def safe_name(identifier: str) -> str:
    """Return a file name that is valid on Windows, and distinct even where case is ignored."""
    return f"{re.sub('[^A-Za-z0-9.-]+', '_', identifier)[:60].strip('.')}-{digest(identifier)[:10]}"


@dataclass
class Session:
    http: Http
    folder: Path
    api_url: str | None
    refresh: bool
    progress: Progress
    report: FetchReport = field(default_factory=FetchReport)
    key_works: bool = False
    closed_in_a_row: int = 0

    def get(
        self, service: str, path: str, read: ReadPage, params: Params | None = None
    ) -> Page | None:
        """Return the page, or None for a 404, KAKEN's empty 200 or researchmap's 403 ("closed")."""

        def accept(reply: httpx.Response) -> Page | None:
            place, status = reply.url.copy_with(query=None), reply.status_code
            has_key = params is not None and "appid" in params
            is_search = has_key or (params is not None and "cursor" in params)
            body = "" if reply.is_success else excerpt(reply.content, self.http.secrets)
            # KAKEN answers 403 both to a wrong key and to too many requests.
            if status == 403 and (_TOO_FAST.search(body) or (has_key and self.key_works)):
                raise ThrottledError(f"HTTP 403 {body}; the service limits the rate of requests")
            if status in (401, 403) and service == "openalex":
                raise RefusedError(f"{place} answered HTTP {status} {body}. {OPENALEX_KEY_HELP}")
            if status in (401, 403) and has_key:
                raise ServiceError(f"{place} refused the key (HTTP {status} {body}). {KEY_HELP}")
            self.closed_in_a_row = self.closed_in_a_row + 1 if status == 403 else 0
            if status == 403 and service == "researchmap":
                if self.closed_in_a_row > _MOST_CLOSED_IN_A_ROW:
                    raise RefusedError(
                        f"researchmap answers HTTP 403 {body} to every request, so it may be "
                        "refusing this machine. Once it is not, run again with --refresh."
                    )
                return None
            if has_key and reply.is_success:
                self.key_works = True
            if status in (404, 410) and not is_search:
                return None
            if status == 409 and service == "orcid":  # The record is locked or deactivated.
                return None
            if not reply.is_success:
                raise ServiceError(f"{place} answered HTTP {status}: {body}")
            if reply.content.strip():
                return read(reply.content)
            if is_search:
                raise TryAgainError("the reply is empty")
            return None

        url = (self.api_url or SERVICES[service]).rstrip("/") + path
        try:
            return self.http.ask("GET", url, accept, params=params, headers=_HEADERS.get(service))
        except RateLimitError as error:
            if service != "openalex":
                raise
            raise RefusedError(
                f"{error} OpenAlex's allowance for today is used up. What was fetched is kept, and "
                f"the same command resumes tomorrow. {OPENALEX_KEY_HELP}"
            ) from None

    def save(self, path: Path, content: bytes) -> None:
        """Save a reply as it came, except that an echo of the key is masked."""
        write(path, without_secrets(content.decode("latin-1"), self.http.secrets).encode("latin-1"))
        self.report.saved += 1

    def file_of(self, kind: str, identifier: str, ending: str = "") -> Path:
        return self.folder / kind / (safe_name(identifier) + ending)

    def has_list(self, name: str, mark: str) -> bool:
        return self.file_of(mark, name).exists() and not self.refresh

    def was_searched(self, query: str, *, may_change: bool) -> bool:
        """Whether an earlier run made this search. An answer that `may_change` lasts 90 days."""
        marker = self.file_of(SEARCHED, query)
        if self.refresh or not marker.exists():
            return False
        return not may_change or time.time() - marker.stat().st_mtime < _SEARCH_LASTS

    def mark_searched(self, query: str) -> None:
        write(self.file_of(SEARCHED, query), b"")

    def each(self, stage: str, items: Sequence[T], fetch: Callable[[T], None]) -> None:
        """Fetch each item. One that fails blocks no other, but a service that is down ends all."""
        failures_in_a_row = 0
        for done, item in enumerate(items):
            self.progress(stage, done, len(items))
            try:
                fetch(item)
                failures_in_a_row = 0
            except (RouteError, RefusedError):
                raise
            except ServiceError as error:
                failures_in_a_row += 1
                if failures_in_a_row >= min(_GIVE_UP_AFTER, len(items)):
                    message = f"{error} What was fetched is kept; the same command resumes."
                    raise ServiceError(message) from None
                self.report.problems.append(f"{item}: {error}")

    def lacks(self, kind: str, identifier: str) -> bool:
        """Whether `fetch_one` would ask for this JSON record."""
        path = self.file_of(kind, identifier, ".json")
        return self.refresh or not (path.exists() or (self.folder / NOT_FOUND / path.name).exists())

    def remove_list(self, kind: str, name: str, mark: str) -> None:
        self.file_of(mark, name).unlink(missing_ok=True)
        remove_pages(self.file_of(kind, name), r"\d{4}\.json")

    def fetch_one(
        self,
        kind: str,
        identifier: str,
        ending: str,
        ask: Callable[[], Page | None],
        mark: str = NOT_FOUND,
        *,
        should_exist: bool = False,
    ) -> Path | None:
        """Fetch a record and return its file. A hidden marker saves asking twice for "not found".

        What `should_exist` is asked for again, and its absence makes the run incomplete.
        """
        path = self.file_of(kind, identifier, ending)
        marker = self.folder / mark / path.name
        if path.exists() and not self.refresh:
            self.report.reused += 1
        elif (self.refresh or should_exist or not marker.exists()) and (page := ask()) and page.ids:
            self.save(path, page.content)
            marker.unlink(missing_ok=True)
        else:
            if should_exist:
                problem = f"{identifier} is not at its address; it may have moved."
                self.report.problems.append(problem)
            else:
                write(marker, b"")
            self.report.not_found.append(identifier)
            return None
        self.report.records += 1
        return path

    def fetch_list(self, kind: str, name: str, ask: Callable[[], list[Page]], mark: str) -> None:
        """Fetch a list whole and only then save it, since a cursor expires within minutes.

        A file in the hidden folder `mark` says that it is complete.
        """
        folder, marker = self.file_of(kind, name), self.file_of(mark, name)
        if self.has_list(name, mark):
            self.report.reused += len(list(folder.glob("*.json")))
            self.report.records += int(marker.read_bytes())
            return
        pages = ask()
        ids = {identifier for page in pages for identifier in page.ids}
        total = (pages[0].total or 0) if pages else 0
        self.remove_list(kind, name, mark)
        for number, page in enumerate(pages, 1):
            if page.ids:
                self.save(folder / f"{number:04}.json", page.content)
        self.report.records += len(ids)
        if len(ids) < total:
            problem = f"The service counts {total:,} records for {name}, but sent {len(ids):,}."
            self.report.problems.append(problem)
        else:
            write(marker, b"%d" % len(ids))

    def follow_cursor(self, service: str, path: str, read: ReadPage, params: Params) -> list[Page]:
        pages: list[Page] = []
        cursor: str | None = "*"
        while cursor:
            page = self.get(service, path, read, {**params, "cursor": cursor})
            assert page is not None
            pages.append(page)
            # Crossref hands out a cursor after the last page too.
            more = page.ids and sum(len(p.ids) for p in pages) < (page.total or 0)
            cursor = page.cursor if more else None
        return pages


def write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(path, clear_leftovers=False) as stream:
        stream.write(content)


def remove_pages(folder: Path, pattern: str) -> None:
    """Remove the files that `fetch` named, and the folder too unless the user has files in it."""
    for path in sorted(folder.glob("*")):
        if re.fullmatch(pattern, path.name):
            path.unlink()
    with suppress(OSError):
        folder.rmdir()
