"""Fetches DOI metadata from whichever registry has it, and the works that cite an award."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from urllib.parse import quote

from kaken2rdf.core.errors import ServiceError
from kaken2rdf.fetching.replies import Page, as_json, crossref_page, jalc_page
from kaken2rdf.fetching.session import RefusedError, Session, write
from kaken2rdf.mapping.doi.aliases import ALIAS, PRIME
from kaken2rdf.mapping.doi.candidates import LIST_KEYS
from kaken2rdf.mapping.json_values import Json, first, objects
from kaken2rdf.network.http import TryAgainError
from kaken2rdf.network.routes import RouteError
from kaken2rdf.values import identifiers
from kaken2rdf.values.identifiers import without_dot_segments

ROWS = 200
DOIS_PER_CALL = 50
_LONGEST_FILTER = 3500
"""Escaped. Servers refuse an address of over 4 KB or so."""
_CANDIDATES = "candidates"


class Registries:
    def __init__(self, session: Session, mailto: str | None) -> None:
        self._session = session
        self._polite = {"mailto": mailto} if mailto else {}
        self._jalc_prefixes: set[str] = set()
        self._batch_of: dict[str, list[str]] = {}
        self._prefetched: dict[str, Json] = {}

    def fetch_dois(self, dois: list[str]) -> None:
        self._plan_batches(doi for doi in dois if self._session.lacks("dois", doi))
        self._session.each("Fetching", dois, self._fetch_doi)

    def _fetch_doi(self, doi: str) -> None:
        if saved := self._session.fetch_one("dois", doi, ".json", partial(self._look_up, doi)):
            self._remember_alias(doi, saved)

    def fetch_candidates(self, dois: list[str]) -> None:
        """Fetch records that count only where `convert` finds them to be an output's."""
        self._plan_batches(doi for doi in dois if self._session.lacks(_CANDIDATES, doi))
        self._session.each("Fetching found DOIs", dois, self.fetch_candidate)

    def fetch_candidate(self, doi: str) -> None:
        def ask() -> Page | None:
            if not (page := self._look_up(doi)):
                return None
            if "data" in page.json:
                return Page(as_json({LIST_KEYS["jalc"]: [page.json]}), page.ids)
            return _candidate(first(page.json, "message"))

        self._session.fetch_one(_CANDIDATES, doi, ".json", ask)

    def save_candidate(self, doi: str, work: Json) -> None:
        """Save a work that Crossref's search returned."""
        self._session.save(
            self._session.file_of(_CANDIDATES, doi, ".json"), _candidate(work).content
        )
        self._session.report.records += 1

    def works(self, params: dict[str, str]) -> list[Json]:
        """Return the first page of one of Crossref's lists."""
        page = self._session.get("crossref", "/works", crossref_page, params | self._polite)
        return objects(first(page.json, "message"), "items") if page else []

    def _plan_batches(self, dois: Iterable[str]) -> None:
        # A comma would end the DOI in a filter.
        batches = _batches(doi for doi in dois if "," not in doi)
        self._batch_of = {doi: batch for batch in batches if len(batch) > 1 for doi in batch}

    def _prefetch(self, batch: list[str]) -> None:
        for doi in batch:
            del self._batch_of[doi]
        wanted = {"filter": ",".join(f"doi:{doi}" for doi in batch), "rows": str(len(batch))}
        try:
            works = self.works(wanted)
        except (RouteError, RefusedError):
            raise
        except ServiceError:  # One odd DOI spoils a whole call. Each is then asked for alone.
            works = []
        self._prefetched = {work["DOI"].lower(): work for work in works}

    def _remember_alias(self, asked: str, saved: Path) -> None:
        """Save a note if the DOI is an alias: Crossref's reply, the prime's, need not name it."""
        note = self._session.folder / "aliases" / saved.name
        try:
            answered = identifiers.doi("".join(crossref_page(saved.read_bytes()).ids))
        except TryAgainError:  # It is JaLC's.
            answered = None
        if answered in (None, asked):
            note.unlink(missing_ok=True)
        else:
            write(note, json.dumps({ALIAS: asked, PRIME: answered}).encode() + b"\n")

    def _look_up(self, doi: str) -> Page | None:
        """Ask Crossref for the DOI's batch, which misses aliases and JaLC's, and then singly."""
        if doi in self._batch_of:
            self._prefetch(self._batch_of[doi])
        if work := self._prefetched.pop(doi, None):
            reply = {"status": "ok", "message-type": "work", "message": work}
            return Page(as_json(reply), [doi])
        return self._look_up_singly(doi)

    def _look_up_singly(self, doi: str) -> Page | None:
        """Ask both registries, first the one that last had this prefix, which is a good guess."""
        prefix, path = doi.partition("/")[0], without_dot_segments(quote(doi))
        order = ("jalc", "crossref") if prefix in self._jalc_prefixes else ("crossref", "jalc")
        for registry in order:
            if registry == "jalc":
                page = self._session.get("jalc", f"/v2/dois/{quote(doi, safe='')}", jalc_page)
            else:
                page = self._session.get("crossref", f"/works/{path}", crossref_page, self._polite)
            if page and page.ids:
                if registry == "jalc":
                    self._jalc_prefixes.add(prefix)
                else:
                    self._jalc_prefixes.discard(prefix)
                return page
        return None

    def fetch_citing(self, number: str) -> None:
        """Search with and without JP, since Crossref's filter matches the whole award field."""
        search = partial(self._session.follow_cursor, "crossref", "/works", crossref_page)
        for award in (f"JP{number}", number):
            params = {"filter": f"award.number:{award}", "rows": str(ROWS), **self._polite}
            self._session.fetch_list("citing", award, partial(search, params), ".cited")


def _candidate(work: Json) -> Page:
    return Page(as_json({LIST_KEYS["crossref"]: [work]}), [str(work["DOI"])])


def _batches(dois: Iterable[str]) -> Iterator[list[str]]:
    batch: list[str] = []
    length = 0
    for doi in dois:
        size = len(quote(f",doi:{doi}", safe=""))
        if len(batch) == DOIS_PER_CALL or length + size > _LONGEST_FILTER:
            yield batch
            batch, length = [], 0
        batch.append(doi)
        length += size
    yield batch
