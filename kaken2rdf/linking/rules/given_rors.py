"""The ROR ids that the user's table gives to institutions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.given_ids import IN_A_TABLE
from kaken2rdf.linking.rules.institution_names import institution_names
from kaken2rdf.linking.tables import CLAIMS, LINKS, OPEN_CASES
from kaken2rdf.mapping.evidence import GivenRor
from kaken2rdf.rdf.terms import split_literal
from kaken2rdf.values.organisations import bare_name_key
from kaken2rdf.values.text import match_key


@rule(given=[GivenRor], changes=[CLAIMS, LINKS, OPEN_CASES])
def state_given_rors(db: Workspace) -> None:
    """State each id as a fact, in place of a guess. A renamed institution shares its old one."""
    db.create("named", "s VARCHAR, ror VARCHAR, place VARCHAR, problem VARCHAR", _institutions(db))
    db.run(f"""
        INSERT INTO open_cases SELECT 'row-not-in-graph', place FROM named WHERE s || problem = '';

        UPDATE named SET problem = 'another row gives this institution another id'
        WHERE s IN (SELECT s FROM named WHERE s <> '' GROUP BY s HAVING min(ror) <> max(ror));

        INSERT INTO open_cases
        SELECT 'clashing-identifier', place || ': ' || ror || ' is left out, since ' || problem
        FROM named WHERE problem <> '';

        DELETE FROM named WHERE s = '' OR problem <> '';

        INSERT INTO open_cases
        SELECT DISTINCT 'clashing-identifier',
            place || ': ' || ror || ' counts, but the name is that of ' || o || ' in ROR'
        FROM named JOIN links USING (s) WHERE p IN ('k:probableRor', 'k:ror') AND o <> ror;

        DELETE FROM links WHERE p IN ('k:probableRor', 'k:ror') AND s IN (SELECT s FROM named);
        INSERT INTO links SELECT s, 'k:ror', ror, 'user-table', '{IN_A_TABLE}' FROM named;
        INSERT INTO claims
        SELECT DISTINCT s, 'k:source', source_concept('user-table'), top_priority() FROM named
    """)


def _institutions(db: Workspace) -> Iterator[tuple[str, str, str, str]]:
    """Yield each row with the one institution that it names, or with why it names none."""
    by_code, by_name, by_bare_name = (defaultdict[str, set[str]](set) for _ in range(3))
    for iri, code in db.rows("SELECT s, o FROM claims WHERE p IN ('k:niiCode', 'k:mextCode')"):
        by_code[split_literal(code)[0].lstrip("0")].add(iri)
    for iri, names in institution_names(db).items():
        for name in filter(None, names):
            by_name[match_key(name)].add(iri)
            by_bare_name[bare_name_key(name)].add(iri)
    uses = "SELECT DISTINCT o FROM claims WHERE p IN ('k:institution', 'k:affiliatedWith')"
    used = {iri for (iri,) in db.rows(uses)}
    for name, code, ror, place in db.rows("FROM given_ror"):
        coded = by_code[code.lstrip("0")] if code else set()
        named = (by_name[match_key(name)] or by_bare_name[bare_name_key(name)]) if name else set()
        fitting = coded & named if coded and named else coded or named
        # The masters repeat a name under codes that no project uses.
        fitting = fitting & used or fitting
        if coded and named and not fitting:
            yield "", ror, place, "the name and the code are those of two institutions"
        elif len(fitting) > 1:
            yield "", ror, place, "several institutions fit the row; give the NII code"
        else:
            yield next(iter(fitting), ""), ror, place, ""
