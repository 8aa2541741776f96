"""Which entries lose a DOI: it was pasted into the wrong one, or is their book's or issue's."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from kaken2rdf.linking.works.judge import Difference, Pair
from kaken2rdf.linking.works.profile import TALK, Profile
from kaken2rdf.values.text import has_japanese
from kaken2rdf.values.titles import Likeness

_MOST_WORKS = 8
_DECISIVE = {Difference.YEAR, Difference.VOLUME, Difference.AUTHORS}


class Doubt(NamedTuple):
    entry: Profile
    rival: Profile
    difference: Difference


def doubts(record: Profile | None, entries: list[Profile]) -> Iterator[Doubt]:
    """Yield those that lose it. The record decides, else the majority; at a tie all lose it."""
    if record:
        yield from filter(None, (_doubt(entry, record, is_record=True) for entry in entries))
        return
    if papers := [entry for entry in entries if entry.families != {TALK}]:
        talks = (entry for entry in entries if entry.families == {TALK})
        yield from filter(None, (_doubt(talk, papers[0]) for talk in talks))
    yield from _outvoted(papers or entries)


def doubts_of_typed(record: Profile | None, entries: list[Profile]) -> Iterator[Doubt]:
    """Yield the entries that lose a DOI from the user's table, where a slip of a row is common.

    Unlike `doubts`, this does not take two titles for a translation if other details differ too.
    """
    yield from doubts(record, entries)
    for entry, rival in product(entries, [record] if record else entries):
        pair = Pair(entry, rival)
        if pair.title is not Likeness.NONE or pair.same_place:
            continue
        # A title may change before publication, but not between two rows of one sheet.
        is_one_language = has_japanese(entry.titles[0]) == has_japanese(rival.titles[0])
        if (is_one_language and not record) or _DECISIVE.intersection(pair.differences()):
            yield Doubt(entry, rival, Difference.TITLE)


def _outvoted(entries: list[Profile]) -> Iterator[Doubt]:
    leaders: list[Profile] = []
    sides: dict[str, int] = {}
    for entry in entries:
        fits = (index for index, leader in enumerate(leaders) if not _doubt(entry, leader))
        sides[entry.iri] = next(fits, len(leaders))
        if sides[entry.iri] == len(leaders) < _MOST_WORKS:
            leaders.append(entry)
    if len(leaders) < 2:
        return
    (first, most), (_, next_most) = Counter(sides.values()).most_common(2)
    holders = leaders[first : first + 1] if most > next_most else []
    for entry in entries:
        if holders and sides[entry.iri] == first:
            continue
        all_doubts = (_doubt(entry, leader) for leader in holders or leaders)
        if doubt := next(filter(None, all_doubts), None):
            yield doubt


def _doubt(entry: Profile, rival: Profile, *, is_record: bool = False) -> Doubt | None:
    difference = Pair(entry, rival).difference_despite_doi(is_record=is_record)
    return Doubt(entry, rival, difference) if difference else None
