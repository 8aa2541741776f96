"""Fetches a researcher's public profile and items."""

from __future__ import annotations

import logging
from functools import partial
from urllib.parse import quote

from kaken2rdf.fetching.replies import Page, researchmap_page
from kaken2rdf.fetching.session import Session
from kaken2rdf.mapping.researchmap.disclosure import MAPPED, PROFILE
from kaken2rdf.values.identifiers import without_dot_segments

LIMIT = 1000
_MARK = ".researchmap"
_LOG = logging.getLogger(__name__)


def fetch_profile(session: Session, permalink: str) -> None:
    """Fetch a profile and then each type of item, since the profile has only the first few."""
    path = "/" + without_dot_segments(quote(permalink, safe=""))
    ask = partial(session.get, "researchmap", path, researchmap_page)
    kinds = [kind for kind in MAPPED if kind != PROFILE]
    if session.fetch_one("researchmap", permalink, ".json", ask):
        for kind in kinds:
            pages = partial(_items, session, f"{path}/{kind}")
            session.fetch_list("researchmap", f"{permalink} {kind}", pages, _MARK)
    elif (saved := session.file_of("researchmap", permalink, ".json")).exists():
        # The profile goes last, so that an interrupted removal is taken up again.
        for kind in kinds:
            session.remove_list("researchmap", f"{permalink} {kind}", _MARK)
        saved.unlink()
        session.report.removed.append(permalink)
        _LOG.warning("%s is no longer public, so its saved profile was removed.", permalink)


def _items(session: Session, path: str) -> list[Page]:
    pages: list[Page] = []
    count = 0
    ask = partial(session.get, "researchmap", path, researchmap_page)
    while page := ask({"start": str(count + 1), "limit": str(LIMIT)}):
        pages.append(page)
        count += len(page.ids)
        if not page.ids or count >= (page.total or 0):
            break
    return pages
