"""One run of `fetch`: where the services are, the folder, and the tally."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import httpx

from kaken2rdf.core.errors import ServiceError
from kaken2rdf.core.progress import Progress
from kaken2rdf.fetching.replies import Page
from kaken2rdf.network.http import Http, ThrottledError, TryAgainError, excerpt, without_secrets
from kaken2rdf.rdf.iris import digest
from kaken2rdf.system.files import atomic_file

SERVICES = {
    "kaken": "https://kaken.nii.ac.jp",
    "nrid": "https://nrid.nii.ac.jp",
    "jalc": "https://api.japanlinkcenter.org",
    "crossref": "https://api.crossref.org",
}
KEY_HELP = (
    "Searching KAKEN needs a free application id: register as a developer at "
    "https://support.nii.ac.jp/en/cinii/api/developer and set KAKEN_APP_ID. The XML and JSON "
    "export on the KAKEN web site needs none, and neither does fetching by id."
)
_TOO_FAST = re.compile(r"\brate\b|too many", re.IGNORECASE)
Params = Mapping[str, str | list[str]]


@dataclass
class FetchReport:
    records: int = 0
    """Records that the folder now has for this request."""
    saved: int = 0
    reused: int = 0
    """Files that an earlier run had fetched."""
    not_found: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """Why the result is incomplete. Empty if it is complete."""


def safe_name(identifier: str) -> str:
    """A name that is valid on Windows, and distinct even where case is ignored."""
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

    def get(
        self, service: str, path: str, read: Callable[[bytes], Page], params: Params | None = None
    ) -> Page | None:
        """None means "not found": a 404, or the empty 200 by which KAKEN says so."""

        def accept(reply: httpx.Response) -> Page | None:
            place = reply.url.copy_with(query=None)
            is_search = params is not None and ("appid" in params or "cursor" in params)
            said = "" if reply.is_success else excerpt(reply.content, self.http.secrets)
            has_key = is_search and service != "crossref"
            # KAKEN answers 403 both to a wrong key and to too many requests.
            if reply.status_code == 403 and (
                _TOO_FAST.search(said) or (has_key and self.key_works)
            ):
                raise ThrottledError(f"HTTP 403 {said}; the service limits the rate of requests")
            if reply.status_code in (401, 403) and has_key:
                raise ServiceError(
                    f"{place} refused the key (HTTP {reply.status_code} {said}). {KEY_HELP}"
                )
            self.key_works |= has_key and reply.is_success
            if reply.status_code in (404, 410) and not is_search:
                return None
            if not reply.is_success:
                raise ServiceError(f"{place} answered HTTP {reply.status_code}: {said}")
            if reply.content.strip():
                return read(reply.content)
            if is_search:
                raise TryAgainError("the reply is empty")
            return None

        url = (self.api_url or SERVICES[service]).rstrip("/") + path
        return self.http.ask("GET", url, accept, params=params)

    def save(self, path: Path, content: bytes) -> None:
        """A reply is kept as it came, unless it echoes the key."""
        write(path, without_secrets(content.decode("latin-1"), self.http.secrets).encode("latin-1"))
        self.report.saved += 1

    def fetch_one(
        self, kind: str, identifier: str, ending: str, ask: Callable[[], Page | None]
    ) -> Path | None:
        """Returns the file. A hidden marker remembers "not found", so nothing is asked twice."""
        path = self.folder / kind / (safe_name(identifier) + ending)
        marker = self.folder / ".not-found" / path.name
        if path.exists() and not self.refresh:
            self.report.reused += 1
        elif (self.refresh or not marker.exists()) and (page := ask()) and page.ids:
            self.save(path, page.content)
            marker.unlink(missing_ok=True)
        else:
            write(marker, b"")
            self.report.not_found.append(identifier)
            return None
        self.report.records += 1
        return path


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
