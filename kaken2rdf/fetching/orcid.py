"""Fetches public ORCID records, by iD and by the researcher or award numbers in them."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from kaken2rdf.fetching.replies import Page, orcid_page
from kaken2rdf.fetching.session import Session
from kaken2rdf.mapping import orcid as mapping
from kaken2rdf.mapping.json_values import Json
from kaken2rdf.values import identifiers

NUMBERS_PER_SEARCH = 25
ROWS = 1000
_LOG = logging.getLogger(__name__)


class Field(NamedTuple):
    """A field of ORCID's search."""

    name: str
    prefixes: tuple[str, ...]
    """What may stand before a number there."""
    numbers_in: Callable[[Json], list[str]]


RESEARCHER_NUMBER = Field("external-id-reference", ("10000",), mapping.researcher_numbers)
AWARD_NUMBER = Field("grant-numbers", ("", "JP"), mapping.award_numbers)


class _Numbers(tuple[str, ...]):
    """The numbers of one search, as a message about its failure names them."""

    __slots__ = ()

    def __str__(self) -> str:
        return f"The search for {self[0]} and {len(self) - 1} more"


def fetch_record(session: Session, orcid: str) -> None:
    saved = session.file_of("orcid", orcid, ".json")
    is_found = session.fetch_one("orcid", orcid, ".json", partial(_record, session, orcid))
    if not is_found and saved.exists():
        saved.unlink()
        session.report.removed.append(orcid)
        _LOG.warning("%s is no longer public, so its saved record was removed.", orcid)


def _record(session: Session, orcid: str) -> Page | None:
    return session.get("orcid", f"/v3.0/{orcid}/record", orcid_page)


def search(session: Session, field: Field, numbers: list[str]) -> None:
    """Fetch the records that hold any of the numbers."""
    due = [n for n in numbers if not session.was_searched(f"{field.name} {n}", may_change=True)]
    starts = range(0, len(due), NUMBERS_PER_SEARCH)
    batches = [_Numbers(due[start : start + NUMBERS_PER_SEARCH]) for start in starts]
    session.each("Searching ORCID", batches, partial(_search, session, field))


def _search(session: Session, field: Field, numbers: _Numbers) -> None:
    terms = (f"{field.name}:{prefix}{n}" for n in numbers for prefix in field.prefixes)
    for orcid in _found(session, " OR ".join(terms)):
        path = session.file_of("orcid", orcid, ".json")
        page = None if path.exists() and not session.refresh else _record(session, orcid)
        # Other funders have eight-digit numbers too. Their grantees' records are not kept.
        if page and not set(numbers).isdisjoint(field.numbers_in(page.json)):
            session.save(path, page.content)
            session.report.records += 1
    for number in numbers:
        session.mark_searched(f"{field.name} {number}")


def _found(session: Session, query: str) -> Iterator[str]:
    start = 0
    ask = partial(session.get, "orcid", "/v3.0/search/", orcid_page)
    while (page := ask({"q": query, "start": str(start), "rows": str(ROWS)})) and page.ids:
        yield from filter(None, map(identifiers.orcid, page.ids))
        start += len(page.ids)
        if start >= (page.total or 0):
            return
