"""Whether two outputs are one work. A title is never enough, and one contradiction is."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cached_property
from itertools import product
from typing import NamedTuple, TypeVar

from kaken2rdf.linking.works.profile import BOOK, PAPER, TALK, Profile, has_common_title
from kaken2rdf.values import titles, venues
from kaken2rdf.values.text import match_key
from kaken2rdf.values.titles import Likeness

T = TypeVar("T")
Agreement = bool | None
"""None where either side does not say."""


class Verdict(NamedTuple):
    is_same: bool
    strength: int
    reason: str
    """What agrees, or why a pair that came close is not merged."""


def _any_pair(
    ours: Collection[T], theirs: Collection[T], test: Callable[[T, T], Agreement]
) -> Agreement:
    answers = {test(one, other) for one, other in product(ours, theirs)}
    return True if True in answers else None if None in answers or not answers else False


def _same_volume(one: str, other: str) -> Agreement:
    """Some type the year for the volume."""
    return one == other if venues.is_year(one) == venues.is_year(other) else None


def _same_page(one: str, other: str) -> Agreement:
    short, long = sorted((one, other), key=len)
    lacks_a_digit = len(short) > 2 and short in (long[1:], long[:-1])
    is_article_number = short == "1" and len(long) > 4
    return one == other or (None if lacks_a_digit or is_article_number else False)


def _same_days(one: tuple[str, str], other: tuple[str, str]) -> Agreement:
    """A day may be given only by its month."""
    exact = min(map(len, (*one, *other)))
    if one[0][:exact] > other[1][:exact] or other[0][:exact] > one[1][:exact]:
        return False
    return True if exact == len("2020-01-01") else None


class Pair:
    def __init__(self, one: Profile, other: Profile) -> None:
        self.one, self.other = one, other
        self.family = min(one.families & other.families, default="")
        self.volume = _any_pair(one.volumes, other.volumes, _same_volume)
        self.page = _any_pair(one.pages, other.pages, _same_page)
        self.day = _any_pair(one.days, other.days, _same_days)
        self.years_apart = min(
            (abs(a - b) for a, b in product(one.years, other.years)), default=None
        )

    @cached_property
    def title(self) -> Likeness:
        return max(titles.likeness(*pair) for pair in product(self.one.titles, self.other.titles))

    @cached_property
    def venue(self) -> Agreement:
        if self.family in (PAPER, TALK, BOOK):
            return _any_pair(self.one.venues, self.other.venues, venues.is_same_venue)
        # A patent's number or a web address stands for the venue, and must be exact.
        ours, theirs = (
            {match_key(e.venue) for e in w.entries} - {""} for w in (self.one, self.other)
        )
        return not ours.isdisjoint(theirs) if ours and theirs else None

    @cached_property
    def authors(self) -> Agreement:
        """Lists in different scripts say nothing about each other."""
        ours, theirs = self.one.authors, self.other.authors
        if not ours.isdisjoint(theirs):
            return True
        scripts = [{mark.isascii() for mark in marks} for marks in (ours, theirs)]
        return False if scripts[0] and scripts[0] == scripts[1] else None

    @cached_property
    def same_place(self) -> bool:
        """The same page of the same volume or journal."""
        return bool(self.page and self.volume is not False and (self.volume or self.venue))

    @property
    def same_year(self) -> Agreement:
        return None if self.years_apart is None else self.years_apart == 0

    def contradiction(self) -> str:
        """What keeps the two apart, even if a third entry resembles both."""
        one, other = self.one, self.other
        checks: dict[str, Callable[[], object]] = {
            "kind": lambda: not self.family,
            "part of a series": lambda: all(
                titles.are_other_parts(*pair) for pair in product(one.titles, other.titles)
            ),
            "notice": lambda: titles.is_notice(one.titles[0]) != titles.is_notice(other.titles[0]),
            "preprint": lambda: one.is_preprint != other.is_preprint,
            "day": lambda: self.day is False,
            "year": self._years_differ,
            "volume": lambda: self.volume is False,
            "first page": lambda: self.page is False,
            "venue": lambda: self.venue is False and not self._is_in_one_volume(),
            "authors": lambda: self.authors is False and not self.same_place,
            "DOI": lambda: one.has_doi and other.has_doi,
        }
        return next((name for name, differs in checks.items() if differs()), "")

    def _is_in_one_volume(self) -> bool:
        """Then the two names are of one journal, translated or abbreviated past recognition."""
        return self.family == PAPER and bool(
            self.volume and self.authors and (self.page or self.same_year)
        )

    def _years_differ(self) -> bool:
        """A paper is often reported before its issue, and a talk under its fiscal year."""
        if not self.years_apart:
            return False
        if self.family == PAPER:
            return self.years_apart > (3 if self.same_place else 1)
        is_numbered = any(
            any(map(str.isdigit, ours.editions & theirs.editions))
            for ours, theirs in product(self.one.venues, self.other.venues)
        )
        return not (self.family == TALK and self.years_apart == 1 and is_numbered)

    def is_same_entry(self) -> bool:
        """One project reports it twice in the same words, as annual and final reports do."""
        if self.one.projects.isdisjoint(self.other.projects):
            return False
        ours, theirs = (
            {(e.kind, e.title_key, e.year, match_key(e.venue)) for e in work.entries}
            for work in (self.one, self.other)
        )
        return not ours.isdisjoint(theirs)

    def is_supported(self) -> bool:
        if self.title is Likeness.CLOSE:
            is_placed = self.same_place or (self.volume and self.venue and self._lacks_an_end())
            return self.family == PAPER and bool(is_placed and self.authors)
        if has_common_title(self.one) or has_common_title(self.other):
            is_pinned = self.page if self.family == PAPER else self.authors and self.same_year
            return bool(
                self.venue
                and is_pinned
                and self.authors is not False
                and self.same_year is not False
            )
        if self.same_place:
            return bool(self.authors or self.venue)
        if self.family != PAPER:
            return bool(self.venue and (self.authors or self.day or self.same_year)) or bool(
                self.authors and self.day
            )
        return sum(map(bool, (self.authors, self.venue, self.same_year or self.volume))) >= 2

    def _lacks_an_end(self) -> bool:
        return any(titles.is_cut_short(*two) for two in product(self.one.titles, self.other.titles))

    def agreements(self) -> list[str]:
        said = {
            "authors": self.authors,
            "venue": self.venue,
            "volume": self.volume,
            "first page": self.page,
            "year": self.same_year,
            "day": self.day,
        }
        title = "title" if self.title is Likeness.EQUAL else "most of the title"
        return [title, *(name for name, agrees in said.items() if agrees)]

    def came_close(self, contradiction: str) -> bool:
        """Whether a person should look. One talk at two meetings is routine, and is not listed."""
        if has_common_title(self.one) or self.authors is False or (self.years_apart or 0) > 1:
            return False
        if self.title is Likeness.CLOSE:
            return not contradiction and bool(self.venue and self.authors)
        if contradiction == "venue":
            return bool(self.authors and (self.day or self.family == PAPER))
        if contradiction in ("volume", "first page", "year"):
            return bool(self.venue) and (self.family != TALK or bool(self.authors))
        return contradiction in ("", "preprint", "DOI") and bool(self.authors or self.venue)


def judge(one: Profile, other: Profile) -> Verdict | None:
    """None for two that are plainly different works."""
    pair = Pair(one, other)
    if pair.title is Likeness.NONE:
        return None
    contradiction = pair.contradiction()
    if not contradiction and (pair.is_same_entry() or pair.is_supported()):
        agreed = pair.agreements()
        return Verdict(True, len(agreed) + pair.title, ", ".join(agreed))
    if pair.came_close(contradiction):
        why = f"differs in {contradiction}" if contradiction else "too little else to go by"
        why = "one is a preprint" if contradiction == "preprint" else why
        return Verdict(False, 0, f"agrees in {', '.join(pair.agreements())}; {why}")
    return None
