"""What all the entries of one output say, in the forms in which they are compared."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any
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
    work = Profile(iri, list(entries))
    if len(work.entries) > 1:
        work.entries.sort(key=lambda entry: (not entry.in_registry, str(entry)))
    work.has_doi = iri.startswith(f"<{iris.DOI}")
    for entry in work.entries:
        _add(work, entry)
    best = work.entries[0]
    is_on_server = bool(work.venues) and all(v.is_preprint_server for v in work.venues)
    work.is_preprint = best.kind == "preprint" or (is_on_server and not best.in_registry)
    return work


def profiles_of(rows: Iterable[tuple[Any, ...]]) -> dict[str, Profile]:
    """Return the profile of each output in these rows of `output_entry`."""
    entries: dict[str, list[OutputEntry]] = {}
    for row in rows:
        entries.setdefault(row[0], []).append(OutputEntry(*row))
    return {iri: profile_of(iri, entries[iri]) for iri in entries}


def _add(work: Profile, entry: OutputEntry) -> None:
    # KAKEN calls a journal article what a registry divides into several kinds.
    family = PAPER if entry.kind in PAPER_KINDS else entry.kind
    work.families.add(family)
    work.projects.update(entry.projects)
    if len(work.titles) < _MOST_FORMS and entry.title not in work.titles:
        work.titles.append(entry.title)
    work.authors |= family_marks(entry.authors)
    venue = parse_venue(entry.venue, has_volume=family == PAPER)
    if venue.words and len(work.venues) < _MOST_FORMS and venue not in work.venues:
        work.venues.append(venue)
    if volume := volume_number(entry.volume) or venue.volume.lstrip("0"):
        work.volumes.add(volume)
    work.issues |= issue_numbers(entry.issue, entry.volume) or venue.issues
    if page := page_number(entry.first_page):
        work.pages.add(page)
    if entry.year:
        work.years.add(entry.year)
    if entry.first_day:
        work.days.add((entry.first_day, entry.last_day or entry.first_day))


@lru_cache(maxsize=1024)
def volume_number(written: str) -> str:
    found = None if IN_PRESS.search(written) else _VOLUME.search(normalize("NFKC", written))
    return found[1] if found else ""


def page_number(written: str) -> str:
    found = _PAGE.match(normalize("NFKC", written).lower())
    return found[1].lstrip("0") if found else ""


def has_common_title(work: Profile) -> bool:
    return all(map(titles.is_common, work.titles))
