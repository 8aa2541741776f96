"""From judged pairs to groups, such that no chain joins two outputs that are kept apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import combinations, product, starmap
from operator import attrgetter
from typing import NamedTuple

from kaken2rdf.linking.works.judge import AMBIGUOUS, Pair, Verdict, judge
from kaken2rdf.linking.works.profile import Profile
from kaken2rdf.mapping.evidence import OutputEntry

Two = tuple[str, str]
_MOST_WITNESSES = 12
_JUDGED_FIELDS = attrgetter(
    *(name for name in OutputEntry._fields if name not in ("output", "projects"))
)


class Outcome(NamedTuple):
    """`other` is merged into `output`, or, under the rule `near-miss`, narrowly is not."""

    output: str
    other: str
    rule: str
    evidence: str
    fields: str
    is_ambiguous: bool = False
    """It would be merged, but fits another output too."""


class _PairCache:
    """Judges pairs of one network. Outputs that say the same are judged as one."""

    def __init__(self, works: Mapping[str, Profile]) -> None:
        self._works = works
        self.facts = _numbered(works, _facts)
        self._wordings = _numbered(works, _wording)
        self._verdicts: dict[tuple[int, int, bool], Verdict | None] = {}
        self._contradictions: dict[tuple[int, int], bool] = {}

    def verdict(self, one: str, other: str) -> Verdict | None:
        ours, theirs = self._works[one], self._works[other]
        key = self._wordings[one], self._wordings[other], ours.projects.isdisjoint(theirs.projects)
        if key not in self._verdicts:
            self._verdicts[key] = judge(ours, theirs)
        return self._verdicts[key]

    def contradict(self, one: str, other: str) -> bool:
        if (key := (self._wordings[one], self._wordings[other])) not in self._contradictions:
            difference = Pair(self._works[one], self._works[other]).contradiction()
            self._contradictions[key] = difference is not None
        return self._contradictions[key]


def _numbered(works: Mapping[str, Profile], key: Callable[[Profile], object]) -> dict[str, int]:
    numbers: dict[object, int] = {}
    return {iri: numbers.setdefault(key(work), len(numbers)) for iri, work in works.items()}


def _wording(work: Profile) -> object:
    """Return all that a pair is judged by, apart from the projects."""
    return work.has_doi, *map(_JUDGED_FIELDS, work.entries)


class _Group:
    def __init__(self, work: Profile, facts: int, refused: Iterable[str]) -> None:
        self.members, self.refused = {work.iri}, set(refused)
        self.witnesses = {facts: work}
        """One member for each set of facts, so that a thousand copies are checked as one."""
        self.anchor = work if work.has_doi else None

    def admits(self, other: _Group, cache: _PairCache) -> bool:
        if (self.anchor and other.anchor) or not self.refused.isdisjoint(other.members):
            return False
        pairs = product(self.witnesses.values(), other.witnesses.values())
        return not any(cache.contradict(ours.iri, theirs.iri) for ours, theirs in pairs)

    def absorb(self, other: _Group) -> None:
        self.members |= other.members
        self.refused |= other.refused
        self.anchor = self.anchor or other.anchor
        if other.witnesses.keys() <= self.witnesses.keys():
            return
        places = set(map(_place, self.witnesses.values()))
        for facts, work in other.witnesses.items():
            if len(self.witnesses) < _MOST_WITNESSES or work.has_doi or _place(work) not in places:
                self.witnesses.setdefault(facts, work)


def _place(work: Profile) -> tuple[frozenset[object], ...]:
    """Return where and when it came out. In one group these agree, so there are few."""
    sets: list[Iterable[object]] = [work.volumes, work.issues, work.pages, work.years, work.days]
    return tuple(map(frozenset, sets))


def _facts(work: Profile) -> tuple[object, ...]:
    keys = frozenset(entry.title_key for entry in work.entries)
    return keys, *_place(work), frozenset(work.authors), frozenset(work.venues), work.is_preprint


def group(
    works: Mapping[str, Profile], candidates: Iterable[Two], refused: set[Two]
) -> Iterator[Outcome]:
    """Join the best-supported pairs first. `refused` holds the (output, entry) the user parted."""
    cache = _PairCache(works)
    verdicts = {two: verdict for two in sorted(candidates) if (verdict := cache.verdict(*two))}
    if not verdicts:
        return
    apart: dict[str, set[str]] = defaultdict(set)
    for one, other in refused:
        apart[one].add(other)
        apart[other].add(one)
    groups = {iri: _Group(work, cache.facts[iri], apart[iri]) for iri, work in works.items()}
    matches = {two: v for two, v in verdicts.items() if v.is_same and two[1] not in apart[two[0]]}
    ambiguous, removed = _ambiguous(works, matches, cache), {entry for _, entry in refused}
    joined: dict[str, tuple[Two, Verdict]] = {}
    # An entry that the user took out of a group must not take the rest with it.
    order = sorted(matches, key=lambda two: (not removed.isdisjoint(two), -matches[two].strength))
    for two in order:
        small, large = groups[two[0]], groups[two[1]]
        if len(small.members) > len(large.members):
            small, large = large, small
        if small is not large and two not in ambiguous and large.admits(small, cache):
            large.absorb(small)
            groups.update(dict.fromkeys(small.members, large))
            for iri in two:
                joined.setdefault(iri, (two, matches[two]))
    heads = _heads(groups)
    for iri, (two, verdict) in joined.items():
        if heads[iri] != iri:
            if Pair(works[two[0]], works[two[1]]).is_same_entry():
                yield Outcome(heads[iri], iri, "same-entry", *Verdict(()).evidence(works[iri]))
            else:
                yield Outcome(heads[iri], iri, "same-work", *verdict.evidence(works[iri]))
    for two, verdict in verdicts.items():
        ends = heads[two[0]], heads[two[1]]
        if ends[0] == ends[1]:
            continue
        first, second = sorted(ends, key=lambda iri: (not works[iri].has_doi, iri))
        if groups[first].refused.isdisjoint(groups[second].members):
            refusal = verdict._replace(obstacle=AMBIGUOUS) if verdict.is_same else verdict
            evidence = refusal.evidence(works[second])
            yield Outcome(first, second, "near-miss", *evidence, verdict.is_same)


def _heads(groups: Mapping[str, _Group]) -> dict[str, str]:
    """Return each member's head: its group's DOI, else the group's smallest IRI."""
    heads = {g: g.anchor.iri if g.anchor else min(g.members) for g in set(groups.values())}
    return {iri: heads[joined] for iri, joined in groups.items()}


def _ambiguous(
    works: Mapping[str, Profile], matches: Mapping[Two, Verdict], cache: _PairCache
) -> set[Two]:
    """Return the pairs of each entry whose best matches contradict each other. It joins neither."""
    partners: dict[str, dict[str, Two]] = defaultdict(dict)
    for two in matches:
        partners[two[0]][two[1]] = partners[two[1]][two[0]] = two
    ambiguous: set[Two] = set()
    for iri, pairs in partners.items():
        if len(pairs) < 2 or works[iri].has_doi:
            continue
        best = max(matches[two].strength for two in pairs.values())
        equals = {
            (cache.facts[other], works[other].has_doi and other): other
            for other, two in pairs.items()
            if matches[two].strength == best
        }
        rivals = list(equals.values())[:_MOST_WITNESSES]
        if any(starmap(cache.contradict, combinations(rivals, 2))):
            for other, two in pairs.items():
                if works[other].has_doi or cache.facts[other] != cache.facts[iri]:
                    ambiguous.add(two)
    return ambiguous
