"""From judged pairs to groups, such that no chain joins two outputs that are kept apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations, product
from typing import NamedTuple

from kaken2rdf.linking.works.judge import Pair, Verdict, judge
from kaken2rdf.linking.works.profile import Profile

Two = tuple[str, str]
_MOST_WITNESSES = 12
_AMBIGUOUS = "fits two outputs that are kept apart"


class Outcome(NamedTuple):
    """`other` is merged into `output`, or, under the rule `near-miss`, narrowly is not."""

    output: str
    other: str
    rule: str
    evidence: str
    is_ambiguous: bool = False
    """It would be merged, but fits another output too."""


class _Group:
    def __init__(self, work: Profile, refused: set[str]) -> None:
        self.members, self.refused = {work.iri}, set(refused)
        self.witnesses = {_facts(work): work}
        """One member for each set of facts, so that a thousand copies are checked as one."""
        self.anchor = work if work.has_doi else None

    def admits(self, other: _Group) -> bool:
        if (self.anchor and other.anchor) or not self.refused.isdisjoint(other.members):
            return False
        pairs = product(self.witnesses.values(), other.witnesses.values())
        return not any(Pair(*pair).contradiction() for pair in pairs)

    def absorb(self, other: _Group) -> None:
        self.members |= other.members
        self.refused |= other.refused
        self.anchor = self.anchor or other.anchor
        places = set(map(_place, self.witnesses.values()))
        for facts, work in other.witnesses.items():
            if len(self.witnesses) < _MOST_WITNESSES or work.has_doi or _place(work) not in places:
                self.witnesses.setdefault(facts, work)


def _place(work: Profile) -> tuple[frozenset[object], ...]:
    """Where and when it came out. In one group these agree, so there are few."""
    sets: tuple[Iterable[object], ...] = (
        work.volumes,
        work.issues,
        work.pages,
        work.years,
        work.days,
    )
    return tuple(map(frozenset, sets))


def _facts(work: Profile) -> tuple[object, ...]:
    keys = frozenset(entry.title_key for entry in work.entries)
    return keys, *_place(work), frozenset(work.authors), frozenset(work.venues), work.is_preprint


def group(
    works: Mapping[str, Profile], candidates: Iterable[Two], refused: set[Two]
) -> Iterator[Outcome]:
    """The best-supported pairs join first. `refused` holds the user's (output, entry)."""
    verdicts = {two: v for two in sorted(candidates) if (v := judge(works[two[0]], works[two[1]]))}
    apart: dict[str, set[str]] = defaultdict(set)
    for one, other in refused:
        apart[one].add(other)
        apart[other].add(one)
    groups = {iri: _Group(work, apart[iri]) for iri, work in works.items()}
    matches = {two: v for two, v in verdicts.items() if v.is_same and two[1] not in apart[two[0]]}
    ambiguous, parted = _ambiguous(works, matches), {entry for _, entry in refused}
    joined: dict[str, tuple[Two, Verdict]] = {}
    # An entry that the user took out of a group must not take the rest with it.
    for two in sorted(
        matches, key=lambda two: (not parted.isdisjoint(two), -matches[two].strength)
    ):
        small, large = sorted((groups[iri] for iri in two), key=lambda g: len(g.members))
        if two not in ambiguous and small is not large and large.admits(small):
            large.absorb(small)
            groups.update(dict.fromkeys(small.members, large))
            for iri in two:
                joined.setdefault(iri, (two, matches[two]))
    heads = _heads(groups)
    for iri, (two, verdict) in joined.items():
        if heads[iri] != iri:
            is_repeat = Pair(works[two[0]], works[two[1]]).is_same_entry()
            evidence = works[iri].description + (
                "" if is_repeat else f" (agrees in {verdict.reason})"
            )
            yield Outcome(heads[iri], iri, "same-entry" if is_repeat else "same-work", evidence)
    for two, verdict in verdicts.items():
        first, second = sorted(
            (heads[iri] for iri in two), key=lambda iri: (not works[iri].has_doi, iri)
        )
        if first != second and groups[first].refused.isdisjoint(groups[second].members):
            reason = (
                f"agrees in {verdict.reason}; {_AMBIGUOUS}" if verdict.is_same else verdict.reason
            )
            yield Outcome(
                first,
                second,
                "near-miss",
                f"{works[second].description} ({reason})",
                verdict.is_same,
            )


def _heads(groups: Mapping[str, _Group]) -> dict[str, str]:
    """A group is named by its DOI, else by its smallest IRI."""
    heads = {}
    for found in set(groups.values()):
        heads.update(
            dict.fromkeys(found.members, found.anchor.iri if found.anchor else min(found.members))
        )
    return heads


def _ambiguous(works: Mapping[str, Profile], matches: Mapping[Two, Verdict]) -> set[Two]:
    """The pairs of an entry whose best matches contradict each other. It joins neither."""
    partners: dict[str, dict[str, Two]] = defaultdict(dict)
    for two in matches:
        partners[two[0]][two[1]] = partners[two[1]][two[0]] = two
    found: set[Two] = set()
    for iri, pairs in partners.items():
        if len(pairs) < 2 or works[iri].has_doi:
            continue
        best = max(matches[two].strength for two in pairs.values())
        equals = {
            (_facts(works[other]), works[other].has_doi and other): other
            for other, two in pairs.items()
            if matches[two].strength == best
        }
        rivals = list(equals.values())[:_MOST_WITNESSES]
        torn = [
            both
            for both in combinations(rivals, 2)
            if Pair(works[both[0]], works[both[1]]).contradiction()
        ]
        if torn:
            own = _facts(works[iri])
            found.update(
                two
                for other, two in pairs.items()
                if works[other].has_doi or _facts(works[other]) != own
            )
    return found
