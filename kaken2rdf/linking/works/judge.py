"""Whether two outputs are one work. A title is never enough, and one contradiction is."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from enum import StrEnum
from itertools import product, starmap
from typing import Any, Generic, NamedTuple, TypeVar

from kaken2rdf.linking.works.profile import BOOK, PAPER, TALK, Profile, has_common_title
from kaken2rdf.rdf.evidence import evidence_fields
from kaken2rdf.values import titles, venues
from kaken2rdf.values.author_lists import are_inverted
from kaken2rdf.values.text import has_japanese, match_key
from kaken2rdf.values.titles import Likeness

T = TypeVar("T")
Agreement = bool | None
"""None where either side does not say."""


class Difference(StrEnum):
    """What keeps two works apart, worded to follow "differs in"."""

    KIND = "kind"
    PART = "part of a series"
    NOTICE = "notice"
    PREPRINT = "preprint"
    DAY = "day"
    YEAR = "year"
    VOLUME = "volume"
    ISSUE = "issue"
    PAGE = "first page"
    VENUE = "venue"
    AUTHORS = "authors"
    DOI = "DOI"
    TITLE = "title"
    CHAPTER = "the chapter's title"
    WHOLE = "being the whole book or issue"


_OF_PLACE = (Difference.VOLUME, Difference.ISSUE, Difference.PAGE, Difference.YEAR)
UNSUPPORTED, AMBIGUOUS = "too little else to go by", "fits two outputs that are kept apart"


class Verdict(NamedTuple):
    """Two works are the same unless they have a `difference` or another `obstacle`."""

    agreements: Sequence[str]
    strength: int = 0
    difference: Difference | None = None
    obstacle: str = ""

    @property
    def is_same(self) -> bool:
        return not (self.difference or self.obstacle)

    def evidence(self, work: Profile) -> tuple[str, str]:
        """Describe the work and this verdict on it, as a sentence and as fields."""
        entry, reasons = work.entries[0], []
        if self.agreements:
            reasons.append(f"agrees in {', '.join(self.agreements)}")
        if self.difference is Difference.PREPRINT:
            reasons.append("one is a preprint")
        elif not self.is_same:
            reasons.append(self.obstacle or f"differs in {self.difference}")
        sentence = f"{entry.kind} | {entry.title} | {entry.year or ''} | {entry.venue}".rstrip()
        fields = evidence_fields(
            ("k:evidenceKind", entry.kind),
            ("k:evidenceTitle", entry.title),
            ("k:evidenceYear", entry.year),
            ("k:evidenceVenue", entry.venue),
            *(("k:agreesIn", aspect) for aspect in self.agreements),
            ("k:differsIn", self.difference),
            ("k:keptApartBecause", self.obstacle),
        )
        return f"{sentence} ({'; '.join(reasons)})" if reasons else sentence, fields


def _any_pair(
    ours: Collection[T], theirs: Collection[T], test: Callable[[T, T], Agreement]
) -> Agreement:
    result: Agreement = False if ours and theirs else None
    for one in ours:
        for other in theirs:
            if agrees := test(one, other):
                return True
            if agrees is None:
                result = None
    return result


def _same_volume(one: str, other: str) -> Agreement:
    """Compare volumes, unless only one is a year, which some type for the volume."""
    return one == other if venues.is_year(one) == venues.is_year(other) else None


def _same_issue(one: str, other: str) -> Agreement:
    """Compare issues, unless only one is a number: an issue may also be named by its season."""
    return one == other if one.isdigit() == other.isdigit() else None


def _same_page(one: str, other: str) -> Agreement:
    short, long = sorted((one, other), key=len)
    lacks_a_digit = len(short) > 2 and short in (long[1:], long[:-1])
    is_article_number = short == "1" and len(long) > 4
    return one == other or (None if lacks_a_digit or is_article_number else False)


def _same_days(one: tuple[str, str], other: tuple[str, str]) -> Agreement:
    """Whether two spans of days overlap. None if they may, but one is given only by its month."""
    exact = min(map(len, (*one, *other)))
    if one[0][:exact] > other[1][:exact] or other[0][:exact] > one[1][:exact]:
        return False
    return True if exact == len("2020-01-01") else None


class _OnFirstUse(Generic[T]):
    """`cached_property` without the lock, which in Python 3.11 costs more than most of these."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute

    def __get__(self, pair: Pair, _owner: type) -> T:
        value = pair.__dict__[self._compute.__name__] = self._compute(pair)
        return value


class Pair:
    def __init__(self, one: Profile, other: Profile) -> None:
        self.one, self.other = one, other
        self.family = min(shared) if (shared := one.families & other.families) else ""
        self.volume = _any_pair(one.volumes, other.volumes, _same_volume)
        self.issue = _any_pair(one.issues, other.issues, _same_issue)
        self.page = _any_pair(one.pages, other.pages, _same_page)
        self.day = _any_pair(one.days, other.days, _same_days)
        gaps = [abs(a - b) for a in one.years for b in other.years]
        self.years_apart = min(gaps) if gaps else None

    @_OnFirstUse
    def title(self) -> Likeness:
        return max(starmap(titles.likeness, product(self.one.titles, self.other.titles)))

    @_OnFirstUse
    def venue(self) -> Agreement:
        if self.family in (PAPER, TALK, BOOK):
            return _any_pair(self.one.venues, self.other.venues, venues.is_same_venue)
        # A patent's number or a web address stands for the venue, and must be exact.
        ours = {match_key(entry.venue) for entry in self.one.entries} - {""}
        theirs = {match_key(entry.venue) for entry in self.other.entries} - {""}
        return not ours.isdisjoint(theirs) if ours and theirs else None

    @_OnFirstUse
    def authors(self) -> Agreement:
        """Whether they share an author. Lists in other scripts, or inverted ones, do not say."""
        ours, theirs = self.one.authors, self.other.authors
        if not ours.isdisjoint(theirs):
            return True
        scripts = [{mark.isascii() for mark in marks} for marks in (ours, theirs)]
        if not scripts[0] or scripts[0] != scripts[1]:
            return None
        lists = (work.entries[0].authors for work in (self.one, self.other))
        return None if are_inverted(*lists) else False

    @_OnFirstUse
    def same_place(self) -> bool:
        """Whether both are on the same page of the same volume or journal."""
        is_elsewhere = False in (self.volume, self.issue)
        return bool(self.page and not is_elsewhere and (self.volume or self.venue))

    @property
    def same_year(self) -> Agreement:
        return None if self.years_apart is None else self.years_apart == 0

    def differences(self) -> Iterator[Difference]:
        """Yield all that keeps the two apart, even if a third resembles both. All rules use it."""
        one, other = self.one, self.other
        if not self.family:
            yield Difference.KIND
        if all(starmap(titles.are_other_parts, product(one.titles, other.titles))):
            yield Difference.PART
        if titles.is_notice(one.titles[0]) != titles.is_notice(other.titles[0]):
            yield Difference.NOTICE
        if one.is_preprint != other.is_preprint:
            yield Difference.PREPRINT
        # One paper has a day online and a day in print.
        if self.day is False and not (self.family == PAPER and (self.page or self.issue)):
            yield Difference.DAY
        if self._years_differ():
            yield Difference.YEAR
        if self.volume is False:
            yield Difference.VOLUME
        if self.issue is False:
            yield Difference.ISSUE
        if self.page is False:
            yield Difference.PAGE
        if self.venue is False and not self._is_in_one_volume():
            yield Difference.VENUE
        if self.authors is False and not self.same_place:
            yield Difference.AUTHORS
        if one.has_doi and other.has_doi:
            yield Difference.DOI

    def contradiction(self) -> Difference | None:
        return next(self.differences(), None)

    def difference_despite_doi(self, *, is_record: bool) -> Difference | None:
        """Return what parts two entries with one DOI. `is_record`: the other is the DOI's record.

        The DOI outweighs what one paper often has: another page, year or day when it was first
        online, an abbreviated venue, a mistyped volume, a translated title.
        """
        if self._are_unrelated():
            return Difference.TITLE
        if not self.family and (TALK in self.one.families) != (TALK in self.other.families):
            return Difference.KIND
        is_whole = is_record and self.other.families <= {BOOK, "ancillary"}
        if is_whole and self.one.families == {PAPER} and self.title is Likeness.NONE:
            return Difference.WHOLE
        if not is_record and self._are_two_chapters():
            return Difference.CHAPTER
        differences = set(self.differences())
        has_own_title = self.title > Likeness.CLOSE and not has_common_title(self.one)
        if is_record:
            is_by_others = Difference.AUTHORS in differences and not has_own_title
            decisive = {Difference.PAGE} if is_by_others else set()
        elif has_own_title:
            decisive = {Difference.ISSUE} if self.volume else set()
            decisive |= {Difference.VOLUME} if self.same_year is False else set()
            decisive |= {Difference.DAY} if self.family != PAPER else set()
        else:
            decisive = {Difference.ISSUE, Difference.VOLUME, Difference.PAGE}
            decisive |= set() if self.same_place else {Difference.PART, Difference.AUTHORS}
        return min(differences & decisive, default=None)

    def _are_two_chapters(self) -> bool:
        """Whether they are different chapters, which are very often given their book's DOI."""
        works = self.one, self.other
        if not any(entry.kind == "chapter" for work in works for entry in work.entries):
            return False
        ours, theirs = (set(map(has_japanese, work.titles)) for work in works)
        return self.title <= Likeness.CLOSE and not (self.same_place or ours.isdisjoint(theirs))

    def _are_unrelated(self) -> bool:
        """Whether the titles are unrelated. A book under its chapter's DOI matches that venue."""
        one, other = self.one, self.other
        if not all(titles.are_unrelated(*pair) for pair in product(one.titles, other.titles)):
            return False
        is_its_book = BOOK in one.families and any(
            entry.venue and not titles.are_unrelated(one.titles[0], entry.venue)
            for entry in other.entries
        )
        return not (is_its_book or self.same_place)

    def _is_in_one_volume(self) -> bool:
        """Whether two venues must be one journal, translated or abbreviated past recognition."""
        is_paper = self.family == PAPER
        return is_paper and bool(self.volume and self.authors and (self.page or self.same_year))

    def _years_differ(self) -> bool:
        """Whether they differ by more than reporting a paper early, or a talk by fiscal year."""
        if not self.years_apart:
            return False
        if self.family == PAPER:
            return self.years_apart > (3 if self.same_place else 1)
        shared = (a.editions & b.editions for a in self.one.venues for b in self.other.venues)
        is_numbered = any(edition.isdigit() for editions in shared for edition in editions)
        return not (self.family == TALK and self.years_apart == 1 and is_numbered)

    def is_same_entry(self) -> bool:
        """Whether one project has it twice in the same words, as annual and final reports do."""
        if self.one.projects.isdisjoint(self.other.projects):
            return False
        ours, theirs = (
            {(e.kind, e.title_key, e.year, match_key(e.venue)) for e in work.entries}
            for work in (self.one, self.other)
        )
        return not ours.isdisjoint(theirs) and self.title is Likeness.EQUAL

    def is_supported(self) -> bool:
        """Whether enough agrees. In one project anything will do, unless the title is common."""
        is_common = has_common_title(self.one) or has_common_title(self.other)
        if not is_common and self.is_same_entry() and len(self.agreements()) > 1:
            return True
        if self.title is Likeness.CLOSE:
            is_placed = self.same_place or (
                self.volume and self.venue and self._is_title_cut_short()
            )
            return self.family == PAPER and bool(is_placed and self.authors)
        if is_common:
            is_pinned = self.page if self.family == PAPER else self.authors and self.same_year
            is_contradicted = self.authors is False or self.same_year is False
            return bool(self.venue and is_pinned) and not is_contradicted
        if self.same_place:
            return bool(self.authors or self.venue)
        if self.family != PAPER:
            is_at_one_venue = self.venue and (self.authors or self.day or self.same_year)
            return bool(is_at_one_venue or (self.authors and self.day))
        return sum(map(bool, (self.authors, self.venue, self.same_year or self.volume))) >= 2

    def _is_title_cut_short(self) -> bool:
        return any(titles.is_cut_short(*two) for two in product(self.one.titles, self.other.titles))

    def agreements(self) -> list[str]:
        aspects = {
            "authors": self.authors,
            "venue": self.venue,
            "volume": self.volume,
            "issue": self.issue,
            "first page": self.page,
            "year": self.same_year,
            "day": self.day,
        }
        title = "title" if self.title is Likeness.EQUAL else "most of the title"
        return [title, *(name for name, agrees in aspects.items() if agrees)]

    def is_far_apart(self) -> bool:
        """Whether years or authors plainly differ. That is common, and quick to see."""
        if (self.years_apart or 0) > (3 if self.family == PAPER else 1):
            return True
        return not self.page and self.authors is False

    def came_close(self, contradiction: Difference | None) -> bool:
        """Whether a person should look. One talk at two meetings is routine, and is not listed."""
        if not contradiction and self.is_same_entry():
            return True
        if has_common_title(self.one) or self.authors is False or (self.years_apart or 0) > 1:
            return False
        if self.title is Likeness.CLOSE:
            return not contradiction and bool(self.venue and self.authors)
        if contradiction is Difference.VENUE:
            return bool(self.authors and (self.day or self.family == PAPER))
        if contradiction in _OF_PLACE or (contradiction is Difference.DAY and self.family == PAPER):
            return bool(self.venue) and (self.family != TALK or bool(self.authors))
        is_formal = contradiction in (None, Difference.PREPRINT, Difference.DOI)
        return is_formal and bool(self.authors or self.venue)


def judge(one: Profile, other: Profile) -> Verdict | None:
    """Return the verdict on two works, or None if they are plainly different."""
    pair = Pair(one, other)
    if pair.is_far_apart() or pair.title is Likeness.NONE:
        return None
    contradiction = pair.contradiction()
    if not contradiction and pair.is_supported():
        agreed = pair.agreements()
        return Verdict(agreed, len(agreed) + pair.title)
    if pair.came_close(contradiction):
        return Verdict(pair.agreements(), 0, contradiction, "" if contradiction else UNSUPPORTED)
    return None
