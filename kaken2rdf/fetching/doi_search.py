"""Searches for the DOIs of outputs that have none. It saves candidates, and `convert` judges."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from datetime import date
from math import ceil

from kaken2rdf.core.translation import N_, Message
from kaken2rdf.fetching.dois import Registries
from kaken2rdf.fetching.replies import cinii_page
from kaken2rdf.fetching.session import Session
from kaken2rdf.fetching.wanted import Sought
from kaken2rdf.mapping.json_values import Json, objects, string, strings
from kaken2rdf.values import identifiers, titles
from kaken2rdf.values.author_lists import split_authors
from kaken2rdf.values.text import has_japanese, token
from kaken2rdf.values.venues import IN_PRESS

_CROSSREF_ROWS, _CINII_ROWS = 5, 20
_MOST_CINII_DOIS = 5
_AUTHORS_ASKED, _LONGEST_FIELD = 3, 200
_SECONDS_PER_REPLY = 1
_CALLS_PER_CINII_SEARCH = 3
"""About: one or two searches, and the record from its registry."""
NEEDS_KEY = N_(
    "{:,} output(s) are Japanese or have a NAID. Set KAKEN_APP_ID to search for them in CiNii "
    "Research too."
)
_RECENT_YEARS = 2
_LOG = logging.getLogger("kaken2rdf.plans")


class DoiSearch:
    """`key` is NII's application id. Without it CiNii Research is not asked."""

    def __init__(
        self, session: Session, registries: Registries, sought: list[Sought], key: str
    ) -> None:
        self._session, self._registries, self._key = session, registries, key
        self._with_candidates: set[Sought] = set()
        self._at_crossref = self._due("crossref", sought)
        japanese = [entry for entry in sought if entry.is_for_cinii]
        self._at_cinii = self._due("cinii", japanese)

    def _due(self, service: str, sought: list[Sought]) -> list[Sought]:
        """Return the entries not yet searched for. A recent paper may have got its DOI since."""
        first_recent_year = date.today().year - _RECENT_YEARS
        return [
            entry
            for entry in sought
            if not self._session.was_searched(
                f"{service} {_citation(entry)}", may_change=(entry.year or 0) >= first_recent_year
            )
        ]

    def announce(self, delay: float) -> None:
        """Say how long the search will take."""
        at_cinii = self._at_cinii if self._key else []
        calls = len(self._at_crossref) + len(at_cinii) * _CALLS_PER_CINII_SEARCH
        if count := len({*self._at_crossref, *at_cinii}):
            minutes = ceil(calls * (delay + _SECONDS_PER_REPLY) / 60)
            _LOG.info(
                Message(
                    "Searching for the DOIs of {0:,} output(s) will take about {1:,} minute(s). "
                    "You can stop it with Ctrl-C; the same command resumes.",
                    count,
                    minutes,
                )
            )
        if self._at_cinii and not self._key:
            _LOG.info(Message(NEEDS_KEY, len(self._at_cinii)))

    def run(self) -> None:
        self._session.each("Searching Crossref", self._at_crossref, self._search_crossref)
        if self._key:
            self._session.each("Searching CiNii Research", self._at_cinii, self._search_cinii)
        if self._at_crossref or (self._key and self._at_cinii):
            _LOG.info(
                Message(
                    "The search found candidates for {:,} output(s). `convert` decides which "
                    "of them match.",
                    len(self._with_candidates),
                )
            )

    def _search_crossref(self, entry: Sought) -> None:
        query = {"query.bibliographic": _citation(entry), "rows": str(_CROSSREF_ROWS)}
        for work in self._registries.works(query):
            doi = identifiers.doi(string(work, "DOI"))
            if doi and _may_be(entry, strings(work, "title", "original-title")):
                self._registries.save_candidate(doi, work)
                self._with_candidates.add(entry)
        self._session.mark_searched(f"crossref {_citation(entry)}")

    def _search_cinii(self, entry: Sought) -> None:
        """Keep only the DOIs of CiNii's answer, whose terms are reported to forbid copies."""
        for words in _cinii_queries(entry):
            params = {"appid": self._key, "format": "json", "count": str(_CINII_ROWS), "q": words}
            page = self._session.get("cinii", "/opensearch/v2/articles", cinii_page, params)
            items = [
                item
                for item in (objects(page.json, "items") if page else [])
                if entry.naid in _ids_of(item, "cir:NAID") or _may_be(entry, strings(item, "title"))
            ]
            dois = (identifiers.doi(text) for item in items for text in _ids_of(item, "cir:DOI"))
            if found := list(dict.fromkeys(filter(None, dois))):
                for doi in found[:_MOST_CINII_DOIS]:
                    self._registries.fetch_candidate(doi)
                self._with_candidates.add(entry)
                break
        self._session.mark_searched(f"cinii {_citation(entry)}")


def _citation(entry: Sought) -> str:
    """Return the entry as one line of a list of references, which Crossref's search expects."""
    authors = ", ".join(split_authors(entry.authors)[:_AUTHORS_ASKED])
    place = (IN_PRESS.sub("", text) for text in (entry.venue, entry.volume, entry.first_page))
    parts = (authors, entry.title, *place, str(entry.year or ""))
    return ". ".join(token(part)[:_LONGEST_FIELD] for part in parts if token(part))


def _cinii_queries(entry: Sought) -> Iterator[str]:
    """Yield ever looser queries. CiNii needs every word, so one slip in a title finds nothing."""
    words = _words(entry.title)
    yield from filter(None, [entry.naid, " ".join(words)])
    first_author = _words(" ".join(split_authors(entry.authors)[:1]))
    if words and first_author:
        parts = max(words, key=len), max(first_author, key=len)
        yield " ".join(part[:2] if has_japanese(part) else part for part in parts)


def _words(text: str) -> list[str]:
    """Return the words in lower case, so that none is an operator, and without hiragana."""
    return re.findall(r"[^\W_ぁ-ゖ]+", token(text)[:_LONGEST_FIELD].lower())


def _may_be(entry: Sought, found_titles: list[str]) -> bool:
    """Whether a result is worth saving. The same-work rule never merges other titles."""
    return any(titles.are_faintly_alike(entry.title, title) for title in found_titles)


def _ids_of(item: Json, id_type: str) -> list[str]:
    ids = objects(item, "dc:identifier")
    return [string(entry, "@value") for entry in ids if string(entry, "@type") == id_type]
