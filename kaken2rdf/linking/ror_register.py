"""Finds the ROR record of an institution by its names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from kaken2rdf.values.organisations import Names, bare_name_key, body_key, legal_sector, member_key
from kaken2rdf.values.text import has_japanese

_DISTINCTIVE_WORDS = 5
"""Shorter English names are often shared: three universities are called Seisen."""


class RorRegister:
    """ROR's records by name. A label counts before an alias, and a whole name before its core."""

    def __init__(
        self, labels_first: Iterable[tuple[str, str, bool]], parents: Iterable[tuple[str, str]]
    ) -> None:
        self._parents = set(parents)
        self._labels: dict[str, list[str]] = defaultdict(list)
        self._in_japanese: dict[str, set[str]] = defaultdict(set)
        # By (is_core, is_alias, key): each record, with its name that has the key.
        self._by_key: dict[tuple[bool, bool, str], dict[str, str]] = defaultdict(dict)
        self._by_any_name: dict[str, set[str]] = defaultdict(set)
        for ror, name, is_alias in labels_first:
            if not is_alias:
                self._labels[ror].append(name)
            if has_japanese(name):
                self._in_japanese[ror].add(body_key(name))
            self._by_any_name[body_key(name)].add(ror)
            if not (is_alias and _is_foreign_alias(self._labels[ror], name)):
                self._by_key[False, is_alias, bare_name_key(name)][ror] = name
                self._by_key[True, is_alias, body_key(name)][ror] = name

    def find(self, names: Names) -> tuple[str, set[str]]:
        """Return the name that decided, and the records that fit it."""
        if found := self.named(names.japanese):
            return names.japanese, found
        if not names.japanese:
            return names.english, self.named(names.english)
        # Branches carry their parent's English name, so the Japanese must not speak against it.
        unopposed = self.named(names.english) - self._in_japanese.keys()
        namesakes = self.also_called(names.english)
        found = {ror for ror in namesakes if self._has_similar_japanese(ror, names)} or unopposed
        if len(found) == 1 and self.named(names.english) <= found:
            return names.english, found
        return names.japanese, set()

    def named(self, name: str) -> set[str]:
        keys = ((False, bare_name_key(name)), (True, body_key(name)), (True, member_key(name)))
        tiers = (
            self._by_key.get((is_core, is_alias, key), {})
            for is_core, key in keys
            for is_alias in (False, True)
            if key
        )
        # A company and a foundation of one name are two bodies.
        sectors = {"", legal_sector(name)} if legal_sector(name) else None
        fitting = (
            {ror for ror, label in tier.items() if not sectors or legal_sector(label) in sectors}
            for tier in tiers
        )
        found: set[str] = next(filter(None, fitting), set())
        # An institute is sometimes labelled with its parent's name.
        return {ror for ror in found if not any((ror, other) in self._parents for other in found)}

    def also_called(self, name: str) -> set[str]:
        """Return the records with this name, even as a doubtful alias. It needs a second sign."""
        return self._by_any_name.get(body_key(name), set()) if name else set()

    def _has_similar_japanese(self, ror: str, names: Names) -> bool:
        key = body_key(names.japanese)
        is_distinctive = len(names.english.split()) >= _DISTINCTIVE_WORDS
        keys = self._in_japanese.get(ror, ())
        return any(k.endswith(key) or (is_distinctive and _respells(k, key)) for k in keys)


def _respells(ror_key: str, key: str) -> bool:
    """Whether the two spell one name. A longer name, or a junior college's, is a branch's."""
    is_branch = key.startswith(ror_key) or ("短期" in key) != ("短期" in ror_key)
    return not is_branch and len(set(ror_key) & set(key)) >= 0.85 * len(set(ror_key))


def _is_foreign_alias(labels: list[str], alias: str) -> bool:
    """Whether it is another body's: it shortens, respells or predates no label of its script."""
    from rapidfuzz.fuzz import ratio

    key, in_japanese = body_key(alias), has_japanese(alias)
    comparable = [body_key(label) for label in labels if has_japanese(label) == in_japanese]
    return bool(comparable) and not any(
        label.endswith(key)
        or key.endswith(label)
        or (label[-2:] == key[-2:] and ratio(label, key) >= 85)
        or (label[-2:] == key[-2:] == "大学" and label[:2] == key[:2])
        for label in comparable
    )
