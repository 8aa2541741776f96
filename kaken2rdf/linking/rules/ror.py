"""A probable ROR id for institutions that exactly one Japanese ROR record fits."""

from __future__ import annotations

from collections.abc import Iterator

from kaken2rdf.linking.ror_register import RorRegister
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.institution_names import institution_names
from kaken2rdf.linking.tables import CLAIMS, LINKS, OPEN_CASES
from kaken2rdf.mapping.evidence import RorIdentifier, RorName, RorRecord
from kaken2rdf.values.organisations import Names


@rule(given=[RorName], reads=[RorRecord, CLAIMS], changes=[LINKS, OPEN_CASES])
def match_ror(db: Workspace) -> None:
    register = RorRegister(
        db.rows("SELECT ror, name, is_alias FROM ror_name ORDER BY is_alias, name"),
        db.rows("SELECT ror, unnest(parents) FROM ror_record"),
    )
    columns = "s VARCHAR, name VARCHAR, candidates BIGINT, ror VARCHAR"
    db.create("rors", columns, _matches(db, register))
    db.run("""
        INSERT INTO links
        SELECT s, 'k:probableRor', ror, 'ror-name', name FROM rors WHERE candidates = 1;

        INSERT INTO open_cases
        SELECT if(candidates > 1, 'ambiguous-ror', 'institution-not-in-ror'), name FROM rors
        WHERE candidates <> 1
    """)


@rule(given=[RorIdentifier], changes=[LINKS])
def follow_ror_identifiers(db: Workspace) -> None:
    """Link ROR's other ids for each match. This follows the review, which may reject a match."""
    db.run("""
        INSERT INTO links
        SELECT DISTINCT s, 'k:probableSameAs', other, 'ror-identifier', trim(ror, '<>')
        FROM links JOIN ror_identifier ON o = ror WHERE p IN ('k:probableRor', 'k:ror')
    """)


def _matches(db: Workspace, register: RorRegister) -> Iterator[tuple[str, str, str, str]]:
    names, (renamed_from, merged) = institution_names(db), _successions(db)
    active = {ror for (ror,) in db.rows("SELECT ror FROM ror_record WHERE is_active")}
    for iri, now in names.items():
        # A merger may hand an English name on to another body.
        name, rors = register.find(Names(now.japanese, "") if iri in merged else now)
        # ROR keeps an id through a renaming, and its Japanese label may lag by years.
        earlier, seen = iri, {iri}
        while not rors and (earlier := renamed_from.get(earlier, iri)) not in seen:
            seen.add(earlier)
            then = names.get(earlier, Names("", ""))
            former = register.named(then.japanese) & active
            if not now.english or now.english != then.english:
                former &= register.also_called(now.english)
            if len(former) == 1:
                name, rors = f"{now.japanese}, formerly {then.japanese}", former
        yield iri, name, str(len(rors)), next(iter(rors), "")


def _successions(db: Workspace) -> tuple[dict[str, str], set[str]]:
    """Return each renamed institution's predecessor, and those that were merged or divided."""
    query = """
        SELECT s, o, count(*) OVER (PARTITION BY s) = 1 AND count(*) OVER (PARTITION BY o) = 1
        FROM (SELECT DISTINCT s, o FROM claims WHERE p = 'k:succeededBy')"""
    rows = list(db.rows(query))
    renamed_from = {later: earlier for earlier, later, is_renaming in rows if is_renaming}
    return renamed_from, {earlier for earlier, _, is_renaming in rows if not is_renaming}
