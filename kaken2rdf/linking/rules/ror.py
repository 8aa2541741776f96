"""A probable ROR id for institutions whose name exactly one Japanese ROR record has."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.tables import CLAIMS, LINKS, OPEN_CASES
from kaken2rdf.mapping.evidence import RorName
from kaken2rdf.rdf.terms import split_literal
from kaken2rdf.values.organisations import bare_name_key
from kaken2rdf.values.text import has_japanese


@rule(reads=[RorName, CLAIMS], changes=[LINKS, OPEN_CASES])
def match_ror(db: Workspace) -> None:
    by_name: dict[str, set[str]] = defaultdict(set)
    named_in_japanese = set()
    for ror, name in db.rows("SELECT ror, name FROM ror_name"):
        by_name[bare_name_key(name)].add(ror)
        if has_japanese(name):
            named_in_japanese.add(ror)
    by_name.pop("", None)
    if not by_name:
        return
    columns = "s VARCHAR, name VARCHAR, candidates BIGINT, ror VARCHAR"
    db.create("rors", columns, _matches(db, by_name, named_in_japanese))
    db.run("""
        INSERT INTO links
        SELECT s, 'k:probableRor', ror, 'ror-name', name FROM rors WHERE candidates = 1;

        INSERT INTO open_cases
        SELECT if(candidates > 1, 'ambiguous-ror', 'institution-not-in-ror'), name FROM rors
        WHERE candidates <> 1
    """)


def _matches(
    db: Workspace, by_name: dict[str, set[str]], named_in_japanese: set[str]
) -> Iterator[tuple[str, str, str, str]]:
    names: dict[str, list[str]] = defaultdict(list)
    for iri, name in db.rows("""
        SELECT s, o FROM claims WHERE p = 'schema:name'
            AND s IN (SELECT s FROM claims WHERE p = 'a' AND o = 'k:Institution')
        ORDER BY priority, o"""):
        names[iri].append(split_literal(name)[0])
    for iri, written in names.items():
        japanese = next(filter(has_japanese, written), "")
        english = next((name for name in written if not has_japanese(name)), "")
        name, found = japanese, by_name.get(bare_name_key(japanese), set())
        if not found and english:
            name, found = english, by_name.get(bare_name_key(english), set())
            # Branches often carry their parent's English name. A different Japanese name shows it.
            if japanese and len(found) == 1:
                found = found - named_in_japanese
        yield iri, name if found else japanese or english, str(len(found)), next(iter(found), "")
