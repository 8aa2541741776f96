"""DOI metadata from whichever registry has it, and the works that cite an award."""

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
        self._at_jalc: set[str] = set()

    def fetch_doi(self, doi: str) -> None:
        if saved := self._session.fetch_one("dois", doi, ".json", partial(self._look_up, doi)):
            self._remember_alias(doi, saved)

    def _remember_alias(self, asked: str, saved: Path) -> None:
        """Crossref answers for an alias with its prime's record, which need not name the alias."""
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
        """A prefix does not settle the registry, but its last answer is a good first guess."""
        prefix, path = doi.partition("/")[0], without_dot_segments(quote(doi))
        for registry in ("jalc", "crossref") if prefix in self._at_jalc else ("crossref", "jalc"):
            if registry == "jalc":
                page = self._session.get("jalc", f"/v2/dois/{quote(doi, safe='')}", jalc_page)
            else:
                page = self._session.get("crossref", f"/works/{path}", crossref_page, self._polite)
            if page and page.ids:
                (self._at_jalc.add if registry == "jalc" else self._at_jalc.discard)(prefix)
                return page
        return None

    def fetch_citing(self, number: str) -> None:
        """Crossref's filter matches the whole award field, so each spelling is its own search."""
        for award in (f"JP{number}", number):
            params = {"filter": f"award.number:{award}", "rows": str(ROWS), **self._polite}
            search = partial(
                self._session.follow_cursor, "crossref", "/works", crossref_page, params
            )
            self._session.fetch_list("citing", award, search, ".cited")
