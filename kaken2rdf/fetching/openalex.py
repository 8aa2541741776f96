"""Works from OpenAlex, by DOI or by award number."""

from __future__ import annotations

from functools import partial
from urllib.parse import quote

from kaken2rdf.fetching.replies import openalex_page
from kaken2rdf.fetching.session import Session
from kaken2rdf.values.identifiers import without_dot_segments

PER_PAGE = 100


class OpenAlex:
    def __init__(self, session: Session, key: str) -> None:
        self._session, self._key = session, {"api_key": key} if key else {}

    def fetch_doi(self, doi: str) -> None:
        path = f"/works/doi:{without_dot_segments(quote(doi))}"
        ask = partial(self._session.get, "openalex", path, openalex_page, self._key)
        self._session.fetch_one("openalex", doi, ".json", ask, mark=".not-in-openalex")

    def fetch_award(self, number: str) -> None:
        """Other funders use such numbers too. `convert` checks the funder of each entry."""
        wanted = f"awards.funder_award_id:{number}|JP{number}"
        params = {"filter": wanted, "per_page": str(PER_PAGE), **self._key}
        search = partial(self._session.follow_cursor, "openalex", "/works", openalex_page, params)
        self._session.fetch_list("openalex", number, search, ".openalex")
