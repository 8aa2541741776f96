"""Fetches DOI metadata from whichever registry has it, and the works that cite an award."""

from __future__ import annotations

import json
from functools import partial
from pathlib import Path
from urllib.parse import quote

from kaken2rdf.fetching.replies import Page, crossref_page, jalc_page
from kaken2rdf.fetching.session import Session, write
from kaken2rdf.mapping.doi.aliases import ALIAS, PRIME
from kaken2rdf.network.http import TryAgainError
from kaken2rdf.values import identifiers
from kaken2rdf.values.identifiers import without_dot_segments

ROWS = 200


class Registries:
    def __init__(self, session: Session, mailto: str | None) -> None:
        self._session = session
        self._polite = {"mailto": mailto} if mailto else {}
        self._jalc_prefixes: set[str] = set()

    def fetch_doi(self, doi: str) -> None:
        if saved := self._session.fetch_one("dois", doi, ".json", partial(self._look_up, doi)):
            self._remember_alias(doi, saved)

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
