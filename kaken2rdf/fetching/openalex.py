"""Fetches works from OpenAlex, by DOI or by award number."""

from __future__ import annotations

from functools import partial
from itertools import islice
from urllib.parse import quote

from kaken2rdf.core.errors import ServiceError
from kaken2rdf.fetching.replies import Page, as_json, openalex_page
from kaken2rdf.fetching.session import Session
from kaken2rdf.mapping.json_values import Json, objects, string
from kaken2rdf.mapping.openalex import may_be_cut_short
from kaken2rdf.values.identifiers import without_dot_segments

PER_PAGE = 100
MOST_VALUES = 100
"""The most values in one filter. Each number takes two, with and without JP."""
_MARK = ".openalex"


class OpenAlex:
    def __init__(self, session: Session, key: str, numbers: list[str]) -> None:
        self._session, self._key = session, {"api_key": key} if key else {}
        self._numbers = numbers
        self._prefetched: dict[str, list[Json]] = {}

    def fetch_doi(self, doi: str) -> None:
        path = f"/works/doi:{without_dot_segments(quote(doi))}"
        ask = partial(self._session.get, "openalex", path, openalex_page, self._key)
        self._session.fetch_one("openalex", doi, ".json", ask, mark=".not-in-openalex")

    def fetch_award(self, number: str) -> None:
        """Fetch the works that cite a number, of any funder. `convert` checks each funder."""
        self._session.fetch_list("openalex", number, partial(self._works_of, number), _MARK)

    def _works_of(self, number: str) -> list[Page]:
        """Return a number's works. Calls are rationed, so prefetch the next missing numbers."""
        if number not in self._prefetched:
            later = self._numbers[self._numbers.index(number) :]
            missing = (other for other in later if not self._session.has_list(other, _MARK))
            self._prefetched = self._search(list(islice(missing, MOST_VALUES // 2)))
        works = self._prefetched.pop(number)
        return [Page(as_json({"results": works}), [work["id"] for work in works])]

    def _search(self, numbers: list[str]) -> dict[str, list[Json]]:
        values = "|".join(f"{number}|JP{number}" for number in numbers)
        wanted = {"filter": f"awards.funder_award_id:{values}", "corpus": "all"}
        params = {**wanted, "per_page": str(PER_PAGE), **self._key}
        pages = self._session.follow_cursor("openalex", "/works", openalex_page, params)
        listed = (objects(page.json, "results") for page in pages)
        works = {work["id"]: work for page in listed for work in page}
        if len(works) < (total := pages[0].total or 0):
            raise ServiceError(f"OpenAlex counts {total:,} works, but sent {len(works):,}.")
        by_number: dict[str, list[Json]] = {number: [] for number in numbers}
        for work in map(self._in_full, works.values()):
            cited = " ".join(string(award, "funder_award_id") for award in objects(work, "awards"))
            for number in [n for n in numbers if n in cited.upper()] or numbers[:1]:
                by_number[number].append(work)
        return by_number

    def _in_full(self, work: Json) -> Json:
        """Fetch a work alone if need be: a list shows only its first authors and locations."""
        if not may_be_cut_short(work):
            return work
        path = f"/works/{quote(work['id'].rpartition('/')[2], safe='')}"
        page = self._session.get("openalex", path, openalex_page, self._key)
        return page.json if page else work
