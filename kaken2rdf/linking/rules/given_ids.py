"""People's identifiers that the user states, in a table or by confirming a probable iD."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from kaken2rdf.linking.author_claims import Author
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.decisions import DECIDED, VERDICTS
from kaken2rdf.linking.rules.researchers import DISPUTED_IDS
from kaken2rdf.linking.spool import read_spool
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, LINKS, OPEN_CASES, WINNERS, Table, table_of
from kaken2rdf.mapping.evidence import GivenPersonId, MemberName, OrcidName, PersonId, ProjectRole
from kaken2rdf.values.name_fit import Fit, KnownKey

GIVEN_IDS = Table(
    "given_ids",
    "person VARCHAR, property VARCHAR, value VARCHAR, page VARCHAR, place VARCHAR, rule VARCHAR",
)
IN_A_TABLE = "Stated in a table of identifiers"


@rule(given=[GivenPersonId], reads=[ALIASES], makes=[GIVEN_IDS])
def offer_ids_in_tables(db: Workspace) -> None:
    db.run(f"""
        INSERT INTO given_ids SELECT *, 'user-table' FROM {merged("given_person_id", "person")}
    """)


@rule(given=[VERDICTS], reads=[ProjectRole, ALIASES], changes=[GIVEN_IDS])
def offer_confirmed_orcids(db: Workspace) -> None:
    """Offer each confirmed iD. A member who was known only by name may have a number by now."""
    db.run(f"""
        CREATE TABLE confirmed AS
        FROM verdicts WHERE p = 'k:probableOrcid' AND is_same AND is_orcid(o);

        CREATE TABLE bearers AS
        SELECT home_of(participation) || 'person/' || name_id || '>' AS s, min(person) AS bearer
        FROM project_role WHERE s IN (SELECT s FROM confirmed)
        GROUP BY ALL HAVING min(person) = max(person);

        CREATE TABLE offers AS
        SELECT coalesce(bearer, s) AS person, 'k:orcid', orcid_in(o), o, 'the decision on ' || row,
            'decision'
        FROM confirmed LEFT JOIN bearers USING (s);

        INSERT INTO given_ids FROM {merged("offers", "person")}
    """)


@rule(
    given=[GIVEN_IDS],
    reads=[WINNERS, ALIASES, MemberName, OrcidName],
    changes=[GIVEN_IDS, table_of(PersonId), OPEN_CASES],
)
def accept_given_ids(db: Workspace) -> None:
    """Keep the ids of people in the graph that nothing contradicts. They then merge as any do."""
    db.run(f"""
        CREATE TABLE loaded AS
        SELECT DISTINCT stood_for(coalesce(new, s)) AS person
        FROM {read_spool(db, "nodes")} SEMI JOIN winners USING (rec) LEFT JOIN aliases ON s = old
        WHERE person IN (SELECT person FROM given_ids);

        INSERT INTO open_cases
        SELECT DISTINCT 'row-not-in-graph', place FROM given_ids ANTI JOIN loaded USING (person)
        WHERE rule = 'user-table';
        DELETE FROM given_ids WHERE person NOT IN (FROM loaded)
    """)
    db.create("strangers", "person VARCHAR, page VARCHAR, name VARCHAR", _strangers(db))
    db.run(f"""
        CREATE TABLE clashes AS
        -- A registry's authors are left out: their identifiers are yet to be checked.
        WITH holders AS (
            SELECT person, property, value, page, 'a source' AS place
            FROM {merged("person_id", "person")} WHERE person = stood_for(person)
            UNION SELECT * EXCLUDE (rule) FROM given_ids)
        SELECT own.*, other.place || ' gives it to ' || erad_number_in(other.person) AS cause
        FROM given_ids AS own JOIN holders AS other USING (property, value)
        WHERE own.person <> other.person AND is_erad(own.person) AND is_erad(other.person)
        UNION ALL
        SELECT own.*, other.place || ' gives this person ' || other.value
        FROM given_ids AS own JOIN holders AS other USING (person, property)
        WHERE lower(own.page) <> lower(other.page)
        UNION ALL
        SELECT given_ids.*, 'its ORCID record has the name ' || name
        FROM given_ids JOIN strangers USING (person, page) WHERE rule = 'user-table';

        INSERT INTO open_cases
        SELECT 'clashing-identifier', place || ': ' || value || ' is left out, since ' || min(cause)
        FROM clashes GROUP BY place, value;

        DELETE FROM given_ids WHERE person || value IN (SELECT person || value FROM clashes);

        INSERT INTO person_id
        SELECT person, property, value, page FROM given_ids
        UNION SELECT page, property, value, NULL FROM given_ids WHERE property = 'k:orcid'
    """)


def _strangers(db: Workspace) -> Iterator[tuple[str, str, str]]:
    """Yield each person and iD whose ORCID record shares nothing with the person's names.

    Where the scripts cannot be compared, it is a stranger's if another researcher has its name.
    """
    known: dict[str, set[KnownKey]] = defaultdict(set)
    for person, key, is_reading in db.rows(f"""
        FROM {merged("member_name", "person")} WHERE person IN (SELECT person FROM given_ids)"""):
        known[person].add(KnownKey(key, is_reading))
    for person, page, names, is_anothers in db.rows(f"""
        SELECT given_ids.person, page, list_sort(list(DISTINCT name)), bool_or(key IN (
            SELECT key FROM {merged("member_name", "person")} WHERE is_erad(person)))
        FROM given_ids JOIN orcid_name ON page = orcid_name.person GROUP BY ALL"""):
        fit = Author("", "", tuple(names)).fit(known[person])
        if fit is Fit.CLASH or (fit is Fit.UNKNOWN and is_anothers):
            yield person, page, names[0]


@rule(given=[GIVEN_IDS], reads=[ALIASES, DISPUTED_IDS], changes=[CLAIMS, LINKS])
def state_given_ids(db: Workspace) -> None:
    """State each id as a fact, with the user as its source."""
    db.run(f"""
        CREATE TABLE facts AS FROM {merged("given_ids", "person")};

        INSERT INTO claims
        SELECT DISTINCT person, unnest([property, 'k:source']),
            unnest([literal(value), source_concept(if(rule = 'decision', 'review', rule))]),
            top_priority()
        FROM facts;

        INSERT INTO links
        SELECT person, 'owl:sameAs', page, rule, if(rule = 'decision', '{DECIDED}', '{IN_A_TABLE}')
        FROM facts ANTI JOIN disputed_ids USING (property, value) WHERE page <> person
    """)
