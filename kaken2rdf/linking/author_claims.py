"""Which of the authors who carry one person's identifier are not that person."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import product
from typing import NamedTuple

from kaken2rdf.values.name_fit import Fit, KnownKey, keys_of_author, name_fit
from kaken2rdf.values.names import author_key

UNRELATED_NAME, SHARED_IDENTIFIER = "unrelated-name", "shared-identifier"
_MOST_NAMES = 50
_Names = tuple[str, ...]


class Author(NamedTuple):
    stand_in: str
    output: str
    names: tuple[str, ...]
    """A record may give the name in two scripts."""

    def fit(self, known: Collection[KnownKey]) -> Fit:
        """Return the best fit of any script. One that cannot be compared excuses no clash."""
        fits = {name_fit(name, known) for name in self.names}
        return Fit.CLASH if max(fits) is Fit.UNKNOWN and Fit.CLASH in fits else max(fits)

    @property
    def keys(self) -> set[KnownKey]:
        return {key for name in self.names for key in keys_of_author(name)}


def doubted_authors(authors: list[Author], known: set[KnownKey]) -> Iterator[tuple[Author, str]]:
    """Yield each author in doubt, with the rule. `known` are the person's own records' name keys.

    Where those cannot be compared, the name in most works stands for them. At a tie none does.
    """
    fits = {author: author.fit(known) for author in authors}
    fits |= _fits_by_majority([author for author in authors if fits[author] is Fit.UNKNOWN])
    by_output = defaultdict(list)
    for author in authors:
        by_output[author.output].append(author)
    for together in by_output.values():
        is_shared = not all(_is_same_name(together[0], other) for other in together[1:])
        best = max(fits[author] for author in together)
        leaders = [author for author in together if fits[author] == best]
        has_one_leader = all(_is_same_name(leaders[0], other) for other in leaders[1:])
        for author in together:
            if is_shared and not (has_one_leader and best > Fit.UNKNOWN and author in leaders):
                yield author, SHARED_IDENTIFIER
            elif fits[author] is Fit.CLASH:
                yield author, UNRELATED_NAME


def _is_same_name(one: Author, other: Author) -> bool:
    """Whether the names are one. A record may list a person twice, as author and as editor."""
    return one.names == other.names or Fit.WHOLE in (one.fit(other.keys), other.fit(one.keys))


def _fits_by_majority(authors: list[Author]) -> dict[Author, Fit]:
    """Judge names by vote: one clashes if an unrelated name is in at least as many works."""
    counts = Counter(author.names for author in authors if any(map(author_key, author.names)))
    spellings = {names: Author("", "", names) for names, _ in counts.most_common(_MOST_NAMES)}
    keys = {names: author.keys for names, author in spellings.items()}
    alike: dict[_Names, set[_Names]] = defaultdict(set)
    clashing: dict[_Names, set[_Names]] = defaultdict(set)
    for one, other in product(spellings, repeat=2):
        fit = max(spellings[one].fit(keys[other]), spellings[other].fit(keys[one]))
        if fit is not Fit.UNKNOWN:
            (clashing if fit is Fit.CLASH else alike)[one].add(other)
    support = {names: sum(counts[other] for other in alike[names]) for names in spellings}
    # "A. Moss" and "Ann Fern" are no rivals where "Ann Moss" joins them.
    rivals = {
        names: [other for other in clashing[names] if alike[names].isdisjoint(alike[other])]
        for names in counts
    }
    fits = {}
    for author in authors:
        if others := rivals.get(author.names):
            is_outvoted = any(support[rival] >= support[author.names] for rival in others)
            fits[author] = Fit.CLASH if is_outvoted else Fit.PART
    return fits
