"""Fetches what is wanted of one kind, each thing from its service."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from kaken2rdf.core.errors import Kaken2RdfError
from kaken2rdf.core.pacing import is_chosen
from kaken2rdf.core.progress import Progress
from kaken2rdf.fetching import lists, masters, orcid, records, researchmap, searches
from kaken2rdf.fetching.doi_search import DoiSearch
from kaken2rdf.fetching.dois import Registries
from kaken2rdf.fetching.openalex import OpenAlex
from kaken2rdf.fetching.session import FetchReport, Session
from kaken2rdf.fetching.wanted import Wanted
from kaken2rdf.network.http import Http, checked_url
from kaken2rdf.system.files import StrPath, clear_partial_files

KINDS = {
    "grants": lists.GRANTS,
    "researchers": lists.RESEARCHERS,
    "dois": lists.DOIS,
    "researchmap": lists.PERMALINKS,
    "openalex": lists.DOIS,
    "orcid": lists.ORCIDS,
}
"""How the identifiers of each kind are read. The masters need none."""
_BY_ID, _BY_AWARD = "Fetching", "Fetching by award number"


def key_for(kind: str) -> str:
    return os.environ.get("OPENALEX_API_KEY" if kind == "openalex" else "KAKEN_APP_ID", "").strip()


@dataclass(frozen=True)
class Download:
    """The options of `fetch` that all kinds share."""

    folder: StrPath
    mailto: str | None
    api_url: str | None
    delay: float
    refresh: bool
    progress: Progress

    def run(
        self, kind: str, wanted: Wanted, queries: Sequence[dict[str, list[str]]] = ()
    ) -> FetchReport:
        """`queries` are searches at KAKEN."""
        key = key_for(kind) if queries or wanted.without_doi or kind == "openalex" else ""
        http = Http(
            delay=self.delay,
            timeout=300,
            secrets=[key],
            mailto=self.mailto,
            follows_rate_headers=not is_chosen(self.delay),
        )
        try:
            with http:
                base_url = self.api_url and checked_url(self.api_url)
                session = Session(http, Path(self.folder), base_url, self.refresh, self.progress)
                for folder, _, _ in os.walk(self.folder):
                    clear_partial_files(Path(folder))
                for query in queries:
                    api = searches.GRANTS if kind == "grants" else searches.RESEARCHERS
                    searches.Search(session, api, query, key).run()
                self._fetch(session, kind, _checked(kind, wanted), key)
        except OSError as error:
            problem = f"{os.fspath(self.folder)} cannot be written ({error})"
            raise Kaken2RdfError(f"{problem}. Give a writable folder with free space.") from error
        return session.report

    def _fetch(self, session: Session, kind: str, wanted: Wanted, key: str) -> None:
        ids, numbers = wanted.identifiers, wanted.award_numbers
        if kind == "masters":
            session.each(_BY_ID, ids, partial(masters.fetch_master, session))
        elif kind == "grants":
            session.each(_BY_ID, ids, partial(records.fetch_grant, session))
            session.each(_BY_AWARD, numbers, partial(records.fetch_grant_by_number, session))
        elif kind == "researchers":
            session.each(_BY_ID, ids, partial(records.fetch_researcher, session))
        elif kind == "researchmap":
            session.each(_BY_ID, ids, partial(researchmap.fetch_profile, session))
        elif kind == "openalex":
            openalex = OpenAlex(session, key, numbers)
            session.each(_BY_ID, ids, openalex.fetch_doi)
            session.each(_BY_AWARD, numbers, openalex.fetch_award)
        elif kind == "orcid":
            session.each(_BY_ID, ids, partial(orcid.fetch_record, session))
            orcid.search(session, orcid.RESEARCHER_NUMBER, wanted.researcher_numbers)
            orcid.search(session, orcid.AWARD_NUMBER, numbers)
        else:
            registries = Registries(session, self.mailto)
            search = DoiSearch(session, registries, wanted.without_doi, key)
            search.announce(self.delay)
            registries.fetch_dois(ids)
            registries.fetch_candidates(wanted.found_dois)
            session.each(_BY_AWARD, numbers, registries.fetch_citing)
            search.run()


def _checked(kind: str, wanted: Wanted) -> Wanted:
    """Return each identifier once, in its usual spelling. A graph may hold some that are none."""
    ids = masters.NAMES if kind == "masters" else map(KINDS[kind].parse, wanted.identifiers)
    return replace(
        wanted,
        identifiers=list(dict.fromkeys(filter(None, ids))),
        award_numbers=list(dict.fromkeys(wanted.award_numbers)),
    )
