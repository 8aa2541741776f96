"""A probable ROR id for institutions whose name exactly one Japanese ROR record has."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.tables import CLAIMS, LINKS, OPEN_CASES
from kaken2rdf.mapping.evidence import RorIdentifier, RorName
from kaken2rdf.rdf.terms import split_literal
from kaken2rdf.values.organisations import bare_name_key, body_key
from kaken2rdf.values.text import has_japanese


class _Register:
    """ROR's records by name. A label counts before an alias, and a whole name before its core."""

    def __init__(self, labels_first: Iterable[tuple[str, str, bool]]) -> None:
        self.labels: dict[str, list[str]] = defaultdict(list)
        self.named_in_japanese: set[str] = set()
        self._by_key: dict[tuple[bool, bool, str], set[str]] = defaultdict(set)
        for ror, name, is_alias in labels_first:
            if not is_alias:
                self.labels[ror].append(name)
            if has_japanese(name):
                self.named_in_japanese.add(ror)
            if not (is_alias and _contradict(self.labels[ror], name)):
                self._by_key[False, is_alias, bare_name_key(name)].add(ror)
                self._by_key[True, is_alias, body_key(name)].add(ror)

    def named(self, name: str) -> set[str]:
        keys = ((False, bare_name_key(name)), (True, body_key(name)))
        found = (
            self._by_key.get((is_core, is_alias, key))
            for is_core, key in keys
            for is_alias in (False, True)
            if key
        )
        return next(filter(None, found), set())


def _contradict(labels: list[str], alias: str) -> bool:
    """An alias may shorten or respell a label of its script. Any other names another body."""
    from rapidfuzz.fuzz import ratio

    key = body_key(alias)
    comparable = [body_key(label) for label in labels if has_japanese(label) == has_japanese(alias)]
    return bool(comparable) and not any(
        label.endswith(key)
        or key.endswith(label)
        or (label[-2:] == key[-2:] and ratio(label, key) >= 85)
        for label in comparable
    )


@rule(reads=[RorName, CLAIMS], changes=[LINKS, OPEN_CASES])
def match_ror(db: Workspace) -> None:
    register = _Register(db.rows("SELECT ror, name, is_alias FROM ror_name ORDER BY is_alias"))
    if not register.labels:
        return
    columns = "s VARCHAR, name VARCHAR, candidates BIGINT, ror VARCHAR"
    db.create("rors", columns, _matches(db, register))
    db.run("""
        INSERT INTO links
        SELECT s, 'k:probableRor', ror, 'ror-name', name FROM rors WHERE candidates = 1;

        INSERT INTO open_cases
        SELECT if(candidates > 1, 'ambiguous-ror', 'institution-not-in-ror'), name FROM rors
        WHERE candidates <> 1
    """)


@rule(reads=[RorIdentifier], changes=[LINKS])
def follow_ror_identifiers(db: Workspace) -> None:
    """After the review, so that these ids stand and fall with the match."""
    db.run("""
        INSERT INTO links
        SELECT s, 'k:probableSameAs', other, 'ror-identifier', trim(ror, '<>')
        FROM links JOIN ror_identifier ON o = ror WHERE p = 'k:probableRor'
    """)


def _matches(db: Workspace, register: _Register) -> Iterator[tuple[str, str, str, str]]:
    names: dict[str, list[str]] = defaultdict(list)
    for iri, name in db.rows("""
        SELECT s, o FROM claims WHERE p = 'schema:name'
            AND s IN (SELECT s FROM claims WHERE p = 'a' AND o = 'k:Institution')
        ORDER BY priority, o"""):
        names[iri].append(split_literal(name)[0])
    for iri, written in names.items():
        japanese = next(filter(has_japanese, written), "")
        english = next((name for name in written if not has_japanese(name)), "")
        name, found = japanese, register.named(japanese)
        if not found and english:
            name, found = english, register.named(english)
            # Branches often carry their parent's English name. A different Japanese name shows it.
            if japanese and len(found) == 1:
                found = found - register.named_in_japanese
        yield iri, name if found else japanese or english, str(len(found)), next(iter(found), "")
