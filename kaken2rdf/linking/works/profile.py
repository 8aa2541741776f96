"""What all the entries of one output say, in the forms in which they are compared."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from unicodedata import normalize

from kaken2rdf.mapping.evidence import OutputEntry
from kaken2rdf.rdf import iris
from kaken2rdf.values import titles
from kaken2rdf.values.author_lists import family_marks
from kaken2rdf.values.venues import IN_PRESS, Venue, issue_numbers, parse_venue

PAPER, TALK, BOOK = "paper", "presentation", "book"
PAPER_KINDS = ("journal_article", "conference_paper", "chapter", "preprint", "report")
_MOST_FORMS = 4
_PAGE = re.compile(r"(?:pp?\.? ?)?[a-z]{0,2}0*(\d+)(?![\d._])")
_VOLUME = re.compile(r"0*([1-9]\d*)")


def family_of(kind: str) -> str:
    """KAKEN calls a journal article what a registry divides into several kinds."""
    return PAPER if kind in PAPER_KINDS else kind


@dataclass(slots=True)
class Profile:
    iri: str
    entries: list[OutputEntry]
    families: set[str] = field(default_factory=set)
    projects: set[str] = field(default_factory=set)
    titles: list[str] = field(default_factory=list)
    authors: set[str] = field(default_factory=set)
    venues: list[Venue] = field(default_factory=list)
    volumes: set[str] = field(default_factory=set)
    issues: set[str] = field(default_factory=set)
    pages: set[str] = field(default_factory=set)
    years: set[int] = field(default_factory=set)
    days: set[tuple[str, str]] = field(default_factory=set)
    """The first and last day of a talk, or the day of an article."""
    is_preprint: bool = False
    has_doi: bool = False


def profile_of(iri: str, entries: Iterable[OutputEntry]) -> Profile:
    found = Profile(iri, list(entries))
    if len(found.entries) > 1:
        found.entries.sort(key=lambda entry: (not entry.in_registry, str(entry)))
    found.has_doi = iri.startswith(f"<{iris.DOI}")
    for entry in found.entries:
        _add(found, entry)
    best = found.entries[0]
    found.is_preprint = best.kind == "preprint" or (
        not best.in_registry
        and bool(found.venues)
        and all(v.is_preprint_server for v in found.venues)
    )
    return found


def _add(found: Profile, entry: OutputEntry) -> None:
    family = family_of(entry.kind)
    found.families.add(family)
    found.projects.update(entry.projects)
    if len(found.titles) < _MOST_FORMS and entry.title not in found.titles:
        found.titles.append(entry.title)
    found.authors |= family_marks(entry.authors)
    venue = parse_venue(entry.venue, has_volume=family == PAPER)
    if venue.words and len(found.venues) < _MOST_FORMS and venue not in found.venues:
        found.venues.append(venue)
    found.volumes.update(filter(None, [volume_number(entry.volume) or venue.volume.lstrip("0")]))
    found.issues |= issue_numbers(entry.issue, entry.volume) or venue.issues
    found.pages.update(filter(None, [page_number(entry.first_page)]))
    if entry.year:
        found.years.add(entry.year)
    if entry.first_day:
        found.days.add((entry.first_day, entry.last_day or entry.first_day))


@lru_cache(maxsize=1024)
def volume_number(written: str) -> str:
    found = None if IN_PRESS.search(written) else _VOLUME.search(normalize("NFKC", written))
    return found[1] if found else ""


def page_number(written: str) -> str:
    found = _PAGE.match(normalize("NFKC", written).lower())
    return found[1].lstrip("0") if found else ""


def has_common_title(work: Profile) -> bool:
    return all(map(titles.is_common, work.titles))
