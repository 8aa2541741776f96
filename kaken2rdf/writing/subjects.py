"""Statements as writers take them, and their counts."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from hashlib import sha256
from itertools import chain

Subjects = dict[str, list[str]]
"""Each subject with its sorted `predicate object` pairs."""
Terms = dict[str, dict[str, str]]
"""Each predicate with its distinct pairs, and the object of each."""
DIGEST_RANGE = 1 << 128


@dataclass
class Counts:
    """Statements by property, and things by class."""

    properties: Counter[str] = field(default_factory=Counter)
    classes: Counter[str] = field(default_factory=Counter)

    def __add__(self, other: Counts) -> Counts:
        return Counts(self.properties + other.properties, self.classes + other.classes)


def digest_of(subjects: Subjects, encoding: str) -> int:
    """Return a sum of hashes, which is the same however subjects are divided among workers."""
    texts = ("\n".join([iri, *pairs]).encode(encoding) for iri, pairs in subjects.items())
    return sum(int.from_bytes(sha256(text).digest()) for text in texts)


def survey(subjects: Subjects) -> tuple[Terms, Counts]:
    """Split and count the distinct pairs. Two in three are repeats, so each is split only once."""
    times = Counter(chain.from_iterable(subjects.values()))
    terms: Terms = {}
    for pair in times:
        predicate, _, term = pair.partition(" ")
        if predicate in terms:
            terms[predicate][pair] = term
        else:
            terms[predicate] = {pair: term}
    return terms, Counts(
        Counter({name: sum(map(times.__getitem__, pairs)) for name, pairs in terms.items()}),
        Counter({name: times[pair] for pair, name in terms.get("a", {}).items()}),
    )
