"""Fetches single records from KAKEN, which needs no key for them."""

from __future__ import annotations

from functools import partial

from kaken2rdf.fetching.replies import Page, grant_page, researcher_page
from kaken2rdf.fetching.session import Session

_RECORD_TYPES = ("PROJECT", "PUBLICLY", "PLANNED", "ORGANIZER", "AREA", "WRAPUP", "INTERNATIONAL")


def fetch_grant(session: Session, record_id: str) -> None:
    session.fetch_one("grants", record_id, ".xml", partial(_grant, session, record_id))


def fetch_grant_by_number(session: Session, number: str) -> None:
    """Ask KAKEN for each record type until one answers, since a number does not give the id."""

    def ask() -> Page | None:
        pages = (_grant(session, f"KAKENHI-{kind}-{number}") for kind in _RECORD_TYPES)
        return next((page for page in pages if page and page.ids), None)

    session.fetch_one("grants", number, ".xml", ask)


def _grant(session: Session, record_id: str) -> Page | None:
    return session.get("kaken", f"/grant/{record_id}.xml", grant_page)


def fetch_researcher(session: Session, number: str) -> None:
    ask = partial(session.get, "nrid", f"/nrid/10000{number}.json", researcher_page)
    session.fetch_one("researchers", number, ".json", ask)
